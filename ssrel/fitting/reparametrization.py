"""Unit-free coordinates for a model's parameters, and a start for them, both from the data.

Where a formula has a part z that is a straight line in a parameter or in its logarithm, such as
(x - mean) / sigma, the value of z at the centre of the sample stands for that parameter. Unlike a
scale or a power, it has no unit, is near 0, and hardly moves with the other parameters.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import reduce

from ssrel.formulas.autodiff.calculus import affine_slope, derivative
from ssrel.formulas.autodiff.graph import ZERO, Node, add, leaf, walk
from ssrel.formulas.autodiff.stable_rewrites import exp, log, sign, substitute, where
from ssrel.formulas.distribution import Distribution, leaves
from ssrel.formulas.frozen import Curves
from ssrel.formulas.model import joint_ranges

_SPREAD_OF_LOG_T = math.pi / math.sqrt(6)  # the same for every distribution


def summary(name: str, role: int) -> Node:
    """A sample's `centre`, `spread`, `least` or `most`. The first two are of ln x if `logged`."""
    return leaf(f"{name} {role}", 0 if name == "spread" else -math.inf)


def logged(curves: Curves) -> bool:
    """Whether x is positive, so that a sample is summarised by its logarithms."""
    return sign(curves.x) > 0 and curves.support[1].constant is not None


def _inside(u: Node, low: float, high: float) -> Node:
    if math.isfinite(high - low):
        return low + (high - low) * exp(-log(1 + exp(-u)))
    return low + exp(u) if math.isfinite(low) else high - exp(u) if math.isfinite(high) else u


class Coordinates:
    """Each free parameter as a graph of the coordinates, whose leaves are named in `names`."""

    def __init__(
        self,
        distributions: Sequence[Distribution],
        sampled: Collection[int],
        known: Collection[str],
    ) -> None:
        self.ranges = joint_ranges(distributions)
        self.free = tuple(name for name in self.ranges if name not in known)
        self.names = tuple(f"for {name}" for name in self.free)
        self.values: dict[str, Node] = {}
        self.log_jacobian = ZERO
        self.straight: list[Node] = []  # the parts z
        self._roles = {
            i: each.curves for i, each in enumerate(distributions) if i in sampled and each.curves
        }
        self._powers = {i: each.power for i, each in enumerate(distributions) if each.power}
        ends = {end.name for each in self._roles.values() for end in each.support}
        self.has_threshold = bool(ends & {*self.free})
        powers = {power.parameter for power in self._powers.values()}
        plain = []
        for name in sorted(self.free, key=lambda name: name not in powers):
            u = leaf(f"for {name}")
            if not (value := self._threshold(name, u) if name in ends else self._anchored(name, u)):
                value = _inside(u, *self.ranges[name])
                plain.append(name)
            self.values[name] = value
            self.log_jacobian = self.applied(self.log_jacobian) + log(derivative(value, u.name))
            self.values = {key: self.applied(each) for key, each in self.values.items()}
        self.starts = {f"for {name}": self._start(name) for name in plain}

    def changes(self, *roots: Node) -> dict[Node, Node]:
        """The parameters under some nodes, and what stands for each."""
        return {each: self.values[each.name] for each in leaves(*roots) if each.name in self.values}

    def applied(self, root: Node) -> Node:
        """`root` in terms of the coordinates."""
        return substitute(root, self.changes(root))

    def _at_centre(self, z: Node, role: int) -> Node:
        curves, centre = self._roles[role], summary("centre", role)
        return self.applied(substitute(z, {curves.x: exp(centre) if logged(curves) else centre}))

    def _parts(self, role: int, name: str) -> Iterator[Node]:
        """The parts of a formula that hold x and this parameter, from the outside in."""
        curves = self._roles[role]
        mirrored = self._powers[role].mirrored if role in self._powers else curves.mirrored
        for part in reversed(walk(curves.log_chance[mirrored], curves.log_t[mirrored])):
            if part.wide and name in part.names:
                product = part.op == "multiply" and all(map(sign, part.args))
                yield from [log(part), part] if product else [part]

    def _threshold(self, name: str, u: Node) -> Node:
        """An end of the support lies beyond the data."""
        ends = [(i, each.support[0].name == name) for i, each in self._roles.items()]
        ends = [(i, low) for i, low in ends if low or self._roles[i].support[1].name == name]
        role, side = ends[0][0], 1 if ends[0][1] else -1
        extremes = (summary("least" if low else "most", i) for i, low in ends if low == ends[0][1])
        nearest = reduce(lambda a, b: where(side * (a - b), b, a), extremes)
        return nearest - side * summary("spread", role) * exp(u)

    def _anchored(self, name: str, u: Node) -> Node | None:
        for form in (exp(u), u)[self.ranges[name][0] < 0 :]:
            for role in self._roles:
                for part in self._parts(role, name):
                    change = {each: form for each in leaves(part) if each.name == name}
                    if form is u and sign(part):
                        continue  # such a part could not be 0
                    if not affine_slope(substitute(part, change), u.name, free_of="x"):
                        continue
                    z = self._at_centre(part, role)
                    z = substitute(z, {each: form for each in leaves(z) if each.name == name})
                    if slope := affine_slope(z, u.name):
                        self.straight.append(part)
                        return substitute(form, {u: (u - substitute(z, {u: ZERO})) / slope})
        return None

    def _start(self, name: str) -> Node:
        """For a parameter that sets a slope, the value that gives z the usual spread; else 0."""
        others = {leaf(each): ZERO for each in self.names}
        found: dict[int, tuple[Node, float]] = {}
        for role, curves in self._roles.items():
            for part in self._parts(role, name):
                stretch = curves.x if logged(curves) else 1
                log_slope = self._at_centre(log(derivative(part, "x") * stretch), role)
                if rate := derivative(log_slope, f"for {name}").constant:
                    found[role] = exp(substitute(log_slope, others)) * summary("spread", role), rate
                    break
        if not found:
            return ZERO
        pooled = add((spread * spread, 1 / len(found)) for spread, _ in found.values())
        return (math.log(_SPREAD_OF_LOG_T) - log(pooled) / 2) / next(iter(found.values()))[1]
