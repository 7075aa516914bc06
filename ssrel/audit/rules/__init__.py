"""The statistical tests behind the verdict on a printed number, in the order that they are made.

- `printed_cells`: each number's rounding, and its row, column and run.
- `recomputation`: our own value for each cell under each procedure, by simulation.
- `tolerances`: how far a correct table may lie from those values.
- `refutation`: the further evidence that a slip needs, if nobody has declared it.
- `attribution`: which procedure each column follows.
- `consistency_checks`: faults that a table shows by itself.
- `verdicts`: reproduced, explained, misprint or unexplained.
"""
