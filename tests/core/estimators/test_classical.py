import numpy as np
import pytest
from scipy import optimize, stats

from ssrel import ExponentiatedWeibull
from ssrel.core.estimators.classical import ESTIMATORS, MLE, LeastSquares, Moments, Unbiased
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import Shrinkage, Thompson

FAMILY = ExponentiatedWeibull(2, theta=3)
X = np.array([1.1, 0.62, 1.45, 0.93, 1.21, 0.8, 1.02])


def sample(source=FAMILY, position=0):
    return Sample(source, len(X), position, t=source.to_exponential(X)[:, None])


def minimum(loss):
    return optimize.minimize_scalar(loss, bounds=(0.1, 20), options={"xatol": 1e-10}).x


def test_mle_maximises_the_scipy_likelihood():
    expected = minimum(lambda a: -stats.exponweib.logpdf(X, a, 3).sum())
    assert MLE().power(sample())[0] == pytest.approx(expected, rel=1e-6)


def test_least_squares_minimises_the_scipy_residuals():
    positions = np.log(np.arange(1, 8) / 8)
    expected = minimum(
        lambda a: ((stats.exponweib.logcdf(np.sort(X), a, 3) - positions) ** 2).sum()
    )
    assert LeastSquares().power(sample())[0] == pytest.approx(expected, rel=1e-6)


def test_moment_estimate_gives_scipy_the_sample_mean():
    assert stats.exponweib.mean(Moments().power(sample())[0], 3) == pytest.approx(X.mean(), 1e-8)


def test_unbiased_estimator_has_the_true_mean_under_the_gamma_law():
    def estimate(total):
        return Unbiased().power(Sample(FAMILY, 5, total=np.array(total)))

    assert stats.gamma(5, scale=1 / 2).expect(estimate) == pytest.approx(2, rel=1e-8)


@pytest.mark.parametrize("estimator", [*ESTIMATORS.values(), Shrinkage(Thompson(0.5), Moments())])
def test_no_general_estimator_reads_the_true_power(estimator):
    assert estimator.power(sample()) == estimator.power(sample(FAMILY.with_power(50)))
