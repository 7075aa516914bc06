"""Samples in every kind of Python container, and how their columns are paired."""

import collections

import numpy as np
import pandas as pd
import pytest

from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, LOADS, answer, estimate


def test_pandas_columns_pair_by_index():
    table = pd.DataFrame({"x": BOLTS, "out": BOLTS > 520, "many": np.arange(12)})
    options = {"censored": {"strength": table.out}, "counts": {"strength": table.many}}
    as_given, shuffled = (
        estimate(x, LOADS, family="weibull", **options) for x in (table.x, table.x.sort_values())
    )
    assert answer(shuffled) == pytest.approx(answer(as_given), rel=1e-12)
    with pytest.raises(InputError, match="indexes do not match"):
        estimate(table.x[1:].set_axis(range(5, 16)), LOADS, **options)


@pytest.mark.parametrize("kind", [list, pd.Series, lambda flags: pd.array(flags, "boolean")])
def test_a_missing_flag_is_refused_by_its_place(kind):
    with pytest.raises(InputError, match=r"index 2: censored for strength must be"):
        estimate(BOLTS[:3], LOADS, censored={"strength": kind([True, False, pd.NA])})


CONTAINERS = [
    pd.Index,
    pd.Series,
    pd.Categorical,
    pd.CategoricalIndex,
    pd.array,
    pd.arrays.SparseArray,
    lambda values: pd.Index(pd.array(values)),
    lambda values: pd.Index(values, dtype=object),
    lambda values: pd.Series(values, dtype="category"),
    lambda values: pd.Series(pd.array(values)),
    lambda values: pd.Series(values, pd.MultiIndex.from_product([["a", "b"], range(6)])),
    lambda values: pd.Series(values, pd.date_range("2020-01-01", periods=12)),
    lambda values: pd.Series(values, pd.interval_range(0, 12)),
    np.ma.array,
    collections.deque,
    tuple,
]
RUN_OUTS = BOLTS > 520


def weibull(strength, stress=LOADS, **columns):
    by_role = {option: {"strength": column} for option, column in columns.items()}
    return estimate(strength, stress, family="weibull", **by_role)


def pairing_warnings(result):
    return [warning for warning in result.warnings if "paired" in warning]


@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_gives_what_an_array_gives(container):
    columns = {"censored": RUN_OUTS, "counts": np.arange(12) % 3, "up_to": BOLTS + 5}
    expected = weibull(BOLTS, **columns)
    contained = {option: container(column) for option, column in columns.items()}
    assert weibull(container(BOLTS), container(LOADS), **contained) == expected
    assert weibull(container(BOLTS), **columns) == expected
    assert weibull(BOLTS, **contained) == expected
    assert weibull(pd.Series(BOLTS), **contained).reliability == expected.reliability


@pytest.mark.parametrize("container", [range, pd.RangeIndex])
def test_a_range_serves_as_values_and_as_counts(container):
    expected = weibull(np.arange(450, 510, 5), counts=np.arange(0, 12))
    assert weibull(container(450, 510, 5), counts=container(0, 12)) == expected


def test_a_list_of_indexes_is_a_list_of_samples():
    indexes, arrays = [pd.Index(BOLTS), pd.Index(BOLTS + 9)], [BOLTS, BOLTS + 9]
    options = {"s": 2, "family": "empirical"}
    assert estimate(indexes, LOADS, **options) == estimate(arrays, LOADS, **options)


@pytest.mark.parametrize(
    "values, message",
    [
        (pd.Index([1, None, 3], dtype="Int64"), "index 1: values must be finite"),
        (pd.array([1.5, None, 3]), "index 1: values must be finite"),
        (pd.Categorical([1, None, 3]), "index 1: values must be finite"),
        (pd.Index(["a", "b"]), "at least 2 numbers"),
        (pd.date_range("2020-01-01", periods=3), "at least 2 numbers"),
        (pd.interval_range(0, 3), "at least 2 numbers"),
        (pd.MultiIndex.from_product([[1, 2], [3, 4]]), "at least 2 numbers"),
    ],
)
def test_a_container_of_anything_but_numbers_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        weibull(values)


def test_where_the_pairings_differ_the_index_wins_and_both_remedies_work():
    values, flags = pd.Series(BOLTS).sort_values(), pd.Series(RUN_OUTS)
    result = weibull(values, censored=flags)
    (warning,) = pairing_warnings(result)
    assert "paired by their pandas index" in warning

    assert ".reindex(values.index)" in warning
    confirmed = weibull(values, censored=flags.reindex(values.index))
    assert answer(result) == answer(confirmed) == answer(weibull(BOLTS, censored=RUN_OUTS))

    assert ".to_numpy()" in warning
    by_position = weibull(values, censored=flags.to_numpy())
    assert by_position == weibull(np.sort(BOLTS), censored=RUN_OUTS)
    assert by_position.reliability != result.reliability
    assert pairing_warnings(confirmed) == pairing_warnings(by_position) == []


@pytest.mark.parametrize(
    "values, flags",
    [
        (pd.Series(BOLTS), pd.Series(RUN_OUTS)),
        (pd.Series(BOLTS).sort_values(), pd.Series([False] * 12)),
        (pd.Series(BOLTS)[BOLTS > 470], pd.Series(RUN_OUTS)),
        (pd.Series([450, 450, 470, 500], index=[1, 0, 2, 3]), pd.Series([1, 0, 0, 0])),
    ],
    ids=["same index", "equal flags", "some rows only", "tied values"],
)
def test_no_warning_where_position_gives_no_other_sample(values, flags):
    assert pairing_warnings(weibull(values, censored=flags)) == []


@pytest.mark.parametrize(
    "labels",
    [range(5, 17), list("abcdefghijkl"), [0] * 12, pd.MultiIndex.from_product([["a"], range(12)])],
)
def test_labels_that_do_not_match_pair_by_position_with_a_warning(labels):
    result = weibull(pd.Series(BOLTS), censored=pd.Series(RUN_OUTS, index=labels))
    assert answer(result) == answer(weibull(BOLTS, censored=RUN_OUTS))
    (warning,) = pairing_warnings(result)
    assert "censored for strength was paired with the values by position" in warning


def test_values_below_limits_that_are_given_as_run_outs_warn():
    values = np.array([3.77, 5.63, 1.59, 13.27, 7.55, 1, 6.13, 4, 4.7, 4, 7.25, 4, 8.63, 6.04])
    flags = {"strength": np.isin(values, [1, 4])}
    (warning,) = estimate(values, 3, family="lognormal", censored=flags).warnings
    assert "as left_censored" in warning
    assert estimate(values, 3, family="lognormal", left_censored=flags).warnings == []


def test_a_staircase_that_is_given_as_strengths_warns():
    levels = [250, 240, 250, 240, 230, 240, 250, 240, 250, 260, 250, 240, 230, 240, 250, 260]
    options = {"failed": {"strength": np.diff(levels, append=250) < 0}, "family": "normal"}
    assert "pass_fail=True" in estimate(levels, 230, **options).warnings[0]
    assert estimate(levels, 230, pass_fail=True, **options).warnings == []
