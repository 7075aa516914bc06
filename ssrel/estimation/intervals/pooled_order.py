"""The order of all samples' values among each other, on which an estimate with no family rests.

The line is cut into cells. A value that two sources share is a cell, and so is each run of values
from a single source, since only the order matters. A censored value has a place in this order only
if no other source can lie inside its range.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Flags
from ssrel.estimation.known_roles import KnownRole
from ssrel.fitting.censored_sample import CensoredSample

SampleOrKnown = CensoredSample | KnownRole


def why_family_needed(sources: Sequence[SampleOrKnown]) -> str | None:
    """Why R cannot be estimated without a family, or None if it can."""
    for sample in sources:
        if not isinstance(sample, CensoredSample):
            continue
        if sample.records:
            return f"{sample.name} holds records"
        if sample.summary:
            return f"{sample.name} holds only a mean and an SD"
        if sample.exact.all():
            continue
        low, high = sample.low[~sample.exact], sample.high[~sample.exact]
        for other in sources:
            if other is not sample and _may_lie_inside(other, low, high).any():
                return f"{sample.name} has censored values, whose order among the others is unknown"
    return None


def _may_lie_inside(source: SampleOrKnown, low: Array, high: Array) -> Flags:
    """Whether the source may have a value strictly inside each range."""
    if isinstance(source, CensoredSample):
        begin_before_end = np.sort(source.low).searchsorted(high)
        end_before_beginning = np.sort(source.high).searchsorted(low, "right")
        return begin_before_end > end_before_beginning
    if source.fixed_value is not None:
        return (low < source.fixed_value) & (source.fixed_value < high)
    return source.distribution.sf(low) > source.distribution.sf(high)


@dataclass(frozen=True)
class PooledCells:
    """How much of each source lies in each cell."""

    weights: Array  # a row for each source, and a column for each cell in rising order
    has_ties: bool  # whether any cell holds more than one source

    @cached_property
    def shares(self) -> Array:
        """The weights, with each row scaled to add up to 1."""
        return self.weights / self.weights.sum(axis=1, keepdims=True)


class _PointMasses(NamedTuple):
    points: Array
    weights: Array


def pool_into_cells(sources: Sequence[SampleOrKnown]) -> PooledCells:
    """Sort all the sources' values together, and cut them into cells."""
    masses = _point_masses(sources)
    points = np.concatenate([mass.points for mass in masses])
    order = points.argsort(kind="stable")
    sizes = [mass.points.size for mass in masses]
    # Whose each point is. A byte is enough for that, and is quick to put in order.
    owners = np.repeat(np.arange(len(masses), dtype=np.int8), sizes)[order]

    # These two have an entry for each gap between neighbours in the pooled order.
    value_rises = np.diff(points[order]) > 0
    owner_changes = np.diff(owners) != 0

    rank = np.append(0, value_rises.cumsum())  # Equal values have one rank.
    rank_is_shared = np.zeros(rank[-1] + 1, bool)
    rank_is_shared[rank[1:][owner_changes & ~value_rises]] = True
    tied = rank_is_shared[rank]
    cell_ends = value_rises & (owner_changes | tied[1:] | tied[:-1])
    cell = np.append(0, cell_ends.cumsum())

    cell_count = cell[-1] + 1
    weights = np.concatenate([mass.weights for mass in masses])[order]
    table = np.bincount(owners * cell_count + cell, weights, len(masses) * cell_count)
    by_source = np.asarray(table, float).reshape(len(masses), cell_count)
    return PooledCells(by_source, has_ties=bool(rank_is_shared.any()))


def _point_masses(sources: Sequence[SampleOrKnown]) -> list[_PointMasses]:
    """Each source as points with weights."""
    masses = {}
    random_stresses = {}
    for position, source in enumerate(sources):
        if isinstance(source, CensoredSample):
            masses[position] = _PointMasses(_sample_points(source), source.counts)
        elif source.fixed_value is not None:
            masses[position] = _PointMasses(np.array([source.fixed_value]), np.ones(1))
        else:
            random_stresses[position] = source.distribution

    if random_stresses:
        # The chance of each gap between the other points is put just below the gap's upper end.
        cuts = np.unique(np.concatenate([mass.points for mass in masses.values()]))
        in_gaps = np.nextafter(np.append(cuts, np.inf), -np.inf)
        for position, distribution in random_stresses.items():
            gap_chances = np.diff(distribution.cdf(cuts), prepend=0, append=1)
            masses[position] = _PointMasses(in_gaps, gap_chances)
    return [masses[position] for position in range(len(sources))]


def _sample_points(sample: CensoredSample) -> Array:
    """The values, with each censored one placed just inside its limit."""
    if sample.exact.all():
        return sample.values
    inwards = np.where(sample.right_censored, np.inf, -np.inf)
    return np.where(sample.exact, sample.values, np.nextafter(sample.values, inwards))
