"""Families fitted to measurements.

`sample_families` says which family each sample has and which parameters they share.
`sample_terms` writes the samples as the terms of a likelihood, and `fitted_model` finds its
maximum. `ranking` does that for the usual families and orders them by AIC. `diagnostics` tests a
fit, with the help of `goodness_of_fit`. `known_baseline` recognises the fits that have exact
limits. `pass_fail` tells whether passes and failures can show a spread. `as_experiment` puts
samples into the form that the methods of a study take.
"""
