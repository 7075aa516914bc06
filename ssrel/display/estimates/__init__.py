"""The plots and the report of an estimate.

- `layout`: what both plots share: each role's look, the horizontal axis and the fixed loads.
- `histogram`: the bars of a sample that may be censored or grouped.
- `plots`: the interference plot and the probability plot.
- `report`: one HTML page with the estimate and both plots.
"""
