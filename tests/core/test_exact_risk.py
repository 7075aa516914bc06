from dataclasses import dataclass

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from ssrel import InverseRayleigh
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.classical import MLE, LeastSquares, Unbiased
from ssrel.core.estimators.shrinkage import Shrinkage, Thompson
from ssrel.core.exact_risk import exact_risk
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.study.run import measure
from ssrel.core.systems import Between, Like, Unlike


def design(system, powers, sizes):
    return PowerDesign(InverseRayleigh(1), system, powers, sizes)


@dataclass(frozen=True)
class Opaque(Estimator):
    """Hides that an estimator is a plug-in, which forces the joint rule."""

    inner: Estimator

    def reliability(self, samples, system):
        return self.inner.reliability(samples, system)


@dataclass(frozen=True)
class KnownStress(PlugIn):
    """Leaves one random total, so that mpmath can integrate the risk."""

    inner: PlugIn

    def power(self, sample):
        if sample.position:
            return np.full_like(sample.total, sample.source.power)
        return self.inner.power(sample)


@dataclass(frozen=True)
class Step(PlugIn):
    cut: float

    def power(self, sample):
        return sample.source.power * np.where(sample.total < self.cut, 2.0, 1.0)


def assert_matches(risk, truth, expect):
    """`expect(f)` is the expectation of f(estimate of R), found independently."""
    mse = float(expect(lambda r: (r - truth) ** 2))
    bias = float(expect(lambda r: r - truth))
    assert risk.mse == pytest.approx(mse, rel=1e-6, abs=0)
    assert risk.mean == pytest.approx(float(truth) + bias, rel=1e-6, abs=0)
    assert risk.bias == pytest.approx(bias, abs=1e-6 * mse**0.5)


@pytest.mark.parametrize("sizes", [(3, 3), (3, 10_000), (30, 10), (10_000, 10_000)])
@pytest.mark.parametrize("system", [Like(), Like(2, 4), Like(12, 12)])
@pytest.mark.parametrize("powers", [(2, 3), (1000, 0.01), (0.01, 1000)])
@pytest.mark.parametrize("estimator", [MLE(), Opaque(MLE())])
def test_mle_matches_the_f_distribution(system, powers, sizes, estimator):
    n, m = sizes
    log_f = np.linspace(-60, 60, 40_001) / np.sqrt(min(sizes))
    weights = np.exp(stats.f.logpdf(np.exp(log_f), 2 * n, 2 * m) + log_f)
    estimates = system.reliability([powers[0], powers[1] * np.exp(log_f)])
    assert_matches(
        exact_risk(design(system, powers, sizes), estimator),
        system.reliability(powers),
        lambda f: np.average(f(estimates), weights=weights),
    )


@pytest.mark.parametrize("n", [3, 20, 10_000])
@pytest.mark.parametrize(
    ("weight", "prior"),
    [(1e-7, 2), (1e-5, 2.000001), (0.3, 20), (Thompson(), 2.1), (Thompson(0.001), 2)],
)
def test_shrinkage_matches_mpmath(n, weight, prior):
    def estimate(gamma):
        unbiased, w = 2 * (n - 1) / gamma, weight
        if isinstance(weight, Thompson):
            w = weight.factor / (1 + unbiased**2 / (n - 2) / (unbiased - prior) ** 2)
        power = prior + w * (unbiased - prior)
        return power / (power + 3)

    def expect(f):
        def integrand(u):
            return f(estimate(mp.exp(u))) * mp.exp(n * u - mp.exp(u) - mp.loggamma(n))

        cuts = [mp.log(n) + z / mp.sqrt(n) for z in (-90, -40, -25, -12, -6, -3, -1, 1, 3, 9)]
        return mp.quad(integrand, cuts, method="gauss-legendre")

    risk = exact_risk(design(Like(), (2, 3), (n, n)), KnownStress(Shrinkage(weight, prior)))
    with mp.workdps(25):
        assert_matches(risk, mp.mpf(2) / 5, expect)


@pytest.mark.parametrize("sizes", [(3, 4, 3), (30, 90, 30), (10_000, 5, 200)])
@pytest.mark.parametrize(
    "estimator", [Unbiased(), Shrinkage(Thompson(), (2, 1, 9)), Shrinkage(1e-5, (2, 3, 4))]
)
def test_three_samples_agree_between_the_two_rules(sizes, estimator):
    between = design(Between(), (2, 3, 4), sizes)
    product, joint = exact_risk(between, estimator), exact_risk(between, Opaque(estimator))
    assert product.mse == pytest.approx(joint.mse, rel=1e-6, abs=0)
    assert product.mean == pytest.approx(joint.mean, rel=1e-6)


@pytest.mark.parametrize("cut", [0.01, 1.2345, 2.5, 7])
def test_a_jump_matches_the_gamma_distribution_function(cut):
    chance = special.gammainc(5, 2 * cut)
    risk = exact_risk(design(Like(), (2, 3), (5, 5)), KnownStress(Step(cut)))
    assert_matches(risk, 0.4, lambda f: chance * f(4 / 7) + (1 - chance) * f(0.4))


@pytest.mark.parametrize("system", [Like(2, 4), Between()])
def test_agrees_with_simulation(system):
    count = len(system.roles)
    tried = design(system, (2, 3, 4)[:count], (10, 15, 5)[:count])
    estimators = {"mle": MLE(), "fixed": Shrinkage(0.3, 2.5), "th": Shrinkage(Thompson(), 2.5)}
    for row in measure(tried, estimators, 200_000, seed=1).itertuples():
        risk = exact_risk(tried, estimators[row.estimator])
        assert abs(risk.mse - row.mse) < 4 * row.mse_se
        assert abs(risk.mean - row.mean) < 4 * row.mean_se


@pytest.mark.parametrize("prior", [(2, 3), (2.001, 3.001)])
def test_a_weight_below_rounding_gives_the_error_of_the_prior(prior):
    risk = exact_risk(design(Like(), (2, 3), (100, 100)), Shrinkage("exp(-n)/n", prior))
    assert risk.mse == pytest.approx((prior[0] / sum(prior) - 0.4) ** 2, rel=1e-9, abs=1e-31)


def test_a_negligible_chance_of_failure_is_accepted():
    tried, estimator = design(Like(), (2, 3), (10, 10)), Shrinkage("sin(n)/n", (2, 3))
    row = measure(tried, {"sine": estimator}, 200_000, seed=1).iloc[0]
    assert abs(exact_risk(tried, estimator).mse - row.mse) < 4 * row.mse_se


@pytest.mark.parametrize(
    ("system", "n", "estimator", "cause"),
    [
        (Unlike(1, 2), 9, MLE(), "system"),
        (Like(), 9, LeastSquares(), "only totals"),
        (Like(), 2, Shrinkage(Thompson(), 2), "at least 3"),
        (Like(), 4, Shrinkage("sin(n)/n", 2), "negative power"),
        (Like(), 4, Opaque(Shrinkage("sin(n)/n", 2)), "negative power"),
    ],
)
def test_refusals_name_the_cause(system, n, estimator, cause):
    count = len(system.roles)
    with pytest.raises(InputError, match=cause):
        exact_risk(design(system, (2,) * count, (n,) * count), estimator)


def test_an_unresolved_jump_is_an_error():
    with pytest.raises(ConvergenceError):
        exact_risk(design(Like(), (2, 3), (5, 5)), Opaque(Step(2.0)))
