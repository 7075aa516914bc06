"""What the reader guesses from the look of a table.

Each guess is a function whose docstring gives its evidence and what follows from it: a note, a
warning, a refusal or a skipped row. The thresholds are judgements. They weigh a misreading that
passes in silence against a false alarm on an ordinary file, and `benchmarks/reading.py` measures
both. A row is skipped only on evidence that chance cannot give.

The modules, in the order in which a table meets them:

1. `find_header`, `headerless` and `row_names`: where the table starts, and what its columns are.
2. `non_data_rows`: comments, rows of units, and text below the table.
3. `summaries`: rows that sum up the others, and samples that are given by statistics alone.
4. `flag_words`: what a flag or its heading means.
5. `suspicious_data`, `missing_codes` and `censoring_kinds`: values that may be no measurements.
6. `columns`: columns that no option names, but that may matter.
"""
