"""The one likelihood: weighted terms in ln f, ln F, ln S and an interval's mass."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.checks import check_choice
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Numbers
from ssrel.fitting.objective import Derivatives, Slot, objective
from ssrel.fitting.reparametrization import logged
from ssrel.formulas.autodiff.graph import ONE, ZERO, leaf
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.frozen import FrozenDistribution, evaluate
from ssrel.formulas.system_reliability import Chances, chances

KINDS = ("density", "left-censored", "right-censored", "interval-censored", "squared-error")
_BLOCK = 2**16  # values at a time


@dataclass(frozen=True, eq=False)
class Term:
    """Observations of one kind. `x` has the shape (n,), or (replications, n).

    Each adds `weight` times ln f(x) for "density", ln F(x) for "left-censored", ln S(x) for
    "right-censored", or ln(F(upper) - F(x)) for "interval-censored". For least squares,
    "squared-error" adds -(F(x) - target)**2.
    """

    kind: str
    x: Array
    weight: Numbers | Flags = 1.0
    upper: Array | None = None
    target: Array | None = None
    other: Any = None  # TRANSITIONAL: Term.other -> Term.upper

    def __post_init__(self) -> None:
        # TRANSITIONAL: the kinds above, below, between -> right-, left-, interval-censored
        old = {"above": "right-censored", "below": "left-censored", "between": "interval-censored"}
        object.__setattr__(self, "kind", old.get(self.kind, self.kind))
        object.__setattr__(self, "upper", self.upper if self.other is None else self.other)
        object.__setattr__(self, "other", self.upper)

    def transformed(self, function: Callable[[Array], Array]) -> "Term":
        """The same term, with `function` applied to its values."""
        upper = None if self.upper is None else function(self.upper)
        return Term(self.kind, function(self.x), self.weight, upper, self.target)


Data = Sequence[Sequence[Term]]  # for each distribution; none for one that is known


def _stored(values: Any) -> Array:
    """With many short samples, NumPy is fastest along the replications."""
    array = np.asarray(values, float)
    return np.asfortranarray(array) if array.ndim == 2 and len(array) > array.shape[1] else array


def rows_of(array: Any, rows: Any) -> Any:
    """Some rows of an array that has one for each replication; any other as it is."""
    if not isinstance(array, np.ndarray) or array.ndim < 2 or len(array) == 1:
        return array
    if isinstance(rows, slice) or not array.flags.f_contiguous:
        return _stored(array[rows])
    return array.T.take(rows, axis=-1).T


class Likelihood:
    """The log-likelihood of some distributions, for one data set or for many at once.

    Its argument `theta` has a coordinate for each `free` parameter along its last axis, and its
    other axes broadcast against the replications. With `priors`, a distribution for each free
    parameter, it is the log of the posterior density of `theta`, up to a constant.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        data: Data,
        known: Mapping[str, Any] | None = None,
        priors: Mapping[str, Distribution] | None = None,
    ) -> None:
        self.distributions, self.priors = tuple(distributions), dict(priors or {})
        self.known = tuple(known or ())
        # Both hold arrays whose last axis is for the observations.
        self._narrow = {name: np.asarray(v, float)[..., None] for name, v in (known or {}).items()}
        self._load(data)

    @np.errstate(all="ignore")
    def _load(self, data: Data) -> None:
        self._wide: dict[str, Any] = {}
        layout = tuple(
            self._load_role(role, [term for term in terms if np.shape(term.x)[-1]])
            for role, (_, terms) in enumerate(zip(self.distributions, data, strict=True))
        )
        priors = tuple(self.priors.items())
        self.objective = objective(self.distributions, layout, frozenset(self.known), priors)
        self.free = self.objective.coordinates.free
        arrays = [a for a in (self._narrow | self._wide).values() if np.ndim(a)]
        self.shape = np.broadcast_shapes(*{array.shape[:-1] for array in arrays})
        self.width = max((array.shape[-1] for array in arrays), default=1)

    def _load_role(self, role: int, terms: Sequence[Term]) -> tuple[Slot, ...]:
        if not terms or not (curves := self.distributions[role].curves):
            return ()
        names: dict[int, str] = {}
        slots, lines = [], {}
        for i, term in enumerate(terms):
            for values in (term.x, term.upper)[: 1 + (term.kind == "interval-censored")]:
                if id(values) not in names:
                    name = names[id(values)] = f"values {role} {len(names)}"
                    x = self._wide[name] = _stored(values)
                    self._wide[f"size of {name}"] = float(x.shape[-1])
                    lines[name] = np.log(x) if logged(curves) else x
            other, weight = names.get(id(term.upper), ""), ONE
            if term.kind == "squared-error":
                other = f"target {role} {i}"
                self._wide[other] = _stored(term.target)
            if np.ndim(term.weight) or term.weight != 1:
                wide = np.shape(term.weight)[-1:] not in ((), (1,))
                weight = leaf(f"weight {role} {i}", wide=wide)
                self._wide[weight.name] = _stored(term.weight)
            slots.append(
                Slot(check_choice("kind", term.kind, KINDS), names[id(term.x)], other, weight)
            )
        if f"centre {role}" not in self._narrow:
            self._summarise(role, [*lines.values()], slots)
        for name, line in lines.items():
            self._wide[f"offset of {name}"] = line - self._narrow[f"centre {role}"]
        return tuple(slots)

    def _summarise(self, role: int, lines: list[Array], slots: Sequence[Slot]) -> None:
        count = sum(line.shape[-1] for line in lines)
        centre: Any = sum(line.sum(axis=-1, keepdims=True) for line in lines) / count
        squares = sum(np.square(line - centre).sum(axis=-1, keepdims=True) for line in lines)
        self._narrow |= {f"centre {role}": centre, f"spread {role}": np.sqrt(squares / count)}
        curves = self.distributions[role].curves
        if curves and any(end.name for end in curves.support):
            # A run-out may lie below a support, and so may the lower end of an interval.
            tops = [
                s.other if s.kind == "interval-censored" else s.x
                for s in slots
                if s.kind != "right-censored"
            ]
            bottoms = [slot.x for slot in slots if slot.kind != "left-censored"]
            for name, pick, arrays in (("least", np.min, tops), ("most", np.max, bottoms)):
                ends = [pick(self._wide[a], axis=-1, keepdims=True) for a in arrays or [slots[0].x]]
                self._narrow[f"{name} {role}"] = pick(np.broadcast_arrays(*ends), axis=0)

    def with_data(self, data: Data) -> Self:
        """The likelihood of other data, in the same coordinates."""
        other = copy(self)
        other._load(data)
        return other

    def take(self, rows: Any) -> Self:
        """The likelihood of some replications."""
        part = copy(self)
        if self.shape:
            part.shape = np.empty(self.shape, bool)[rows].shape
            part._narrow = {name: rows_of(array, rows) for name, array in self._narrow.items()}
            part._wide = {name: rows_of(array, rows) for name, array in self._wide.items()}
        return part

    @property
    def inputs(self) -> dict[str, Any]:
        """The leaves of the graphs, but for the coordinates."""
        return self._narrow | self._wide

    def inputs_at(self, theta: Array) -> dict[str, Array]:
        """The leaves of the objective's curves."""
        names = self.objective.coordinates.names
        return self._narrow | {name: theta[..., i, None] for i, name in enumerate(names)}

    def _shaped(self, value: Any, theta: Array) -> Array:
        shape = np.broadcast_shapes(theta.shape[:-1], self.shape)
        return np.broadcast_to(value, (*shape, 1))[..., 0].copy()[()]

    def __call__(self, theta: Array) -> Array:
        """The log-likelihood."""
        program = self.objective.full.plain
        held = program.prepare(self.inputs)

        def at(points: Array) -> Array:
            size = np.broadcast(points[..., :1], np.empty((*self.shape, 1), bool)).size
            if points.ndim > 1 + len(self.shape) and size * self.width > _BLOCK:
                if len(points) == 1:
                    return at(points[0])[None]
                return np.concatenate([at(half) for half in np.array_split(points, 2)])
            return self._shaped(program.finish(held, self.inputs_at(points))[0], points)

        return at(np.asarray(theta, float))

    def derivatives(self, theta: Array) -> Derivatives:
        """The log-likelihood, its gradient and its Hessian."""
        smooth = self.objective.full
        held = smooth.curved.prepare(self.inputs)
        value, gradient, hessian = smooth.derivatives(held, np.moveaxis(theta, -1, 0))
        return Derivatives(
            value, np.moveaxis(gradient, 0, -1), np.moveaxis(hessian, (0, 1), (-2, -1))
        )

    def start(self) -> Array:
        """A first guess at `theta`, from each replication's own data."""
        coordinates = self.objective.coordinates
        guesses = evaluate(
            [coordinates.starts.get(n, ZERO) for n in coordinates.names], self._narrow
        )
        theta = np.zeros((*self.shape, len(self.free)))
        for i, guess in enumerate(guesses):
            theta[..., i, None] = np.where(np.isfinite(guess), guess, 0)
        return theta

    def parameters(self, theta: Array) -> dict[str, Array]:
        """Every parameter, known ones included."""
        coordinates = self.objective.coordinates
        found = evaluate([coordinates.values[name] for name in self.free], self.inputs_at(theta))
        values = self._narrow | dict(zip(self.free, found, strict=True))
        return {name: self._shaped(values[name], theta) for name in coordinates.ranges}

    def inside(self, theta: Array) -> Any:
        """Whether the parameters lie in their ranges. A power may overflow, and still does."""
        values, ranges = self.parameters(theta), self.objective.coordinates.ranges
        inside = np.isfinite(theta).all(axis=-1)
        for name in self.free:
            inside = inside & (ranges[name][0] <= values[name]) & (values[name] <= ranges[name][1])
        return inside

    def frozen(self, theta: Array) -> list[Any]:
        """Each distribution. Its parameters have a last axis of length 1, for the argument."""
        point = self.inputs_at(theta)
        return [
            c if isinstance(c, FixedLoad) else FrozenDistribution(c, point)
            for c in self.objective.curves
        ]

    def chances(self, system: System, theta: Array, rough: bool = False) -> Chances:
        """R and 1 - R."""
        point = {name: value[..., 0] for name, value in self.inputs_at(theta).items()}
        return chances(system, self.objective.curves, point, rough)

    on = with_data  # TRANSITIONAL: Likelihood.on -> with_data
    values = parameters  # TRANSITIONAL: Likelihood.values -> parameters
    laws = frozen  # TRANSITIONAL: Likelihood.laws -> frozen
    point = inputs_at  # TRANSITIONAL: Likelihood.point -> inputs_at
