"""Reading samples and printed tables from the files that people really keep.

Such a file may have a title above its header, a row of units, decimal commas or a mean at its
foot. Whatever the reader infers from the look of a file ends in one of three ways:

- a note says what was assumed, or which rows were skipped;
- a warning says what may have been misread, and which option would settle it;
- a refusal (an InputError) names the row and the remedy.

Read the modules in this order:

1. `request`: what the reader is asked to look for.
2. `file_sample`: what it gives back, a censored sample and where it came from.
3. `samples`: `read_samples`, which leads from the one to the other.
4. `cells/` and `loading`: how a table is held, and how it is taken from a file.
5. `extraction`: from a table to its samples, by way of `row_selection`, `measurements` and `flags`.
6. `text_table`: `read_rows`, which keeps the digits of a printed table as they are.

`formats` turns a file into cells, and `heuristics` holds the guesses about what they mean.

Throughout, `rows` are indices into a table, and `row_numbers` are what the user sees in the file.
"""
