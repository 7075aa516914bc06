"""Estimators of R for a family whose baseline is known. Read them in this order.

1. `sample`: what an estimator is given, which is many replications of a sample at once.
2. `base`: what an estimator must do, and the usual way, which is to estimate each power.
3. `classical`: maximum likelihood, unbiased, moments and least squares.
4. `shrinkage`: an estimate drawn towards a prior guess.
5. `umvue`: the best unbiased estimator of R itself.
6. `user_functions`: a reader's own function as an estimator.
7. `empirical`: R with no family at all, from the samples' own distributions.
"""
