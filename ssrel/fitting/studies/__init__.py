"""Simulation studies of `parameters`, in which any parameter may be unknown.

The engine in `ssrel.core.engine` runs them. Read in this order:

- `scheme_base`, `sampling_schemes`: censoring, records and ranked sets, and how to add a scheme.
- `experiment`: all that an experimenter knows, which is everything but the true values.
- `simulated_data`: a block of an experiment's replications, and the fits to them.
- `estimators`, `bayes_estimator`, `intervals`, `own_intervals`: what is computed from those data.
- `design`: an experiment with its true values, as the engine runs it.
- `failures`: why most fits of a design fail.
- `parameter_study`, `sampling_entries`, `estimator_entries`: reading the study's keys.
"""
