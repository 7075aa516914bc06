"""Where a formula is tested, and so which part of the parameters' ranges a result covers.

A point that cannot be used is never dropped in silence. Read in this order:

1. `spread`: points across the ranges of the parameters.
2. `cases`: the comparisons, such as a < b, on which a model or a formula changes its form.
3. `trial_points`: the points that are used, and those at which the model is no distribution.
4. `restrictions`: what follows from those others: a refusal, or conditions on the result.
5. `boundary`: finding the inequalities that name such a condition.
"""
