"""Fitting distributions to data: the one likelihood, its maximum, and the posterior.

How one fit is made
-------------------
1. Each sample becomes a list of terms (terms.py). A measured value adds ln f(x) to the
   log-likelihood, a right-censored one ln S(x), a left-censored one ln F(x), and an interval the
   logarithm of its probability. Every sampling scheme is a choice of terms and weights.
2. The values are written as offsets from an origin among them (graphs/offsets.py), so that
   digits which they all share cost nothing.
3. Each unknown parameter gets a coordinate that has no unit and may take any value
   (graphs/reparametrization.py). The vector of these is `theta`, and the data give it a start.
4. The terms are added up as a graph in `theta`, which gives an exact gradient and Hessian
   (graphs/objective.py). A power, as in F = G^a, has a closed form given the rest, so it is
   profiled out. `Likelihood` (likelihood.py) joins that graph to the arrays (stored_data.py).
5. Newton's method climbs from the start (newton_iteration.py). If it finds no proper maximum,
   `fit` (newton.py) tries other starts, and gives NaN if they fail too.
6. R is that of the distributions at the maximum: in closed form if they are powers of one
   baseline, and otherwise by an integral.

Every step works on many replications at once, which is what makes a simulation study fast.

Read those files in that order. The rest build on them:

methods.py          other estimators (spacings, least squares), and confidence intervals for R
profile_search.py   the extremes of R on a contour of the likelihood, for profile intervals
bayes/              the posterior distribution, for Bayes estimates and credible intervals
inference/          standard errors, the bootstrap, the UMVUE and exact intervals
censored_sample.py  a user's measured sample, checked, with the help of sample_columns.py
studies/            simulation studies in which parameters are unknown
"""
