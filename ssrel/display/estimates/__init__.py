"""The plots and the report of an estimate.

- `plots`: the two public functions.
- `layout`: what both plots share: each role's look, the horizontal axis, the loads and the legend.
- `interference`: the densities, over the bars of `histogram`.
- `probability`: the distribution functions, on `probability_paper` and with a `confidence_band`.
- `report`: one HTML page with the estimate and both plots.
"""
