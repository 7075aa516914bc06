"""Estimates of R from data other than maximum likelihood.

`of_studies` applies the estimators that a study offers, and `bayes` the Bayesian one among them.
`shrinkage` is Thompson's.
"""
