"""Columns that no option names, but that could change the answer.

`unused_columns` looks each one over for flags and counts, with the help of `headings` and
`column_kinds`. `factors` and `batches` ask whether the specimens should be pooled over it.
"""
