"""Statistics in a table: a mean or an SD that must not be read as one more specimen.

`statistic_names` has the words that label them. `summary_rows` finds those that stand beside the
values, with the help of `row_labels` and `agreement`. `stated_statistics` finds those that stand in
their place.
"""
