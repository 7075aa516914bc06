"""Thompson's shrinkage towards a prior."""

import numpy as np
import pytest

import ssrel
from tests.estimation.examples import X, Y


def test_a_prior_pulls_less_the_more_the_data_contradict_it():
    plain = ssrel.estimate(X, Y, family="weibull")
    priors = plain.reliability - np.array([0.02, 0.5])
    near, far = (ssrel.estimate(X, Y, family="weibull", prior=prior) for prior in priors)
    assert near.interval == far.interval == plain.interval
    assert priors[0] < near.reliability < far.reliability < plain.reliability
    assert far.reliability + far.failure_probability == pytest.approx(1)
