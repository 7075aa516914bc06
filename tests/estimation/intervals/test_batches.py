"""The ANOVA method, against the handbook's values and its formula as it is printed."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, LOADS, estimate

LOTS = np.repeat(["a", "b", "c"], [5, 4, 3])
STRENGTHS = BOLTS + np.repeat([0, 60, -45], [5, 4, 3])


def printed_basis(x, lots, share, level=0.95):
    groups = [x[lots == lot] for lot in set(lots)]
    n, k = len(x), len(groups)
    between = sum(len(group) * group.mean() ** 2 for group in groups) - n * x.mean() ** 2
    msb, mse = between / (k - 1), ((x**2).sum() - n * x.mean() ** 2 - between) / (n - k)
    size = (n - sum(len(group) ** 2 for group in groups) / n) / (k - 1)
    k0, k1 = (stats.nct.ppf(level, m - 1, stats.norm.ppf(share) * m**0.5) / m**0.5 for m in (n, k))
    u = max(msb / mse, 1)
    t = (k0 - k1 / size**0.5 + (k1 - k0) * (u / (u + size - 1)) ** 0.5) / (1 - size**-0.5)
    return x.mean() - t * (msb / size + (size - 1) / size * mse) ** 0.5


@pytest.mark.parametrize("basis, printed", [("A", 34.6), ("B", 63.2)])
def test_the_handbooks_example(basis, printed):
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    table = pd.read_csv(Path(os.environ["SSREL_DATA"], "batches/cmh17_etw2.csv"))
    result = estimate(table.strength, batch=table.batch, allowable=basis)
    assert round(result.allowable_load, 1) == printed


@pytest.mark.parametrize("x", [STRENGTHS, BOLTS], ids=["batches differ", "batches agree"])
def test_basis_values_and_limits_match_the_printed_formula(x):
    result = estimate(x, batch={"strength": LOTS}, allowable="B")
    assert result.allowable_load == pytest.approx(printed_basis(x, LOTS, 0.9))
    assert result.lower_bound == pytest.approx(0.9)
    assert "at least 5 batches" in " ".join(result.notes)
    at_load = estimate(x, 420, batch=LOTS)
    for share, level in zip(
        [at_load.lower_bound, *at_load.interval], [0.95, 0.975, 0.025], strict=True
    ):
        assert printed_basis(x, LOTS, share, level) == pytest.approx(420)


def test_logarithms_counts_and_a_capacity_follow_from_the_plain_case():
    plain = estimate(STRENGTHS, 420, batch=LOTS).interval
    logged = estimate(np.exp(STRENGTHS / 100), np.exp(4.2), batch=LOTS, family="lognormal")
    assert logged.interval == pytest.approx(plain)
    assert estimate(-420, -STRENGTHS, batch=LOTS).interval == pytest.approx(plain)
    counted = estimate(STRENGTHS, 420, batch=LOTS, counts={"strength": [2] * 12})
    assert counted.interval == pytest.approx(
        estimate(STRENGTHS.repeat(2), 420, batch=LOTS.repeat(2)).interval
    )


def test_batches_of_one_are_independent_specimens():
    alone = estimate(BOLTS, 420, batch=range(12))
    assert alone.interval == pytest.approx(estimate(BOLTS, 420, family="normal").interval)


@pytest.mark.parametrize("load", [-1e9, 1e9])
def test_a_load_far_from_the_values_is_certain(load):
    assert estimate(STRENGTHS, load, batch=LOTS).lower_bound == (load < 0)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"family": "weibull"}, "--family normal or"),
        ({"family": "empirical"}, "--family normal or"),
        ({"known": {"sigma": 30}}, "with nothing known"),
        ({"stress": LOADS}, "--load NUMBER"),
        ({"stress": "normal(mean=400, sigma=9)"}, "--load NUMBER"),
        ({"s": 2, "k": 3}, "no --system"),
        ({"censored": {"strength": STRENGTHS > 570}}, "every value to be measured"),
        ({"batch": ["a"] * 12}, "only one batch"),
        ({"batch": ["a", "b"]}, "12 labels"),
        ({"batch": [*LOTS[:-1], None]}, "index 11: this value has no batch"),
    ],
)
def test_what_the_method_does_not_cover_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        estimate(STRENGTHS, **{"stress": 420, "batch": LOTS} | options)
