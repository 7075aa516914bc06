"""The one likelihood: the graph of graphs/objective.py, joined to the numbers of some data.

It serves one data set, or many replications at once. Its argument `theta` has a coordinate for each
free parameter along its last axis, and its other axes broadcast against the replications.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from typing import Self

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.graphs.fitted_distributions import on_best_scale
from ssrel.fitting.graphs.objective import cached_objective
from ssrel.fitting.graphs.smooth_function import Derivatives
from ssrel.fitting.stored_data import StoredData
from ssrel.fitting.terms import Data
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.system_reliability import reliability_and_failure

# How many values are worked on at a time: enough to keep NumPy busy, and few enough for the cache.
_BLOCK = 2**16


class Likelihood:
    """The log-likelihood of some distributions. Call it with `theta` for its value.

    Parameters
    ----------
    distributions : sequence of Distribution
        One for each role.
    data : sequence of sequence of Term
        The terms of each role's sample.
    known : mapping, optional
        The value of each known parameter: a number, or one for each replication.
    priors : mapping, optional
        A distribution for each free parameter. The value is then the log of the posterior density
        of `theta`, up to a constant.
    careful : bool
        Use slower coordinates, in which no parameter can pass a finite end of its range, and no
        heavy tail can hide the distance from a known threshold.

    Attributes
    ----------
    stored : StoredData
    objective : Objective
    free : tuple of str
        The parameters that are fitted, in the order of their coordinates.
    shape : tuple of int
        (replications,), or () for one data set.
    width : int
        The number of values in the longest term.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        data: Data,
        known: Mapping[str, Numbers] | None = None,
        priors: Mapping[str, Distribution] | None = None,
        careful: bool = False,
    ) -> None:
        self._known = frozenset(known or ())
        if not priors and any(term.kind == "density" for terms in data for term in terms):
            fixed = frozenset() if careful else self._known
            distributions = [on_best_scale(read, fixed) for read in distributions]
        self.distributions = tuple(distributions)
        self.priors = dict(priors or {})
        self._careful = careful
        self._data = data
        self._adopt(StoredData(self.distributions, data, known or {}))

    def _adopt(self, stored: StoredData) -> None:
        """Take some stored data, and fetch the graph for their layout."""
        self.stored = stored
        priors = tuple(self.priors.items())
        self.objective = cached_objective(
            self.distributions, stored.layout, self._known, priors, self._careful
        )
        self.free = self.objective.coordinates.free
        for name, scale in self.objective.coordinates.known_positions.items():
            stored.add_known_offset(name, scale)

        shapes = {np.shape(array) for array in self.inputs.values() if np.ndim(array)}
        self.shape = np.broadcast_shapes(*(shape[:-1] for shape in shapes))
        self.width = max((shape[-1] for shape in shapes), default=1)

    @property
    def has_careful_form(self) -> bool:
        """Whether `careful` would change the coordinates."""
        has_better_scale = any(on_best_scale(read) is not read for read in self.distributions)
        return self.objective.coordinates.may_leave_range or has_better_scale

    def with_data(self, data: Data) -> Self:
        """The likelihood of other data, in the same coordinates."""
        other = copy(self)
        other._data = data
        other._adopt(self.stored.replaced(data))
        return other

    @np.errstate(all="ignore")
    def at_same_quantiles(self, theta: Array, new_theta: Array) -> Self:
        """The likelihood of the data that `new_theta` gives at the quantiles that these data have
        under `theta`. Each row of `new_theta` makes one replication.

        The data are moved as offsets, since a small move might not change a value's float at all.
        """

        def moved(role: int, old: FrozenDistribution, new: FrozenDistribution, x: Array) -> Array:
            offsets = self.stored.offsets(role, x)
            log_log = old.log_log(offsets)
            return np.where(np.isfinite(log_log), new.from_log_log(log_log), offsets)

        data = []
        pairs = zip(self.frozen_offsets(theta), self.frozen_offsets(new_theta), strict=True)
        for role, (old, new) in enumerate(pairs):
            data.append(
                [term.transformed(partial(moved, role, old, new)) for term in self._data[role]]
            )
        other = copy(self)
        other._adopt(self.stored.replaced(data, as_offsets=True))
        return other

    def take(self, rows: Indices | slice) -> Self:
        """The likelihood of some of the replications."""
        part = copy(self)
        if self.shape:
            part.shape = np.empty(self.shape, bool)[rows].shape
            part.stored = self.stored.take(rows)
        return part

    @property
    def inputs(self) -> dict[str, Numbers]:
        """The value of every variable of the objective, but for the coordinates."""
        return {**self.stored.per_sample, **self.stored.per_observation}

    def inputs_at(self, theta: Array) -> dict[str, Array]:
        """The value of every variable of the fitted distributions, but for x."""
        names = self.objective.coordinates.names
        return self.stored.per_sample | {name: theta[..., i, None] for i, name in enumerate(names)}

    def _for_each_point(self, output: Numbers, theta: Array) -> Array:
        """A graph's output, with one entry for each point and replication."""
        shape = np.broadcast_shapes(theta.shape[:-1], self.shape)
        return np.broadcast_to(output, (*shape, 1))[..., 0].copy()[()]

    def __call__(self, theta: Array) -> Array:
        """The log-likelihood."""
        program = self.objective.full.value_program
        prepared = program.prepare(self.inputs)

        def at(points: Array) -> Array:
            count = np.broadcast(points[..., :1], np.empty((*self.shape, 1), bool)).size
            can_split = points.ndim > 1 + len(self.shape)  # its first axis is not the replications'
            if not can_split or count * self.width <= _BLOCK:
                outputs = program.finish(prepared, self.inputs_at(points))
                return self._for_each_point(outputs[0], points)
            if len(points) == 1:
                return at(points[0])[None]
            return np.concatenate([at(half) for half in np.array_split(points, 2)])

        return at(np.asarray(theta, float))

    def derivatives(self, theta: Array) -> Derivatives:
        """The log-likelihood, its gradient and its Hessian. The coordinates are the last axes."""
        function = self.objective.full
        points = np.moveaxis(theta, -1, 0)
        value, gradient, hessian = function.derivatives(function.prepare(self.inputs), points)
        return Derivatives(
            value, np.moveaxis(gradient, 0, -1), np.moveaxis(hessian, (0, 1), (-2, -1))
        )

    def start(self) -> Array:
        """A first guess at `theta`, from each replication's own data."""
        guesses = evaluate(list(self.objective.coordinates.starts.values()), self.stored.per_sample)
        theta = np.zeros((*self.shape, len(self.free)))
        for i, guess in enumerate(guesses):
            theta[..., i, None] = np.where(np.isfinite(guess), guess, 0)
        return theta

    def parameters(self, theta: Array) -> dict[str, Array]:
        """Every parameter, known ones included."""
        coordinates = self.objective.coordinates
        graphs = [coordinates.parameters[name] for name in self.free]
        fitted = evaluate(graphs, self.inputs_at(theta))
        values = self.stored.per_sample | dict(zip(self.free, fitted, strict=True))
        return {name: self._for_each_point(values[name], theta) for name in coordinates.ranges}

    def in_range(self, theta: Array) -> Flags:
        """Whether the parameters lie in their ranges. A power that overflows counts as inside."""
        parameters = self.parameters(theta)
        inside = np.asarray(np.isfinite(theta).all(axis=-1))
        for name in self.free:
            low, high = self.objective.coordinates.ranges[name]
            inside = inside & (low <= parameters[name]) & (parameters[name] <= high)
        return inside

    def frozen(self, theta: Array) -> list[FrozenDistribution]:
        """Each role's distribution. Its parameters have a last axis of length 1, for x."""
        inputs = self.inputs_at(theta)
        return [FrozenDistribution(graphs, inputs) for graphs in self.objective.value_graphs]

    def frozen_offsets(self, theta: Array) -> list[FrozenDistribution]:
        """The same for each role's offsets."""
        inputs = self.inputs_at(theta)
        return [FrozenDistribution(graphs, inputs) for graphs in self.objective.offset_graphs]

    def graph_values(self, theta: Array) -> dict[str, Array]:
        """`inputs_at` without the last axis, as `reliability_and_failure` takes them."""
        return {name: value[..., 0] for name, value in self.inputs_at(theta).items()}

    def chances(self, system: System, theta: Array, rough: bool = False) -> Chances:
        """R and 1 - R. If `rough`, an integral is found to about five digits."""
        values = self.graph_values(theta)
        return reliability_and_failure(system, self.objective.graphs, values, rough)
