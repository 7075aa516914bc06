"""The audit of a table that a user brings, against the study that it is said to come from.

`audit_table` takes the steps in order. Read it first, and then:

- `headings`: what the words of a table mean.
- `layouts`: from any usual layout to one result a row.
- `printed_numbers`: each result as a plain number, with its digits as printed.
- `design_matching`: the design of each row.
- `methods`: the estimator or interval of each result.
- `common_errors`: the departures that are tried where the study does not fit.
"""
