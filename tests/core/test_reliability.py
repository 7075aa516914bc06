import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import prod

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssrel import (
    ExponentiatedWeibull,
    GeneralizedExponential,
    InverseChen,
    InverseRayleigh,
    failure_probability,
    reliability,
)
from ssrel._compat.interference import integrate
from ssrel.core.io.errors import ConvergenceError, InputError

NORMAL = stats.norm(0, 1)
BASELINES = [
    GeneralizedExponential(1, rate=3),
    ExponentiatedWeibull(1, theta=0.5, scale=2),
    InverseChen(1, beta=2.5),
    InverseRayleigh(1),
]


def close(expected, rel=1e-9):
    return pytest.approx(float(expected), rel=rel, abs=0)


@pytest.mark.parametrize("z", [-3, 0, 1, 7.1, 12, 30])
@pytest.mark.parametrize("spread", [1e-4, 0.03, 1, 1e4])
def test_normals_agree_with_mpmath_whichever_is_narrow(z, spread):
    x = stats.norm(z * np.hypot(1, spread), spread)
    assert failure_probability(x, NORMAL) == close(mp.ncdf(-z))
    assert reliability(x, NORMAL) == close(mp.ncdf(z))


@pytest.mark.parametrize("z", [0.5, 3, 7.1])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_wide_lognormals_agree_with_mpmath_in_any_unit(z, unit):
    x = stats.lognorm(2, scale=unit * np.exp(z * np.sqrt(8)))
    assert failure_probability(x, stats.lognorm(2, scale=unit)) == close(mp.ncdf(-z))


@pytest.mark.parametrize("shape", [0.1, 0.3, 1, 50])
@pytest.mark.parametrize("odds", [0.01, 3, 1e12])
def test_weibulls_of_one_shape_agree_with_their_closed_form(shape, odds):
    x, y = stats.weibull_min(shape, scale=odds ** (1 / shape)), stats.weibull_min(shape)
    assert failure_probability(x, y) == close(1 / (1 + odds))


@pytest.mark.parametrize(
    ("x", "y", "integrand", "points"),
    [
        (
            stats.norm(3e4, 3),
            stats.weibull_min(0.3),
            lambda t: mp.npdf(t, 30000, 3) * mp.exp(-(t ** mp.mpf(0.3))),
            range(29940, 30061, 10),
        ),
        (
            InverseRayleigh(50),
            ExponentiatedWeibull(2, theta=3),
            lambda t: 100 / t**3 * mp.exp(-50 / t**2) * (1 - (1 - mp.exp(-(t**3))) ** 2),
            np.linspace(0.5, 6, 12),
        ),
        (
            InverseChen(2, beta=1),
            InverseChen(3, beta=2),
            lambda t: (
                2 / t**2 * mp.exp(1 / t - 2 * mp.expm1(1 / t)) * -mp.expm1(-3 * mp.expm1(t**-2))
            ),
            [0.1, 0.3, 0.6, 1, 2, 5, 20, mp.inf],
        ),
        (
            stats.beta(0.5, 0.5),
            stats.uniform(-1, 1.25),
            lambda t: (0.25 - t) / 1.25 / (mp.pi * mp.sqrt(t * (1 - t))),
            [0, 0.25],
        ),
        (
            stats.triang(0.3, 1, 10),
            stats.laplace(2, 0.7),
            lambda t: (
                min((t - 1) / 15, (11 - t) / 35)
                * (mp.exp((2 - t) / 0.7) / 2 if t > 2 else 1 - mp.exp((t - 2) / 0.7) / 2)
            ),
            [1, 2, 4, 11],
        ),
        (
            stats.weibull_min(0.3, loc=5),
            NORMAL,
            lambda u: mp.exp(-u) * mp.ncdf(-5 - u ** (1 / mp.mpf(0.3))),
            [0, 0.25, 0.5, 1, 2, 3],
        ),
    ],
    ids=["pole", "two families", "two baselines", "bounded", "kinks", "threshold"],
)
def test_mixed_pairs_agree_with_mpmath_over_the_strength(x, y, integrand, points):
    with mp.workdps(30):
        expected = mp.quad(integrand, list(points))
    assert failure_probability(x, y) == close(expected)
    assert reliability(x, y) == close(1 - expected)


def test_bounded_supports_that_barely_meet_or_do_not():
    overlap = 2.0**-19
    assert failure_probability(stats.uniform(-overlap), stats.uniform(-1)) == close(overlap**2 / 2)
    assert failure_probability(stats.uniform(2), stats.uniform()) == 0
    assert reliability(stats.uniform(2), stats.uniform()) == close(1, rel=1e-14)


def test_a_narrow_window_between_two_stresses_is_not_missed():
    y, z = stats.norm(0.7, 1e-6), stats.norm(0.7001, 1e-6)
    inside = mp.ncdf(0.7001) - mp.ncdf(0.7)
    assert reliability(NORMAL, y, upper=z) == close(inside)
    assert failure_probability(NORMAL, y, upper=z) == close(1 - inside)


def test_failure_between_distant_stresses_is_the_sum_of_two_tails():
    found = failure_probability(NORMAL, stats.norm(-11), upper=stats.norm(12))
    assert found == close(mp.ncdf(-11 / mp.sqrt(2)) + mp.ncdf(-12 / mp.sqrt(2)))


@pytest.mark.parametrize(("s", "k"), [(1, 200), (100, 200), (200, 200), (7000, 10_000)])
def test_identical_distributions_give_the_share_of_ranks(s, k):
    assert reliability(NORMAL, NORMAL, s=s, k=k) == close((k - s + 1) / (k + 1))
    assert failure_probability(NORMAL, NORMAL, s=s, k=k) == close(s / (k + 1))


def test_unlike_components_agree_with_a_sum_over_states_in_mpmath():
    means = [1, 2, 4]

    def integrand(t):
        holds = [mp.ncdf(mean - t) for mean in means]
        states = (state for state in product([0, 1], repeat=3) if sum(state) >= 2)
        works = sum(
            prod(p if up else 1 - p for p, up in zip(holds, x, strict=True)) for x in states
        )
        return works * (mp.npdf(t) * -mp.expm1(-t) + mp.ncdf(t) * mp.exp(-t))

    expected = mp.quad(integrand, [0, 1, 2, 4, 8, 16])
    arguments = [stats.norm(mean) for mean in means], [NORMAL, stats.expon()]
    assert reliability(*arguments, s=2) == close(expected)
    assert failure_probability(*arguments, s=2) == close(1 - expected)


def test_closed_forms_agree_with_exact_fractions():
    x, y, z = (InverseRayleigh(power) for power in (2, 3, 5))
    assert reliability(x, y, upper=z) == close(Fraction(2 * 5, 5 * 10), rel=1e-14)
    works = prod(Fraction(j, j + 4) for j in range(51, 201))
    assert reliability(x, [y, z], s=150, k=200) == close(works, rel=1e-12)
    assert failure_probability(InverseRayleigh(1e20), y) == close(3e-20, rel=1e-14)
    assert type(reliability(x, y)) is float


@given(
    st.sampled_from(BASELINES),
    st.lists(st.floats(0.2, 50), min_size=2, max_size=6),
    st.integers(1, 4),
)
def test_integrals_agree_with_closed_forms(baseline, powers, s):
    x, y, *more = map(baseline.with_power, powers)
    assert integrate([x], [y], s=s, k=4) == close(reliability(x, y, s=s, k=4))
    if more:
        assert integrate([x], [y], upper=more[0]) == close(reliability(x, y, upper=more[0]))
        s = min(s, len(more))
        assert integrate(more, [x, y], s=s) == close(reliability(more, [x, y], s=s))


@pytest.mark.parametrize("s", [1, 20, 40])
def test_forty_unlike_components_agree_by_both_routes(s):
    strengths, y = [InverseRayleigh(1 + i / 3) for i in range(40)], InverseRayleigh(2)
    assert integrate(strengths, [y], s=s) == close(reliability(strengths, y, s=s), rel=1e-10)


def test_newer_scipy_objects_are_accepted():
    x = stats.Mixture([stats.Normal(mu=3), stats.Normal(mu=9)], weights=[0.25, 0.75])
    expected = mp.ncdf(-3 / mp.sqrt(2)) / 4 + 3 * mp.ncdf(-9 / mp.sqrt(2)) / 4
    assert failure_probability(x, stats.Normal()) == close(expected)


class CoarseTail(stats.rv_continuous):
    """An exponential whose upper tail is 1 - cdf, with few digits."""

    def _cdf(self, x):
        return -np.expm1(-x)

    def _ppf(self, q):
        return -np.log1p(-q)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (stats.beta(1, 0.1), stats.beta(1, 0.05)),
        (stats.norm(1e12 + 3), stats.norm(1e12)),
        (stats.norm(1, 1e-20), stats.expon(1, 1e-20)),
        (stats.norm(30), CoarseTail(a=0)()),
    ],
    ids=["mass within rounding of 1", "spread near rounding", "spread below it", "coarse tail"],
)
def test_what_floating_point_cannot_resolve_is_an_error(x, y):
    with pytest.raises(ConvergenceError, match="did not converge"):
        failure_probability(x, y)


@pytest.mark.parametrize(
    ("strength", "options", "message"),
    [
        (5.0, {}, "continuous distribution"),
        ([1.0, 2.0], {"s": 1}, r"strength\[0\] must be a continuous"),
        (np.ones(3), {}, "continuous distribution"),
        (InverseRayleigh, {}, "continuous distribution"),
        (stats.poisson(3), {}, "continuous distribution"),
        (stats.make_distribution(stats.poisson)(mu=3), {}, "continuous distribution"),
        (stats.gamma, {}, "needs its parameters"),
        (stats.norm(0, -1), {}, "invalid parameters"),
        (stats.norm([0, 1]), {}, "arrays as parameters"),
        (stats.multivariate_normal([0, 0]), {}, "lacks the methods"),
        ([], {}, "at least one"),
        ([NORMAL] * 2, {}, "give s"),
        (NORMAL, {"k": 3}, "give s"),
        (NORMAL, {"s": 2}, "needs k"),
        ([NORMAL] * 2, {"s": 1, "k": 3}, "k must be 2"),
        (NORMAL, {"s": 4, "k": 3}, "from 1 to 3"),
        (NORMAL, {"s": 1, "k": 2.5}, "whole number"),
        (NORMAL, {"s": 1, "k": 2, "upper": NORMAL}, "one component"),
        (NORMAL, {"upper": 3}, "upper must be a continuous"),
    ],
)
def test_unusable_arguments_are_refused_by_name(strength, options, message):
    with pytest.raises(InputError, match=message):
        reliability(strength, NORMAL, **options)


def test_formulas_are_loaded_only_for_a_distribution_given_as_text():
    program = """
import sys, ssrel
stress = ssrel.InverseRayleigh(3)
ssrel.reliability(ssrel.InverseChen(2, beta=2.5), stress)
assert "ssrel.formulas" not in sys.modules
assert abs(ssrel.reliability("inverse-rayleigh(power=2)", stress) - 0.4) < 1e-9
"""
    subprocess.run([sys.executable, "-c", program], check=True)
