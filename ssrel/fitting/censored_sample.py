"""Measured samples: checking them, and what they say without a model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ssrel.core.io.checks import check_choice, check_int, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array, Flags

LARGEST_VALUE = 1e100  # squares of values must not overflow
LARGEST_COUNT = 10**9


@dataclass(frozen=True, eq=False)
class CensoredSample:
    """One sample. Entry i stands for `counts[i]` specimens whose values lie in (low[i], high[i]].

    An exact value has `low == high`, a run-out has `high == inf`, and a value below a limit has
    `low == -inf`. Entries rise by `values`. `places` holds each one's row in a file, or its index.
    """

    name: str
    low: Array
    high: Array
    counts: Array
    places: NDArray[Any]
    place: str = "index"
    records: str | None = None  # "upper" or "lower", if the values are successive records
    summary: bool = False  # the entries only stand in for a mean and an SD

    @classmethod
    def checked(
        cls,
        name: str,
        values: Any,
        censored: Any = None,
        rows: Any = None,
        *,
        failed: Any = None,
        left_censored: Any = None,
        counts: Any = None,
        up_to: Any = None,
        records: str | None = None,
    ) -> Self:
        """The sample, or an InputError that names the faulty value.

        With `up_to`, each value lies between `values` and `up_to`, and an end that is NaN is open.
        """
        low = _numbers(values, "iufO")
        if low is None or low.ndim != 1 or low.size < (2 if counts is None else 1):
            given = np.asarray(values, object).tolist()
            raise input_error(name, "a sequence of at least 2 numbers", given)
        high, size = low, low.size
        if up_to is not None:
            high = _beside(values, up_to, f"up_to for {name}", f"{size} numbers")
            low, high = (
                np.where(np.isnan(low), -np.inf, low),
                np.where(np.isnan(high), np.inf, high),
            )
        sample = cls(name, low, high, np.ones(size), *_places(values, rows, size))
        sample.require(abs(sample.values) < LARGEST_VALUE, "values must be finite and below 1e100")
        if up_to is not None:
            sample.require(low <= high, "an interval's high end must not lie below its low end")
        if censored is not None and failed is not None:
            raise InputError(f"give censored or failed for {name}, but not both")
        if any(flags is not None for flags in (censored, failed, left_censored)):
            above = sample._flags("censored", values, censored)
            above = above if failed is None else ~sample._flags("failed", values, failed)
            below = sample._flags("left_censored", values, left_censored)
            low, high = np.where(below, -np.inf, low), np.where(above, np.inf, high)
            sample.require(
                np.isfinite(low) | np.isfinite(high), "a value is censored on both sides"
            )
            sample = replace(sample, low=low, high=high)
        if counts is not None:
            sample = sample._counted(
                _beside(values, counts, f"counts for {name}", f"{size} numbers")
            )
        if records is not None:
            sample = sample._as_records(check_choice("records", records, ("upper", "lower")))
        if sample.exact.all():
            return sample._only(sample.values.argsort())
        # A run-out outlasts a failure at the same value.
        return sample._only(np.lexsort((sample.low, sample.censored, sample.values)))

    @classmethod
    def summarised(cls, name: str, mean: Any, sd: Any, n: Any) -> Self:
        """A normal sample known only by its mean, its SD (with divisor n - 1) and its size.

        Half of the sample on each side of the mean has the same normal likelihood as the whole.
        """
        n = check_int(f"the count of {name}", n, 2, LARGEST_COUNT)
        reach = check_positive(f"the SD of {name}", sd) * np.sqrt(1 - 1 / n)
        centre = _numbers(mean, "iuf")
        if centre is None or centre.ndim or not abs(centre) + reach < LARGEST_VALUE:
            raise input_error(f"the mean of {name}", "a number, and like its SD below 1e100", mean)
        values = centre + np.array([-reach, reach])
        return cls(name, values, values, np.full(2, n / 2), np.arange(2), summary=True)

    def _flags(self, option: str, values: Any, flags: Any) -> Flags:
        if flags is None:
            return np.zeros(self.low.size, bool)
        what, accepts = f"{option} for {self.name}", f"{self.low.size} True or False flags"
        marks = _beside(values, flags, what, accepts)
        self.require(np.isin(marks, [0, 1]), f"{what} must be {accepts}", marks)
        return marks == 1

    def _counted(self, counts: Array) -> Self:
        fit = (counts >= 0) & (counts <= LARGEST_COUNT) & (counts == counts.round())
        self.require(fit, f"a count must be a whole number from 0 to {LARGEST_COUNT:,}", counts)
        if counts.sum() < 2:
            raise InputError(f"the counts of {self.name} must add up to at least 2")
        return replace(self, counts=counts)._only(counts > 0)

    def _as_records(self, kind: str) -> Self:
        self.require(self.exact & (self.counts == 1), "a record cannot be censored or counted")
        sign, way = (1, "above") if kind == "upper" else (-1, "below")
        beats = np.diff(sign * self.values, prepend=-np.inf) > 0
        self.require(beats, f"each {kind} record must lie {way} the one before it")
        return replace(self, records=kind)

    def _only(self, kept: NDArray[Any]) -> Self:
        low = self.low[kept]
        high = low if self.high is self.low else self.high[kept]
        counts = np.ones(low.size) if (self.counts == 1).all() else self.counts[kept]  # for speed
        return replace(self, low=low, high=high, counts=counts, places=self.places[kept])

    @cached_property
    def values(self) -> Array:
        """Each entry's value, its limit, or the high end of its interval."""
        return self.low if self.high is self.low else np.where(self.censored, self.low, self.high)

    @cached_property
    def exact(self) -> Flags:
        """Which entries are measured values."""
        return self.low == self.high

    @cached_property
    def censored(self) -> Flags:
        """Which entries are run-outs."""
        return self.high == np.inf

    @cached_property
    def left_censored(self) -> Flags:
        """Which entries lie below a limit."""
        return self.low == -np.inf

    @property
    def complete(self) -> bool:
        """Whether this is a plain random sample, with no records and nothing censored."""
        return bool(self.exact.all()) and not self.records

    @cached_property
    def n(self) -> int:
        """The number of specimens, censored ones included."""
        return round(self.counts.sum())

    @property
    def failures(self) -> int:
        """The number of specimens that are not run-outs."""
        return self.n - self.count(self.censored)

    def count(self, entries: Flags) -> int:
        """The number of specimens in these entries."""
        return round(self.counts[entries].sum())

    def require(self, holds: Flags, rule: str, got: Array | None = None) -> None:
        """Raise InputError at the first place where `holds` is false."""
        if not holds.all():
            first = np.flatnonzero(~holds)[self.places[~holds].argmin()]
            where = f"{self.name}, {self.place} {self.places[first]}"
            value = (self.values if got is None else got)[first]
            raise InputError(f"{where}: {rule}; got {value:g}")

    def with_given_sd(self) -> Self:
        """A summary whose maximum likelihood SD is the one that was given; any other as it is."""
        if not self.summary:
            return self
        values = self.low.mean() + (self.low - self.low.mean()) / np.sqrt(1 - 1 / self.n)
        return replace(self, low=values, high=values)

    def with_next_event(self, above: bool, share: float = 1) -> Self:
        """The sample if `share` of one more specimen had been measured where the test stopped.

        That is the last limit of the run-outs if `above`, and else the first detection limit.
        """
        i = -1 if above else 0
        rows = np.sort(np.append(np.arange(self.counts.size), i % self.counts.size))
        low, high, counts = self.low[rows], self.high[rows], self.counts[rows]
        new = -2 if above else 1
        low[new] = high[new] = self.values[i]
        counts[new], counts[i] = share, counts[i] - share
        longer = replace(self, low=low, high=high, counts=counts, places=self.places[rows])
        return longer._only(counts > 0)

    def thinned(self, most: int, rng: np.random.Generator) -> Self:
        """At most `most` of the entries, chosen at random."""
        size = self.counts.size
        return self._only(np.sort(rng.choice(size, min(size, most), replace=False)))


def is_series(values: Any) -> bool:
    """Whether this is a pandas Series, found without loading pandas."""
    return hasattr(values, "reindex") and values.ndim == 1


def _places(values: Any, rows: Any, size: int) -> tuple[NDArray[Any], str]:
    if rows is not None:
        return np.asarray(rows), "row"
    numbered = is_series(values) and values.index.dtype.kind == "i"
    return np.asarray(values.index) if numbered else np.arange(size), "index"


def _numbers(values: Any, kinds: str) -> Array | None:
    """Floats, with NaN for a missing entry; None for anything but numbers of these NumPy kinds."""
    try:
        given: Any = np.ma.asarray(values)
        if given.dtype.kind == "O" and given.ndim == 1:
            import pandas as pd  # only its own marks of a missing value need it

            given = np.ma.masked_array(np.where(gaps := pd.isna(given.data), 0, given), gaps)
        return given.astype(float).filled(np.nan) if given.dtype.kind in kinds else None
    except (TypeError, ValueError, OverflowError):
        return None


def _beside(values: Any, column: Any, what: str, accepts: str) -> Array:
    """A column that goes with the values, in their order. Two pandas Series pair by their index."""
    if is_series(values) and is_series(column) and not values.index.equals(column.index):
        if not (column.index.is_unique and values.index.isin(column.index).all()):
            raise InputError(
                f"{what} cannot be paired with the values, as the two pandas indexes do not match "
                "label for label; to pair them by position, pass .to_numpy()"
            )
        column = column.reindex(values.index)
    numbers = _numbers(column, "biufO")
    if numbers is None or numbers.shape != (len(values),):
        raise input_error(what, accepts, column)
    return numbers
