"""The log-likelihood as a graph, which is built once for all samples of the same layout."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.types import Array
from ssrel.fitting.reparametrization import Coordinates, logged, summary
from ssrel.formulas.autodiff.calculus import derivative
from ssrel.formulas.autodiff.evaluator import Program
from ssrel.formulas.autodiff.fast_rewrites import as_moments, unguarded
from ssrel.formulas.autodiff.graph import ONE, ZERO, Node, add, call, leaf, node, terms
from ssrel.formulas.autodiff.stable_rewrites import (
    complement,
    exp,
    log,
    multiplied_out,
    substitute,
    total,
    where,
)
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.frozen import Curves

_IMPOSSIBLE = node(-math.inf)


class Derivatives(NamedTuple):
    """A function's value, gradient and Hessian."""

    value: Array
    gradient: Array
    hessian: Array


class Slot(NamedTuple):
    """A term of the likelihood, with the names of its arrays in place of them."""

    kind: str
    x: str
    other: str
    weight: Node

    @property
    def size(self) -> Node:
        """The number of observations."""
        return leaf(f"size of {self.x}", 0)


class Smooth:
    """A function of some coordinates with its derivatives, and `extras` that are found with it."""

    def __init__(
        self, value: Node, names: Sequence[str], extras: Sequence[Node] = (), quick: bool = False
    ) -> None:
        self.names, self._value, self._extras, self._quick = tuple(names), value, extras, quick

    @cached_property
    def quick(self) -> "Smooth":
        """The same function in a cheaper form, which may overflow."""
        return Smooth(unguarded(self._value), self.names, [*map(unguarded, self._extras)], True)

    @cached_property
    def plain(self) -> Program:
        """The value, then the extras."""
        return Program([self._value, *self._extras], self.names)

    @cached_property
    def curved(self) -> Program:
        """The value, the gradient, and the Hessian's upper triangle by rows."""
        slopes = [derivative(self._value, name) for name in self.names]
        bends = [derivative(slope, n) for i, slope in enumerate(slopes) for n in self.names[i:]]
        outputs = [self._value, *slopes, *bends]
        return Program(
            [as_moments(f, self.names) if self._quick else f for f in outputs], self.names
        )

    def derivatives(self, held: list[Any], point: Array) -> tuple[Array, Array, Array]:
        """The value, gradient and Hessian. Here the coordinates run along the first axes."""
        outputs = self.curved.finish(held, dict(zip(self.names, point[..., None], strict=True)))
        size = len(self.names)
        found = np.empty((len(outputs), *np.broadcast(point[0, ..., None], outputs[0]).shape))
        for row, output in zip(found, outputs, strict=True):
            row[...] = output
        rows = found[..., 0]
        return rows[0], rows[1 : size + 1], rows[size + 1 :][_square(size)]


@lru_cache
def _square(size: int) -> Any:
    """The place of each entry of a symmetric matrix in its upper triangle."""
    places = np.zeros((size, size), int)
    places[np.triu_indices(size)] = range(size * (size + 1) // 2)
    return np.maximum(places, places.T)


class Objective:
    """The log-likelihood in `full`, and `reduced` by the powers that can be profiled out.

    The extras of `reduced` are the best values of those powers' coordinates, `profiled`.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        layout: Sequence[Sequence[Slot]],
        known: frozenset[str],
        priors: Sequence[tuple[str, Distribution]],
    ) -> None:
        self._distributions, self._layout = distributions, layout
        sampled = [role for role, slots in enumerate(layout) if slots]
        self.coordinates = coordinates = Coordinates(distributions, sampled, known)
        whole, reduced, best = [], [], {}
        for role in sampled:
            part = add((total(self._term(role, s), s.size, s.weight), 1) for s in layout[role])
            whole.append(part)
            reduced.append(part)
            if not priors and (profiled := self._profiled(role)):
                name, best[name], reduced[-1] = profiled
        beliefs = [coordinates.log_jacobian] if priors else []
        for name, prior in priors:
            assert prior.curves
            beliefs.append(
                substitute(prior.curves.log_density, {prior.curves.x: coordinates.values[name]})
            )
        self.profiled = tuple(best)
        self.full = Smooth(add((part, 1) for part in whole + beliefs), coordinates.names)
        left = [name for name in coordinates.names if name not in best]
        self.reduced = Smooth(add((part, 1) for part in reduced + beliefs), left, [*best.values()])

    @cached_property
    def curves(self) -> list[Any]:
        """Each role's curves in terms of the coordinates."""
        return [
            each.curves.changed(self.coordinates.changes(each.cdf, *each.curves.support))
            if each.curves
            else FixedLoad(each.cdf.numbers[0])
            for each in self._distributions
        ]

    def _curves(self, role: int) -> Curves:
        curves = self._distributions[role].curves
        assert curves
        return curves

    def _at(self, curve: Node, role: int, array: str) -> Node:
        """A curve at the observations, which are measured from their centre to keep digits."""
        curves = self._curves(role)
        shifted = summary("centre", role) + leaf(f"offset of {array}", wide=True)
        changes = self.coordinates.changes(curve, *curves.log_t) | {curves.x: shifted}
        if logged(curves):
            changes |= {curves.x: leaf(array, *curves.x.numbers, wide=True), log(curves.x): shifted}
        parts = [part for z in self.coordinates.straight for part, _ in terms(z)]
        changes |= {
            part: multiplied_out(substitute(part, changes))
            for part in parts
            if part.op == "multiply" and part.names <= curve.names
        }
        return substitute(curve, changes)

    def _guarded(self, role: int, curve: Node, below: Node, above: Node) -> Node:
        """A curve with its values outside a support that depends on parameters."""
        x, (low, high) = self._curves(role).x, self._curves(role).support
        curve = where(high - x, curve, above) if high.names else curve
        return where(x - low, curve, below) if low.names else curve

    def _term(self, role: int, slot: Slot) -> Node:
        curves = self._curves(role)
        log_cdf = self._guarded(role, curves.log_chance[0], _IMPOSSIBLE, ZERO)
        match slot.kind:
            case "density":
                curve = self._guarded(role, curves.log_density, _IMPOSSIBLE, _IMPOSSIBLE)
            case "right-censored":
                curve = self._guarded(role, curves.log_chance[1], ZERO, _IMPOSSIBLE)
            case "interval-censored":
                start, end = (self._at(log_cdf, role, array) for array in (slot.x, slot.other))
                begun = self._at(self._guarded(role, ONE, -ONE, ONE), role, slot.x)
                return where(begun, end + complement(start - end), end)
            case "squared-error":
                miss = exp(self._at(log_cdf, role, slot.x)) - leaf(slot.other, wide=True)
                return -miss * miss
            case _:
                curve = log_cdf
        return self._at(curve, role, slot.x)

    def _profiled(self, role: int) -> tuple[str, Node, Node] | None:
        """A power's coordinate, its best value given the rest, and the log-likelihood there.

        With T = -ln F or -ln S, the log-likelihood is u * failures - exp(u) * sum(T) + the rest.
        """
        power = self._distributions[role].power
        if not power or power.parameter not in self.coordinates.free:
            return None
        curves, slots = self._curves(role), self._layout[role]
        u, tail = (
            leaf(f"for {power.parameter}"),
            "right-censored" if power.mirrored else "left-censored",
        )
        seen = [slot for slot in slots if slot.kind == "density"]
        shared = sum(power.parameter in each.parameters for each in self._distributions) > 1
        entangled = sum(u.name in value.names for value in self.coordinates.values.values()) > 1
        other_kinds = {slot.kind for slot in slots} - {"density", tail}
        if shared or entangled or other_kinds or any(end.names for end in curves.support):
            return None
        log_t = {slot: self._at(curves.log_t[power.mirrored], role, slot.x) for slot in slots}
        if not seen or derivative(log_t[seen[0]], u.name) is not ONE:
            return None
        failures = add((total(ONE, slot.size, slot.weight), 1) for slot in seen)
        rest = add(
            (total(self._term(role, slot) + exp(log_t[slot]), slot.size, slot.weight), 1)
            for slot in seen
        )
        log_t = {slot: substitute(each, {u: ZERO}) for slot, each in log_t.items()}
        wide = add(pair for pair in terms(log_t[seen[0]]) if pair[0].wide)
        largest = log_t[seen[0]] - wide + call("peak", wide)  # so that no T overflows
        scaled = add((total(exp(log_t[s] - largest), s.size, s.weight), 1) for s in slots)
        best = log(failures, True) - log(scaled, True) - largest
        gain = add((failures * term, times) for term, times in terms(best - 1))
        return u.name, best, substitute(rest, {u: ZERO}) + gain


objective = lru_cache(maxsize=64)(Objective)
