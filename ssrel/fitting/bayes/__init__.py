"""Bayes estimates and credible intervals, for R and for any parameter.

The posterior density is the likelihood times the priors. It is found for many replications at
once, and with no Markov chain. Read the files in this order:

priors.py             a parameter's prior, from its text, on that parameter's range
density.py            the posterior density, in coordinates that may take any value
sampling.py           weighted points that stand for the posterior
summaries.py          means with their errors checked, and credible intervals
losses.py             the estimate that each loss makes from the points
posterior.py          `Posterior`, which takes more points until the error is small

Three more serve those:

tails.py              whether a posterior is proper, and whether an expectation exists
many_points.py        the log-likelihood at each of the points, quickly
point_reliability.py  R at each of the points, quickly where it is an integral
"""

from ssrel.fitting.bayes.losses import SQUARED, Loss, read_loss
from ssrel.fitting.bayes.posterior import Posterior
from ssrel.fitting.bayes.priors import read_prior

__all__ = ["SQUARED", "Loss", "Posterior", "read_loss", "read_prior"]
