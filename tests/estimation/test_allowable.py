"""Allowable loads, against tolerance factors and order statistics."""

import numpy as np
import pytest
from scipy import stats

from tests.estimation.examples import BOLTS, estimate


def test_an_allowable_load_just_below_a_strength_of_zero_is_zero():
    assert estimate([0, 1, 2, 3] * 10, allowable="B").allowable_load == 0


@pytest.mark.parametrize("n", [3, 12])
@pytest.mark.parametrize("basis, share", [("A", 0.99), ("B", 0.9)])
def test_basis_values_match_exact_normal_tolerance_factors(n, basis, share):
    x, factor = BOLTS[:n], stats.nct.ppf(0.95, n - 1, stats.norm.ppf(share) * n**0.5) / n**0.5
    result = estimate(x, allowable=basis, family="normal")
    assert (x.mean() - result.allowable_load) / x.std(ddof=1) == pytest.approx(factor, rel=1e-7)
    assert result.lower_bound == pytest.approx(share)
    logged = estimate(np.exp(x / 100), allowable=share, family="lognormal")
    assert 100 * np.log(logged.allowable_load) == pytest.approx(result.allowable_load, rel=1e-6)


@pytest.mark.parametrize("n, rank", [(29, 1), (45, 1), (46, 2), (100, 5)])
def test_the_b_basis_with_no_family_is_the_usual_order_statistic(n, rank):
    assert stats.binom.sf(rank - 1, n, 0.1) >= 0.95 > stats.binom.sf(rank, n, 0.1)
    assert estimate(np.arange(n, 0, -1), allowable="B", family="empirical").allowable_load == rank
