"""The one fitter: `fit` maximises a likelihood, for one data set or for many replications.

It runs Newton's method (newton_iteration.py) in up to three rounds, each on only the replications
that the round before left without a maximum:

1. for many replications, a few steps on the fast form of the likelihood, which may overflow;
2. many steps on the safe form;
3. the same from the best few of many points scattered around the start.

After each round it looks for a higher maximum on a boundary, such as a threshold at the least value
(graphs/edges.py).

A replication that still has no maximum is a failure. It is reported as NaN, and never redrawn.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Indices
from ssrel.fitting.graphs.edges import EDGE, Edge, HeldAtEdges, with_parabolas
from ssrel.fitting.graphs.smooth_function import Inputs, SmoothFunction
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton_iteration import Climbs, climb, standard_moves

# The last step is at most this many standard errors, and leaves an error of about its square.
_ONE_FIT_TOLERANCE = 1e-5
_STUDY_TOLERANCE = 1e-2  # its square is far below any Monte Carlo error
_ROUGH_TOLERANCE = 0.2

# Judgements: a regular fit takes a handful of steps, and one along a ridge some dozens.
_FEW_STEPS = 10
_MOST_STEPS = 120

# Round 3 scatters this many points, each coordinate up to a reach that grows from 1 to _FARTHEST,
# and climbs from the best few. More would find more maxima, and make each failure cost more.
_SCATTERED_POINTS = 128
_FARTHEST = 16
_RESTARTS = 4

# A local maximum beside a higher ridge is no maximum, so it may lose only a rounding error to one.
# But a threshold always has such a ridge, at the nearest value, and there the local maximum is the
# accepted estimate however much lower it is.
_HEAD_START = 1e-4
_HEAD_START_WITH_THRESHOLD = 1e9

# Log-likelihoods this close are those of points less than 0.05 standard errors apart.
_SAME_HEIGHT = 1e-3

# How many values are worked on at a time: enough to keep NumPy busy, and few enough for the cache.
_BLOCK = 2**17


@dataclass(frozen=True, eq=False)
class Fit:
    """The maximum of each replication's likelihood.

    Attributes
    ----------
    likelihood : Likelihood
    last_theta : array
        Where each search stopped, whether or not that is a maximum.
    converged : array of bool
        Whether it is. Where it is not, all the properties below are NaN.
    held : frozenset of str
        Parameters that `basis` takes as known, in each replication that has them on a boundary.
    """

    likelihood: Likelihood
    last_theta: Array
    converged: Flags
    held: frozenset[str] = frozenset()

    @cached_property
    def theta(self) -> Array:
        """The coordinates of the maximum."""
        return np.where(self.converged[..., None], self.last_theta, np.nan)

    @cached_property
    def parameters(self) -> dict[str, Array]:
        """Every parameter, known ones included."""
        return self.likelihood.parameters(self.theta)

    @cached_property
    def log_likelihood(self) -> Array:
        """The value at the maximum."""
        return self.likelihood(self.theta)

    @cached_property
    def at_edges(self) -> Flags:
        """For each coordinate of `theta`, whether its parameter is on a boundary."""
        objective = self.likelihood.objective
        at_edges = np.zeros(self.theta.shape, bool)
        for edge in objective.edges:
            place = objective.coordinates.names.index(edge.coordinate)
            at_edges[..., place] |= edge.holds(self.theta[..., place])
        return at_edges

    @property
    def on_boundary(self) -> Flags:
        """Whether the maximum lies on a boundary, and so is no smooth peak."""
        return np.asarray(self.at_edges.any(axis=-1))

    @cached_property
    @np.errstate(all="ignore")
    def basis(self) -> Array:
        """A matrix B whose columns are uncorrelated moves of one standard error in `theta`.

        So B B' is the inverse of the observed information, which estimates the covariance.
        On a boundary it does not, so B is NaN, unless the parameters there are `held`.
        """
        if not self.theta.shape[-1]:
            return np.empty((*self.theta.shape, 0))
        hessian = self.likelihood.derivatives(self.theta).hessian
        at_edges = np.moveaxis(self.at_edges, -1, 0)
        moves = standard_moves(with_parabolas(np.moveaxis(hessian, (-2, -1), (0, 1)), at_edges))
        basis = np.moveaxis(np.where(at_edges, 0, moves), (0, 1), (-1, -2))
        not_held = np.array([name not in self.held for name in self.likelihood.free])
        return np.where((self.at_edges & not_held).any(axis=-1)[..., None, None], np.nan, basis)

    def chances(self, system: System) -> Chances:
        """R and 1 - R. For many replications an integral is found to about five digits."""
        return self.likelihood.chances(system, self.theta, rough=self.theta.ndim > 1)


@np.errstate(all="ignore")  # a search tries parameters that overflow; its results are checked
def fit(
    likelihood: Likelihood, start: Array | None = None, thorough: bool = False, rough: bool = False
) -> Fit:
    """Maximise a likelihood.

    Parameters
    ----------
    likelihood : Likelihood
    start : array, optional
        The first `theta`. By default each replication's own data give one.
    thorough : bool
        Try other starts even where a maximum was found, in case there is a higher one.
    rough : bool
        Take few steps, try no other start, and stop a fraction of a standard error away.
    """
    names = likelihood.objective.coordinates.names
    theta_shape = (*likelihood.shape, len(names))
    count = math.prod(likelihood.shape)
    if start is None:
        start = likelihood.start()
    # The search has a row for each coordinate and a column for each replication.
    points = np.broadcast_to(start, theta_shape).reshape(count, len(names)).T.copy()
    converged = np.ones(count, bool)

    if count:
        searched = [names.index(name) for name in likelihood.objective.reduced.names]
        profiled = [names.index(name) for name in likelihood.objective.profiled]
        climbs = _search(likelihood, points[searched], thorough, rough)
        points[searched] = climbs.point
        points[profiled] = climbs.by_products
        converged = climbs.converged

    theta = points.T.reshape(theta_shape)
    return Fit(likelihood, theta, converged.reshape(likelihood.shape) & likelihood.in_range(theta))


def _search(likelihood: Likelihood, start: Array, thorough: bool, rough: bool) -> Climbs:
    """The three rounds, over the coordinates that are not profiled out."""
    function = likelihood.objective.reduced
    tolerance = _STUDY_TOLERANCE if likelihood.shape else _ONE_FIT_TOLERANCE
    most_steps = _MOST_STEPS
    if rough:
        tolerance = _ROUGH_TOLERANCE
        most_steps = _FEW_STEPS

    if likelihood.shape:
        climbs = _climb_in_blocks(function.fast, likelihood, None, start, tolerance, _FEW_STEPS)
        _try_edges(likelihood, climbs, np.arange(start.shape[1]), tolerance)
        rows = np.flatnonzero(~climbs.converged)
        if rows.size:
            reached = climbs.point[:, rows]
            climbs.put(
                rows, _climb_in_blocks(function, likelihood, rows, reached, tolerance, most_steps)
            )
            _try_edges(likelihood, climbs, rows, tolerance)
    else:
        climbs = climb(function, likelihood.inputs, start, tolerance, most_steps)
        _try_edges(likelihood, climbs, np.arange(1), tolerance)

    rows = np.flatnonzero(~climbs.converged | thorough)
    if rows.size and len(start) and not rough:
        starts = _other_starts(likelihood, rows, start[:, rows])
        restarts = _climb_in_blocks(
            function, likelihood, rows.repeat(_RESTARTS), starts, tolerance, _MOST_STEPS
        )
        has_threshold = likelihood.objective.coordinates.has_threshold
        climbs.put(rows, _best(climbs.take(rows), restarts, has_threshold))
        _try_edges(likelihood, climbs, rows, tolerance, is_last=True)
    return climbs


def _try_edges(
    likelihood: Likelihood, climbs: Climbs, rows: Indices, tolerance: float, is_last: bool = False
) -> None:
    """In these replications, put a maximum on a boundary in the place of a climb that is lower.

    After the last round, an end of a range also stands for a peak too close to it to be told apart.
    """
    edges = likelihood.objective.edges
    if not edges:
        return
    function = likelihood.objective.reduced
    places = {edge: function.names.index(edge.coordinate) for edge in edges}

    def is_highest(edge: Edge, rows: Indices, points: Array) -> Flags:
        """Whether these points, which are at the edge, would gain nothing by leaving it."""
        there = function.derivatives(function.prepare(likelihood.take(rows).inputs), points)
        stalled = ~climbs.converged[rows] & edge.is_beside(climbs.point[places[edge], rows])
        as_high = abs(there.value - climbs.value[rows]) < _SAME_HEIGHT
        return edge.stops_a_rise(there, places[edge]) | (is_last & stalled & as_high)

    points = climbs.point[:, rows]
    for edge, place in places.items():  # a search may have gone beyond an edge
        points[place, edge.holds(points[place])] = edge.outwards * EDGE
    moved = np.zeros(rows.size, bool)
    for edge, place in places.items():
        trial = points.copy()
        trial[place] = edge.outwards * EDGE
        should_move = is_highest(edge, rows, trial)
        points = np.where(should_move, trial, points)
        moved |= should_move
    rows = rows[moved]
    if not rows.size:
        return

    # Climb in the other coordinates, and then check each edge again.
    held = HeldAtEdges(function, edges)
    found = _climb_in_blocks(held, likelihood, rows, points[:, moved], tolerance, _MOST_STEPS)
    is_better = found.converged & ~(found.value < climbs.value[rows] - _SAME_HEIGHT)
    for edge, place in places.items():
        is_better &= ~edge.holds(found.point[place]) | is_highest(edge, rows, found.point)
    climbs.put(rows[is_better], found.take(np.flatnonzero(is_better)))


def _other_starts(likelihood: Likelihood, rows: Indices, start: Array) -> Array:
    """For each of the replications in turn, the `_RESTARTS` best of the scattered points."""
    size = len(start)
    # The seed is fixed, so that a fit depends on its data alone.
    scatter = np.random.default_rng(0).uniform(-1, 1, (size, _SCATTERED_POINTS))
    scatter *= np.geomspace(1, _FARTHEST, _SCATTERED_POINTS)
    points = start[:, :, None] + scatter[:, None, :]  # coordinate, replication, point

    function = likelihood.objective.reduced
    blocks = _blocks(likelihood, rows.repeat(_SCATTERED_POINTS), points.reshape(size, -1))
    values = np.concatenate([function.value_and_by_products(*block)[0] for block in blocks])
    best = np.argsort(-values.reshape(rows.size, _SCATTERED_POINTS))[:, :_RESTARTS]
    return np.take_along_axis(points, best[None], axis=-1).reshape(size, -1)


def _best(first: Climbs, restarts: Climbs, has_threshold: bool) -> Climbs:
    """For each replication, the best of its first climb and its restarts."""
    count = first.value.size
    climbs = Climbs.joined([first, restarts])
    head_start = _HEAD_START_WITH_THRESHOLD if has_threshold else _HEAD_START
    merit = np.where(climbs.converged, climbs.value + head_start, climbs.value)
    merit = np.nan_to_num(merit, nan=-np.inf)

    # A row for each replication, with the places of its climbs.
    places_of_restarts = count + np.arange(count * _RESTARTS).reshape(count, _RESTARTS)
    places = np.column_stack([np.arange(count), places_of_restarts])
    return climbs.take(places[np.arange(count), merit[places].argmax(axis=1)])


def _climb_in_blocks(
    function: SmoothFunction,
    likelihood: Likelihood,
    rows: Indices | None,
    start: Array,
    tolerance: float,
    most_steps: int,
) -> Climbs:
    climbs = [
        climb(function, inputs, points, tolerance, most_steps)
        for inputs, points in _blocks(likelihood, rows, start)
    ]
    return Climbs.joined(climbs)


def _blocks(
    likelihood: Likelihood, rows: Indices | None, points: Array
) -> Iterator[tuple[Inputs, Array]]:
    """The columns of `points` in blocks of equal size, each with its data.

    `rows` holds each column's replication. None means all of them in order, which saves a copy.
    """
    count = points.shape[1]
    block_count = max(1, round(count * likelihood.width / _BLOCK))
    block_size = math.ceil(count / block_count)
    for first in range(0, count, block_size):
        block = slice(first, first + block_size)
        part = likelihood.take(block if rows is None else rows[block])
        yield part.inputs, points[:, block]
