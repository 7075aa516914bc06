"""The numbers of some data, stored under the names by which the graphs look them up.

Every array has a last axis for the observations, of length 1 if it has one value for a whole
sample. With many replications it has a row for each.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.io.checks import check_choice
from ssrel.core.types import Array, Indices, Numbers
from ssrel.fitting.graphs.offsets import LINEAR, OffsetScale, offset_scale
from ssrel.fitting.graphs.reparametrization import SampleSummary, offset_name
from ssrel.fitting.terms import KINDS, Data, Term, TermLayout, size_name
from ssrel.formulas.autodiff.graph import ONE, variable
from ssrel.formulas.distribution import Distribution

Stored = TypeVar("Stored")


class StoredData:
    """The arrays of each role's terms, and of the known parameters.

    Attributes
    ----------
    per_sample : dict
        What fixes the meaning of the coordinates: known parameters, origins and summaries.
    per_observation : dict
        The values, their offsets from the sample's centre, their number, and their weights.
    layout : tuple
        Each role's terms, with the names of their arrays in place of the arrays.
    """

    def __init__(
        self, distributions: Sequence[Distribution], data: Data, known: Mapping[str, Numbers]
    ) -> None:
        self._distributions = distributions
        self._known = frozenset(known)
        self.per_sample = {name: np.asarray(known[name], float)[..., None] for name in known}
        self._choose_origins(self._measured(data))
        self._store(data, as_offsets=False)

    def replaced(self, data: Data, as_offsets: bool = False) -> Self:
        """Other data, with these origins and summaries. Their terms may hold offsets already."""
        other = copy(self)
        other._store(data, as_offsets)
        return other

    def take(self, rows: Indices | slice) -> Self:
        """Some of the replications."""
        part = copy(self)
        part.per_sample = {name: rows_of(array, rows) for name, array in self.per_sample.items()}
        part.per_observation = {
            name: rows_of(array, rows) for name, array in self.per_observation.items()
        }
        return part

    def scale(self, role: int) -> OffsetScale:
        """The scale on which a role's offsets are measured."""
        return offset_scale(self._distributions[role].graphs)

    def origin(self, scale: OffsetScale) -> Array:
        """The value from which the offsets on a scale are measured."""
        return self.per_sample[scale.origin.name]

    def offsets(self, role: int, x: Array) -> Array:
        """The offsets of some values of a role."""
        scale = self.scale(role)
        return scale.offsets(x, self.origin(scale))

    @np.errstate(all="ignore")
    def add_known_offset(self, name: str, scale: OffsetScale) -> None:
        """Store the offset of a known location or scale, as if it were a value."""
        offset = scale.offsets(self.per_sample[name], self.origin(scale))
        self.per_sample[offset_name(name)] = offset

    def _measured(self, data: Data) -> dict[int, list[Term]]:
        """The terms that hold any values, for each role that has some."""
        measured = {}
        for role, (read, terms) in enumerate(zip(self._distributions, data, strict=True)):
            filled = [term for term in terms if np.shape(term.x)[-1] > 0]
            if filled and not read.is_fixed_load:
                measured[role] = filled
        return measured

    def _choose_origins(self, measured: Mapping[int, Sequence[Term]]) -> None:
        """Give each scale in use an origin: of its samples' middle values, the nearest to 0.

        A larger origin could round away the digits of a sample of small values.
        """
        for role, terms in measured.items():
            x = np.asarray(terms[0].x, float)
            origin = x[..., x.shape[-1] // 2, None]
            if self.scale(role) is LINEAR and self._has_given_end(role):
                origin = np.zeros_like(origin)  # the distance from that end must keep its digits
            name = self.scale(role).origin.name
            earlier = self.per_sample.get(name, origin)
            self.per_sample[name] = np.where(abs(origin) < abs(earlier), origin, earlier)

    def _has_given_end(self, role: int) -> bool:
        """Whether a support has a finite end that is not fitted."""
        return any(
            end.names <= self._known and end.constant not in (-np.inf, np.inf)
            for end in self._distributions[role].graphs.support
        )

    @np.errstate(all="ignore")
    def _store(self, data: Data, as_offsets: bool) -> None:
        self.per_observation: dict[str, Numbers] = {}
        layout: list[tuple[TermLayout, ...]] = [()] * len(self._distributions)
        for role, terms in self._measured(data).items():
            layout[role] = self._store_sample(role, terms, as_offsets)
        self.layout = tuple(layout)

    def _store_sample(
        self, role: int, terms: Sequence[Term], as_offsets: bool
    ) -> tuple[TermLayout, ...]:
        """Store one role's arrays, and give its terms with the arrays' names in their place."""
        names: dict[int, str] = {}
        offsets: dict[str, Array] = {}

        def store_values(values: Array) -> str:
            # Terms that share an array share its name, and so the work that is done on it.
            if id(values) not in names:
                name = names[id(values)] = f"values {role} {len(names)}"
                offsets[name] = self._store_values(role, name, _in_fast_order(values), as_offsets)
            return names[id(values)]

        layout = []
        for index, term in enumerate(terms):
            x = store_values(term.x)
            upper = "" if term.upper is None else store_values(term.upper)
            target = ""
            if term.target is not None:
                target = f"target {role} {index}"
                self.per_observation[target] = _in_fast_order(term.target)
            weight = ONE
            if np.ndim(term.weight) or term.weight != 1:
                varies = np.shape(term.weight)[-1:] not in ((), (1,))
                weight = variable(f"weight {role} {index}", per_observation=varies)
                self.per_observation[weight.name] = _in_fast_order(term.weight)
            kind = check_choice("kind", term.kind, KINDS)
            layout.append(TermLayout(kind, x, weight, upper, target))

        centre = SampleSummary(role).centre.name
        if centre not in self.per_sample:  # other data keep the summary of the first
            self._summarise(role, offsets, layout)
        for name, array in offsets.items():
            self.per_observation[offset_name(name)] = array - self.per_sample[centre]
        return tuple(layout)

    def _store_values(self, role: int, name: str, array: Array, as_offsets: bool) -> Array:
        """Store the values that an array holds or stands for, and give their offsets."""
        self.per_observation[size_name(name)] = float(array.shape[-1])
        if not as_offsets:
            self.per_observation[name] = array
            return self.offsets(role, array)
        scale = self.scale(role)
        self.per_observation[name] = scale.values(array, self.origin(scale))
        return array

    def _summarise(
        self, role: int, offsets: Mapping[str, Array], layout: Sequence[TermLayout]
    ) -> None:
        """Store a sample's centre and spread, and its extremes if a threshold may need them."""
        summary = SampleSummary(role)
        arrays = offsets.values()
        count = sum(array.shape[-1] for array in arrays)
        centre = np.asarray(sum(array.sum(axis=-1, keepdims=True) for array in arrays)) / count
        squares = sum(np.square(array - centre).sum(axis=-1, keepdims=True) for array in arrays)
        self.per_sample[summary.centre.name] = centre
        self.per_sample[summary.spread.name] = np.sqrt(squares / count)
        if not any(end.names for end in self._distributions[role].graphs.support):
            return

        # A run-out may lie below the support, and so may the lower end of an interval.
        above_low = [term.upper or term.x for term in layout if term.kind != "right-censored"]
        below_high = [term.x for term in layout if term.kind != "left-censored"]
        minima = [offsets[name].min(axis=-1, keepdims=True) for name in above_low or [layout[0].x]]
        maxima = [offsets[name].max(axis=-1, keepdims=True) for name in below_high or [layout[0].x]]
        self.per_sample[summary.least.name] = np.min(np.broadcast_arrays(*minima), axis=0)
        self.per_sample[summary.greatest.name] = np.max(np.broadcast_arrays(*maxima), axis=0)


def _in_fast_order(values: ArrayLike) -> Array:
    """Floats, stored column by column if there are many short samples, as NumPy is then faster."""
    array = np.asarray(values, float)
    if array.ndim == 2 and len(array) > array.shape[1]:
        return np.asfortranarray(array)
    return array


def rows_of(array: Stored, rows: Indices | slice) -> Stored | Array:
    """Some rows of an array that has one for each replication. Anything else is left as it is."""
    if not isinstance(array, np.ndarray) or array.ndim < 2 or len(array) == 1:
        return array
    if isinstance(rows, slice) or not array.flags.f_contiguous:
        return _in_fast_order(array[rows])
    return array.T.take(rows, axis=-1).T  # stays in column order without a second copy
