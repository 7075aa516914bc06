"""The audit of a table that a user brings, against the study that it is said to come from.

`audit_table` takes the steps in order. Read it first, and then:

- `vocabulary`: what the words of a table mean. `usual_words` lists those that papers use.
- `layout/`: from any usual layout to one result at a time, with all that is said of it.
- `placing`: what each result is in the study, by way of `design_matching` and `methods`.
- `left_out`: the results that get no verdict, and why.
- `judging`: the verdicts on the others.
- `common_errors`: the departures that are tried where the study does not fit.
"""
