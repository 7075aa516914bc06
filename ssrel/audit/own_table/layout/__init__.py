"""From rows of text, in any usual layout, to one result at a time with all that is said of it.

- `sections`: which rows are titles, headings and data.
- `columns`: what each column is for.
- `results`: each number, with its labels.
- `printed_numbers`: each result as a plain number, with its digits as printed.
"""
