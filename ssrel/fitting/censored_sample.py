"""A measured sample, in one form for every kind of censoring.

Each entry is a range (low, high] and a count of the specimens whose values lie in it.

- An exact value has `low == high`.
- A right-censored one has `high == inf`. It is a run-out, which still held when its test ended.
- A left-censored one has `low == -inf`, as for a value below a detection limit.
- An interval-censored one has two finite ends, as for a failure between two inspections.

In a pass/fail test each specimen is tried at one level, so every entry is left- or right-censored.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.io.checks import check_choice, check_int, check_positive
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.types import Array, Flags, Indices
from ssrel.fitting.sample_columns import as_column, is_series, label_numbers

LARGEST_VALUE = 1e100  # Squares of values must not overflow.
LARGEST_COUNT = 10**9  # Beyond any real test, and sums of such counts are still exact in floats.


@dataclass(frozen=True, eq=False)
class CensoredSample:
    """One sample, whose entries rise by `values`. `checked` and `summarised` make one."""

    name: str
    low: Array
    high: Array  # It is the very array `low` if nothing is censored, which saves time and memory.
    counts: Array
    places: Indices  # where each entry came from, for messages
    place_word: str = "index"  # or "row", in a file
    records: str | None = None  # "upper" or "lower", if the values are successive records
    summary: bool = False  # whether the entries only stand in for a mean and an SD
    batches: Indices | None = None  # the number of each entry's batch, if they come in batches

    @classmethod
    def checked(
        cls,
        name: str,
        values: object,
        censored: object = None,
        rows: ArrayLike | None = None,
        *,
        failed: object = None,
        left_censored: object = None,
        counts: object = None,
        up_to: object = None,
        records: str | None = None,
        batch: object = None,
        pass_fail: bool = False,
    ) -> Self:
        """The sample, or an InputError that names the faulty value.

        The arguments are those of `ssrel.estimate`, and go with the values by position. With
        `up_to`, an end that is NaN is open. `rows` numbers the values as in their file.
        """
        numbers = as_column(values)
        fewest_entries = 2 if counts is None else 1
        if numbers is None or numbers.size < fewest_entries:
            shown = np.asarray(values, object).tolist()
            raise input_error(name, "a sequence of at least 2 numbers", shown)
        places = _index_labels(values, numbers.size) if rows is None else np.asarray(rows)
        place_word = "index" if rows is None else "row"
        sample = cls(name, numbers, numbers, np.ones(numbers.size), places, place_word)

        if up_to is not None:
            sample = sample._with_high_ends(up_to)
        sample.require(abs(sample.values) < LARGEST_VALUE, "values must be finite and below 1e100")
        sample.require(
            sample.low <= sample.high, "an interval's high end must not lie below its low end"
        )
        if any(flags is not None for flags in (censored, failed, left_censored)):
            sample = sample._with_censoring(censored, failed, left_censored)
        if pass_fail:
            sample = sample._as_pass_fail()
        if batch is not None:
            sample = sample._with_batches(batch)
        if counts is not None:
            sample = sample._with_counts(counts)
        if records is not None:
            sample = sample._as_records(check_choice("records", records, ("upper", "lower")))
        return sample._sorted()

    @classmethod
    def summarised(cls, name: str, mean: object, sd: object, n: object) -> Self:
        """A normal sample known only by its mean, its SD (with divisor n - 1) and its size.

        The normal likelihood depends on nothing else. So two entries stand in for the values, with
        half of the specimens on each side of the mean, at the distance that gives this SD.
        """
        size = check_int(f"the count of {name}", n, 2, LARGEST_COUNT)
        distance = check_positive(f"the SD of {name}", sd) * np.sqrt(1 - 1 / size)
        centre = np.asarray(mean if isinstance(mean, Real | np.ndarray) else None)
        is_number = centre.dtype.kind in "iuf" and centre.ndim == 0
        if not (is_number and abs(float(centre)) + distance < LARGEST_VALUE):
            raise input_error(f"the mean of {name}", "a number, and like its SD below 1e100", mean)
        values = float(centre) + np.array([-distance, distance])
        return cls(name, values, values, np.full(2, size / 2), np.arange(2), summary=True)

    @cached_property
    def values(self) -> Array:
        """Each entry's value, its limit, or the high end of its interval."""
        if self.high is self.low:
            return self.low
        return np.where(self.right_censored, self.low, self.high)

    @property
    def open_low(self) -> Array:
        """The greatest number that each entry's specimens are sure to exceed."""
        return np.where(self.exact, np.nextafter(self.low, -np.inf), self.low)

    @cached_property
    def exact(self) -> Flags:
        """Which entries are measured values."""
        return self.low == self.high

    @cached_property
    def right_censored(self) -> Flags:
        """Which entries are run-outs."""
        return self.high == np.inf

    @cached_property
    def left_censored(self) -> Flags:
        """Which entries lie below a limit."""
        return self.low == -np.inf

    @property
    def interval_censored(self) -> Flags:
        """Which entries lie between two finite ends."""
        return ~(self.exact | self.right_censored | self.left_censored)

    @property
    def complete(self) -> bool:
        """Whether this is a plain random sample, with no records and nothing censored."""
        return bool(self.exact.all()) and not self.records

    @property
    def pass_fail(self) -> bool:
        """Whether some specimens lie below their levels, and all the others above theirs."""
        below, above = self.left_censored, self.right_censored
        return bool((below | above).all() and below.any() and above.any())

    @cached_property
    def n(self) -> int:
        """The number of specimens, censored ones included."""
        return round(self.counts.sum())

    @property
    def failures(self) -> int:
        """The number of specimens that are not run-outs."""
        return self.n - self.count(self.right_censored)

    def count(self, entries: Flags) -> int:
        """The number of specimens in these entries."""
        return round(self.counts[entries].sum())

    def require(self, holds: Flags, rule: str, got: Array | None = None) -> None:
        """Raise InputError at the first place where `holds` fails, with its value or its `got`."""
        if holds.all():
            return
        faulty = np.flatnonzero(~holds)
        first = faulty[self.places[faulty].argmin()]
        value = self.values[first] if got is None else got[first]
        where = f"{self.name}, {self.place_word} {self.places[first]}"
        raise InputError(f"{where}: {rule}; got {value:g}")

    def with_given_sd(self) -> Self:
        """A summary whose maximum likelihood SD is the one that was given; any other as it is."""
        if not self.summary:
            return self
        mean = self.low.mean()
        values = mean + (self.low - mean) / np.sqrt(1 - 1 / self.n)
        return replace(self, low=values, high=values)

    def with_next_event(self, on_right: bool, share: float = 1) -> Self:
        """The sample if `share` of one censored specimen had been measured where the test stopped.

        That is at the last limit of the run-outs if `on_right`, and else at the first detection
        limit. The outermost entry is split in two, and the inner part becomes the event.
        """
        size = self.counts.size
        if on_right:
            entries = np.append(np.arange(size), size - 1)
            outermost, event = -1, -2
        else:
            entries = np.append(0, np.arange(size))
            outermost, event = 0, 1
        low, high, counts = self.low[entries], self.high[entries], self.counts[entries]
        low[event] = high[event] = self.values[outermost]
        counts[event] = share
        counts[outermost] -= share
        longer = replace(self, low=low, high=high, counts=counts, places=self.places[entries])
        return longer._take(counts > 0)

    def thinned(self, most: int, rng: np.random.Generator) -> Self:
        """At most `most` of the entries, chosen at random."""
        size = self.counts.size
        return self._take(np.sort(rng.choice(size, min(size, most), replace=False)))

    def _take(self, entries: Indices | Flags) -> Self:
        low = self.low[entries]
        high = low if self.high is self.low else self.high[entries]
        # Making ones anew is much faster than putting a million of them in another order.
        counts = np.ones(low.size) if (self.counts == 1).all() else self.counts[entries]
        batches = None if self.batches is None else self.batches[entries]
        places = self.places[entries]
        return replace(self, low=low, high=high, counts=counts, places=places, batches=batches)

    # The rest are the steps of `checked`.

    def _column(self, option: str, column: object, of_what: str = "numbers") -> Array:
        """A column with an entry for each value."""
        numbers = as_column(column, allow_flags=True)
        if numbers is None or numbers.size != self.low.size:
            raise input_error(f"{option} for {self.name}", f"{self.low.size} {of_what}", column)
        return numbers

    def _flags(self, option: str, column: object) -> Flags:
        if column is None:
            return np.zeros(self.low.size, bool)
        marks = self._column(option, column, "True or False flags")
        rule = f"{option} for {self.name} must be {self.low.size} True or False flags"
        self.require(np.isin(marks, [0, 1]), rule, marks)
        return marks == 1

    def _with_high_ends(self, up_to: object) -> Self:
        high = self._column("up_to", up_to)
        return replace(
            self,
            low=np.where(np.isnan(self.low), -np.inf, self.low),
            high=np.where(np.isnan(high), np.inf, high),
        )

    def _with_censoring(self, censored: object, failed: object, left_censored: object) -> Self:
        if failed is None:
            run_outs = self._flags("censored", censored)
        elif censored is None:
            run_outs = ~self._flags("failed", failed)
        else:
            raise InputError(f"give censored or failed for {self.name}, but not both")
        low = np.where(self._flags("left_censored", left_censored), -np.inf, self.low)
        high = np.where(run_outs, np.inf, self.high)
        self.require(np.isfinite(low) | np.isfinite(high), "a value is censored on both sides")
        return replace(self, low=low, high=high)

    def _as_pass_fail(self) -> Self:
        """A specimen that failed at its level has a strength somewhere below it."""
        rule = "a pass/fail test gives one level for each specimen, and no limit or interval"
        self.require(self.exact | self.right_censored, rule)
        return replace(self, low=np.where(self.exact, -np.inf, self.low))

    def _with_batches(self, column: object) -> Self:
        numbers = label_numbers(column)
        if numbers is None or numbers.size != self.low.size:
            raise input_error(f"batch for {self.name}", f"{self.low.size} labels", column)
        self.require(numbers >= 0, "this value has no batch")
        return replace(self, batches=numbers)

    def _with_counts(self, column: object) -> Self:
        counts = self._column("counts", column)
        valid = (counts >= 0) & (counts <= LARGEST_COUNT) & (counts == counts.round())
        self.require(valid, f"a count must be a whole number from 0 to {LARGEST_COUNT:,}", counts)
        if counts.sum() < 2:
            raise InputError(f"the counts of {self.name} must add up to at least 2")
        return replace(self, counts=counts)._take(counts > 0)

    def _as_records(self, kind: str) -> Self:
        self.require(self.exact & (self.counts == 1), "a record cannot be censored or counted")
        if kind == "upper":
            rises = np.diff(self.values, prepend=-np.inf) > 0
            self.require(rises, "each upper record must lie above the one before it")
        else:
            falls = np.diff(self.values, prepend=np.inf) < 0
            self.require(falls, "each lower record must lie below the one before it")
        return replace(self, records=kind)

    def _sorted(self) -> Self:
        if self.exact.all():
            return self._take(self.values.argsort())
        # The last key comes first. A run-out outlasts a failure at the same value.
        return self._take(np.lexsort((self.low, self.right_censored, self.values)))


def _index_labels(values: object, size: int) -> Indices:
    """The labels of a pandas Series if they are whole numbers, and else the positions."""
    if is_series(values) and values.index.dtype.kind == "i":
        return np.asarray(values.index)
    return np.arange(size)
