"""The one likelihood: the graph of graphs/objective.py, joined to the numbers of some data.

It serves one data set, or many replications at once. Its argument `theta` has a coordinate for each
free parameter along its last axis, and its other axes broadcast against the replications.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.chances import Chances
from ssrel.core.io.checks import check_choice
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.graphs.objective import cached_objective
from ssrel.fitting.graphs.offsets import LINEAR, OffsetScale, offset_scale
from ssrel.fitting.graphs.reparametrization import SampleSummary, offset_name
from ssrel.fitting.graphs.smooth_function import Derivatives
from ssrel.fitting.terms import KINDS, Data, Term, TermLayout, size_name
from ssrel.formulas.autodiff.evaluator import evaluate
from ssrel.formulas.autodiff.graph import ONE, variable
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.system_reliability import reliability_and_failure

# How many values are worked on at a time: enough to keep NumPy busy, and few enough for the cache.
_BLOCK = 2**16

Stored = TypeVar("Stored")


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

    Attributes
    ----------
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
    ) -> None:
        self.distributions = tuple(distributions)
        self.priors = dict(priors or {})
        self.known = frozenset(known or ())
        # These fix the meaning of the coordinates: known parameters, origins and summaries.
        self._per_sample: dict[str, Array] = {
            name: np.asarray(value, float)[..., None] for name, value in (known or {}).items()
        }
        self._choose_origins(self._measured(data))
        self._load(data)

    def _measured(self, data: Data) -> dict[int, list[Term]]:
        """The terms that hold any values, for each role that has some."""
        measured = {}
        for role, (read, terms) in enumerate(zip(self.distributions, data, strict=True)):
            filled = [term for term in terms if np.shape(term.x)[-1] > 0]
            if filled and not read.is_fixed_load:
                measured[role] = filled
        return measured

    def scale(self, role: int) -> OffsetScale:
        """The scale on which a role's offsets are measured."""
        return offset_scale(self.distributions[role].graphs)

    def offsets(self, role: int, x: Array) -> Array:
        """The offsets of some values of a role."""
        scale = self.scale(role)
        return scale.offsets(x, self._per_sample[scale.origin.name])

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
            earlier = self._per_sample.get(name, origin)
            self._per_sample[name] = np.where(abs(origin) < abs(earlier), origin, earlier)

    def _has_given_end(self, role: int) -> bool:
        """Whether a support has a finite end that is not fitted."""
        return any(
            end.names <= self.known and end.constant not in (-np.inf, np.inf)
            for end in self.distributions[role].graphs.support
        )

    @np.errstate(all="ignore")
    def _load(self, data: Data, as_offsets: bool = False) -> None:
        """Store the arrays of some data, and fetch the graph for their layout."""
        self._data = data
        self._per_observation: dict[str, Numbers] = {}
        layout: list[tuple[TermLayout, ...]] = [()] * len(self.distributions)
        for role, terms in self._measured(data).items():
            layout[role] = self._load_sample(role, terms, as_offsets)

        priors = tuple(self.priors.items())
        self.objective = cached_objective(self.distributions, tuple(layout), self.known, priors)
        self.free = self.objective.coordinates.free
        for name, scale in self.objective.coordinates.known_positions.items():
            origin = self._per_sample[scale.origin.name]
            self._per_sample[offset_name(name)] = scale.offsets(self._per_sample[name], origin)

        shapes = {np.shape(array) for array in self.inputs.values() if np.ndim(array)}
        self.shape = np.broadcast_shapes(*(shape[:-1] for shape in shapes))
        self.width = max((shape[-1] for shape in shapes), default=1)

    def _load_sample(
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
                self._per_observation[target] = _in_fast_order(term.target)
            weight = ONE
            if np.ndim(term.weight) or term.weight != 1:
                varies = np.shape(term.weight)[-1:] not in ((), (1,))
                weight = variable(f"weight {role} {index}", per_observation=varies)
                self._per_observation[weight.name] = _in_fast_order(term.weight)
            kind = check_choice("kind", term.kind, KINDS)
            layout.append(TermLayout(kind, x, weight, upper, target))

        centre = SampleSummary(role).centre.name
        if centre not in self._per_sample:  # other data keep the summary of the first
            self._summarise(role, offsets, layout)
        for name, array in offsets.items():
            self._per_observation[offset_name(name)] = array - self._per_sample[centre]
        return tuple(layout)

    def _store_values(self, role: int, name: str, array: Array, as_offsets: bool) -> Array:
        """Store the values that an array holds or stands for, and give their offsets."""
        self._per_observation[size_name(name)] = float(array.shape[-1])
        if not as_offsets:
            self._per_observation[name] = array
            return self.offsets(role, array)
        scale = self.scale(role)
        self._per_observation[name] = scale.values(array, self._per_sample[scale.origin.name])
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
        self._per_sample[summary.centre.name] = centre
        self._per_sample[summary.spread.name] = np.sqrt(squares / count)
        if not any(end.name for end in self.distributions[role].graphs.support):
            return

        # A run-out may lie below the support, and so may the lower end of an interval.
        above_low = [term.upper or term.x for term in layout if term.kind != "right-censored"]
        below_high = [term.x for term in layout if term.kind != "left-censored"]
        minima = [offsets[name].min(axis=-1, keepdims=True) for name in above_low or [layout[0].x]]
        maxima = [offsets[name].max(axis=-1, keepdims=True) for name in below_high or [layout[0].x]]
        self._per_sample[summary.least.name] = np.min(np.broadcast_arrays(*minima), axis=0)
        self._per_sample[summary.greatest.name] = np.max(np.broadcast_arrays(*maxima), axis=0)

    def with_data(self, data: Data) -> Self:
        """The likelihood of other data, in the same coordinates."""
        other = copy(self)
        other._load(data)
        return other

    @np.errstate(all="ignore")
    def at_same_quantiles(self, theta: Array, new_theta: Array) -> Self:
        """The likelihood of the data that `new_theta` gives at the quantiles that these data have
        under `theta`. Each row of `new_theta` makes one replication.

        The data are moved as offsets, since a small move might not change a value's float at all.
        """

        def moved(role: int, old: FrozenDistribution, new: FrozenDistribution, x: Array) -> Array:
            offsets = self.offsets(role, x)
            log_log = old.log_log(offsets)
            return np.where(np.isfinite(log_log), new.from_log_log(log_log), offsets)

        data = []
        pairs = zip(self.frozen_offsets(theta), self.frozen_offsets(new_theta), strict=True)
        for role, (old, new) in enumerate(pairs):
            data.append(
                [term.transformed(partial(moved, role, old, new)) for term in self._data[role]]
            )
        other = copy(self)
        other._load(data, as_offsets=True)
        return other

    def take(self, rows: Indices | slice) -> Self:
        """The likelihood of some of the replications."""
        part = copy(self)
        if self.shape:
            part.shape = np.empty(self.shape, bool)[rows].shape
            part._per_sample = {name: rows_of(a, rows) for name, a in self._per_sample.items()}
            part._per_observation = {
                name: rows_of(array, rows) for name, array in self._per_observation.items()
            }
        return part

    @property
    def inputs(self) -> dict[str, Numbers]:
        """The value of every variable of the objective, but for the coordinates."""
        return {**self._per_sample, **self._per_observation}

    def inputs_at(self, theta: Array) -> dict[str, Array]:
        """The value of every variable of the fitted distributions, but for x."""
        names = self.objective.coordinates.names
        return self._per_sample | {name: theta[..., i, None] for i, name in enumerate(names)}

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
        guesses = evaluate(list(self.objective.coordinates.starts.values()), self._per_sample)
        theta = np.zeros((*self.shape, len(self.free)))
        for i, guess in enumerate(guesses):
            theta[..., i, None] = np.where(np.isfinite(guess), guess, 0)
        return theta

    def parameters(self, theta: Array) -> dict[str, Array]:
        """Every parameter, known ones included."""
        coordinates = self.objective.coordinates
        graphs = [coordinates.parameters[name] for name in self.free]
        fitted = evaluate(graphs, self.inputs_at(theta))
        values = self._per_sample | dict(zip(self.free, fitted, strict=True))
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
