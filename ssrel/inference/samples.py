"""Measured samples: checking them, and what they say without a model."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ssrel.io.errors import InputError, refusal
from ssrel.model.families import Array

Flags = NDArray[np.bool_]

LARGEST_VALUE = 1e100  # squares of values must not overflow


@dataclass(frozen=True, eq=False)
class Measured:
    """One sample in rising order. `places` holds each value's row in a file, or its index."""

    name: str
    values: Array
    censored: Flags
    places: NDArray[Any]
    place: str

    @classmethod
    def checked(cls, name: str, values: Any, censored: Any = None, rows: Any = None) -> Self:
        """The sample, or an InputError that names the faulty value."""
        try:
            given: Any = np.ma.asarray(values)
            numbers = given.astype(float).filled(np.nan) if given.dtype.kind in "iufO" else None
        except (TypeError, ValueError):
            numbers = None
        if numbers is None or numbers.ndim != 1 or numbers.size < 2:
            raise refusal(
                name, "a sequence of at least 2 numbers", np.asarray(values, object).tolist()
            )
        flags = np.zeros(numbers.size, bool) if censored is None else np.asarray(censored)
        if flags.shape != numbers.shape or not np.isin(flags, [0, 1]).all():
            raise refusal(f"censored for {name}", f"{numbers.size} True or False flags", censored)
        flags = flags.astype(bool)
        order = np.lexsort((flags, numbers))  # a run-out outlasts a failure at the same value
        places, place = (order, "index") if rows is None else (rows[order], "row")
        sample = cls(name, numbers[order], flags[order], places, place)
        sample.require(abs(sample.values) < LARGEST_VALUE, "values must be finite and below 1e100")
        return sample

    @property
    def n(self) -> int:
        """The number of values, censored ones included."""
        return self.values.size

    @property
    def failures(self) -> int:
        """The number of values that are not censored."""
        return self.n - int(self.censored.sum())

    def require(self, holds: Flags, rule: str) -> None:
        """Raise InputError at the first place where `holds` is false."""
        if not holds.all():
            first = np.flatnonzero(~holds)[self.places[~holds].argmin()]
            where = f"{self.name}, {self.place} {self.places[first]}"
            raise InputError(f"{where}: {rule}; got {self.values[first]:g}")

    def thinned(self, most: int, rng: np.random.Generator) -> Self:
        """At most `most` of the values, chosen at random."""
        kept = np.sort(rng.choice(self.n, min(self.n, most), replace=False))
        values, censored, places = self.values[kept], self.censored[kept], self.places[kept]
        return replace(self, values=values, censored=censored, places=places)


def kaplan_meier(events: Flags) -> Array:
    """The estimated chance of outlasting each of the values, which rise along the last axis.

    >>> kaplan_meier(np.array([True, False, True, True]))
    array([0.75 , 0.75 , 0.375, 0.   ])
    """
    return np.cumprod(1 - events / np.arange(events.shape[-1], 0, -1), axis=-1, dtype=float)
