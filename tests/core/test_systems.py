import itertools
from fractions import Fraction
from math import comb

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssrel.core.io.errors import InputError
from ssrel.core.systems import Between, Like, System, Unlike, parse_system

powers = st.floats(-9, 9).map(np.exp)


def alternating_sum(s, k, a, b):
    """The binomial integral, term by term, in exact fractions."""
    a, b = Fraction(a), Fraction(b)
    return sum(
        (-1) ** (j - k + s - 1) * comb(k, j) * comb(j - 1, k - s) * b / (b + j * a)
        for j in range(k - s + 1, k + 1)
    )


def subset_sum(s, strengths, stress):
    """R by inclusion and exclusion over the components that fail, in exact fractions."""
    k, stress = len(strengths), Fraction(stress)
    return 1 - sum(
        (-1) ** (j - k + s - 1)
        * comb(j - 1, k - s)
        * stress
        / (stress + sum(map(Fraction, chosen)))
        for j in range(k - s + 1, k + 1)
        for chosen in itertools.combinations(strengths, j)
    )


def assert_both_sides(system, at, reliability):
    assert system.reliability(at) == pytest.approx(float(reliability), rel=1e-11, abs=0)
    assert system.failure_probability(at) == pytest.approx(float(1 - reliability), rel=1e-11, abs=0)


@pytest.mark.parametrize("s", [1, 2, 100, 199, 200])
@pytest.mark.parametrize("at", [(2, 3), (1, 2**-40), (1, 64)])
def test_like_components_match_exact_fractions_at_k_200(s, at):
    assert_both_sides(Like(s, 200), at, 1 - alternating_sum(s, 200, *at))


@given(powers, powers, powers)
def test_between_matches_exact_fractions(a, b, c):
    x, y, z = map(Fraction, (a, b, c))
    assert_both_sides(Between(), (a, b, c), x / (x + y) - x / (x + y + z))


@given(st.lists(powers, min_size=2, max_size=9), powers, powers, st.integers(0, 8))
def test_unlike_components_match_inclusion_exclusion(strengths, b1, b2, place):
    s = 1 + place % len(strengths)
    exact = subset_sum(s, strengths, Fraction(b1) + Fraction(b2))
    assert_both_sides(Unlike(s, len(strengths), 2), [*strengths, b1, b2], exact)


@pytest.mark.parametrize("s", [2, 20, 40])
@pytest.mark.parametrize("stress", [2**-40, 1, 500])
def test_forty_unlike_components_match_an_exact_polynomial(s, stress):
    # With whole powers, P(at least s hold) is a polynomial in u = G(x).
    exactly = [np.array([1], dtype=object)]
    for power in range(1, 41):
        kept = [np.r_[[0] * power, row].astype(object) for row in exactly]
        held = [
            np.r_[row, [0] * power].astype(object) - k for row, k in zip(exactly, kept, strict=True)
        ]
        exactly = [k + h for k, h in zip([*kept, 0], [0, *held], strict=True)]
    b = Fraction(stress)
    exact = sum(int(c) * b / (b + degree) for degree, c in enumerate(sum(exactly[s:])))
    assert_both_sides(Unlike(s, 40), [*range(1, 41), stress], exact)


@pytest.mark.parametrize("k", [8, 200])
def test_unlike_with_equal_powers_is_like(k):
    for s in (2, k // 2, k):
        assert_both_sides(Unlike(s, k), [2.0] * k + [3.0], mp.mpf(Like(s, k).reliability([2, 3])))


@pytest.mark.parametrize("k", [3, 9])
def test_arrays_give_what_single_values_do_and_keep_nan(k):
    at = np.random.default_rng(1).uniform(0.5, 4, (k + 1, 5))
    at[0, 4] = np.nan
    system = Unlike(2, k)
    one_by_one = [system.reliability(list(column)) for column in at.T[:4]]
    np.testing.assert_allclose(system.reliability(list(at)), [*one_by_one, np.nan], rtol=1e-12)


def test_between_elasticities_match_finite_differences():
    at = [2.0, 3.0, 5.0]
    np.testing.assert_allclose(Between().elasticities(at), System.elasticities(Between(), at), 1e-4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["5-of-4"], "s .with k = 4."),
        (["0-of-4"], "from 1 to 4"),
        (["serial"], "S-of-K"),
        (["2-of-4", 3], "must be 4"),
    ],
)
def test_impossible_system_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        parse_system(*arguments)
