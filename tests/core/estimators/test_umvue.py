import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from ssrel import InverseRayleigh
from ssrel.core.estimators.classical import MLE
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.umvue import UMVUE
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Between, Like, Unlike


def samples(sizes, totals):
    return [
        Sample(InverseRayleigh(1), n, total=np.atleast_1d(total).astype(float))
        for n, total in zip(sizes, totals, strict=True)
    ]


def finite_series(n, m, ratio):
    """The alternating series for P(Y < X), in enough digits to survive its cancellation."""
    if ratio > 1:
        return 1 - finite_series(m, n, 1 / mpmath.mpf(ratio))
    term = total = mpmath.mpf(1)
    for j in range(1, m):
        term *= -mpmath.mpf(ratio) * (m - j) / (n + j - 1)
        total += term
    return total


@pytest.mark.parametrize("n, m", [(2, 2), (3, 50), (41, 42), (10_000, 2), (5, 900), (10_000, 9000)])
@pytest.mark.parametrize("ratio", [1e-7, 0.3, 1.0, 1.01, 40.0, 1e6])
def test_single_matches_the_finite_series(n, m, ratio):
    with mpmath.workdps(30 + max(n, m) // 3):
        expected = float(finite_series(n, m, ratio))
    found = UMVUE().reliability(samples([n, m], [ratio, 1]), Like())[0]
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("system", [Like(), Like(2, 4), Like(4, 4), Like(10, 15)], ids=str)
@pytest.mark.parametrize("n, m", [(3, 2), (25, 12), (10_000, 10_000)])
def test_like_systems_are_unbiased_by_integration(system, n, m):
    a, b = 3.0, 1.3
    law = stats.betaprime(n, m, scale=b / a)  # of the ratio of the totals
    kinks = law.cdf(np.arange(system.k + 1.0))
    edges = np.unique([*kinks[(kinks > 1e-9) & (kinks < 1 - 1e-9)], 1e-13, 1 - 1e-13])

    def estimate(q):
        return UMVUE().reliability(samples([n, m], [law.ppf(q), 1]), system)

    mean = integrate.tanhsinh(estimate, edges[:-1], edges[1:], atol=1e-9, minlevel=4).integral.sum()
    assert mean == pytest.approx(system.reliability([a, b]), abs=1e-7)


@pytest.mark.parametrize(
    "system, powers, sizes",
    [
        (Between(), [2, 0.5, 6], [2, 4, 3]),
        (Unlike(3, 3, 2), [4, 6, 9, 1, 0.5], [3, 4, 2, 3, 5]),
        (Unlike(2, 3, 1), [4, 6, 9, 1], [3, 4, 60, 3]),
        (Unlike(1, 2, 2), [1, 3, 1, 0.5], [3, 4, 2, 3]),
    ],
    ids=str,
)
def test_other_systems_are_unbiased_where_the_mle_is_not(system, powers, sizes):
    rng, count = np.random.default_rng(1), 40_000
    drawn = samples(sizes, [rng.gamma(n, 1 / p, count) for n, p in zip(sizes, powers, strict=True)])
    truth = system.reliability(powers)
    assert abs(stats.ttest_1samp(UMVUE().reliability(drawn, system), truth).statistic) < 3.5
    assert abs(stats.ttest_1samp(MLE().reliability(drawn, system), truth).statistic) > 5


@pytest.mark.parametrize("sizes", [(2, 3, 2), (30, 45, 60), (10_000, 7, 10_000)])
def test_between_matches_mpmath(sizes):
    (n, m, r), (x, y, z) = sizes, np.array(sizes) / [2, 0.5, 7]

    def integrand(t):
        below = 1 - max(1 - t / z, 0) ** (r - 1)
        return (n - 1) / x * (1 - t / x) ** (n - 2) * (1 - t / y) ** (m - 1) * below

    end = min(x, y)
    expected = mpmath.quad(integrand, sorted({0, min(z, end), *(end / 2.0 ** np.arange(8))}))
    found = UMVUE().reliability(samples(sizes, [x, y, z]), Between())[0]
    assert found == pytest.approx(float(expected), rel=1e-11)


def test_an_unusable_total_fails_only_its_own_replication():
    found = UMVUE().reliability(samples([4, 4], [[0, np.inf, 1], [1, 1, 1]]), Like())
    np.testing.assert_allclose(found, [np.nan, np.nan, 0.5])


def test_only_sums_that_would_cancel_are_refused():
    for s in range(1, 16):
        UMVUE().check(Like(s, 15), [])
    with pytest.raises(InputError, match="100-of-200"):
        UMVUE().check(Like(100, 200), [])
