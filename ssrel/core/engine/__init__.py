"""The Monte Carlo engine: draw samples, apply estimators, and measure their errors.

One choice of true values and sample sizes is a *design*, and one set of samples is a
*replication*. Replications are drawn in *blocks*, as many at once as suit NumPy. A run of blocks
is a *piece*, which any process can compute. Read in this order:

- `protocol`: what the engine asks of a design, and what it gets back.
- `sampling`, `errors`, `power_design`: the design of a study of `powers`.
- `running_moments`, `tally`: the sums that are kept in place of the replications.
- `job`: one design's simulation, piece by piece.
- `summary`: from the sums to bias, MSE and coverage.
- `workers`: running pieces in other processes.
- `replicate`: every replication's estimate, for an audit.
"""
