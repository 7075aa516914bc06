"""A model as `derive` and `check` see it: R as an integral, and points at which to test it."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import Between, Like, System
from ssrel.formulas import system_reliability as chances
from ssrel.formulas.model import FormulaModel
from ssrel.symbolic.evaluation.evalf import Point, compiled, value
from ssrel.symbolic.evaluation.trial_points import spread
from ssrel.symbolic.printing import R, Step, typed

MOST_COMPONENTS = 50
POINTS = 26
DIGITS = 8  # that a formula must share with numerical integration, which gives 9


def _exact(number: float) -> sp.Expr:
    """A plain number as a fraction. SymPy would work out a power of any other in full."""
    plain = abs(number) <= 100 and (8 * number).is_integer()
    return sp.Rational(number) if plain else sp.Float(repr(number), 40)


class Problem:
    """The model, with the parameters in `fixed` replaced by their values."""

    def __init__(self, model: FormulaModel, fixed: Mapping[str, float] | None = None) -> None:
        self.model, self.system, self.fixed = model, model.system, dict(fixed or {})
        self.counts = {n: getattr(self.system, n) for n in "sk" if hasattr(self.system, n)}
        if self.counts.get("k", 1) > MOST_COMPONENTS:
            raise input_error(
                "system", f"one of up to {MOST_COMPONENTS} components", self.system.name
            )
        self.ranges = {n: model.ranges[n] for n in sorted(model.parameters) if n not in self.fixed}
        self.symbols = {
            name: sp.Symbol(name, real=True, positive=low >= 0 or None)
            for name, (low, _) in self.ranges.items()
        }
        self._integrals: dict[Any, float] = {}
        self.x = sp.Symbol("x", real=True)
        self.cdfs, self.ends = zip(*map(self._read, model.distributions), strict=True)
        lows, highs = zip(*self.ends, strict=True)
        self.support = sp.Min(*lows), sp.Max(*highs)

    def _read(self, distribution: Any) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
        if distribution.fixed is not None:
            return sp.S.One, (sp.Rational(repr(float(distribution.fixed))), sp.oo)
        names = {"x": self.x, **self.symbols, **{n: _exact(v) for n, v in self.fixed.items()}}
        cdf, *ends = (
            each.xreplace({symbol: names[symbol.name] for symbol in each.free_symbols})
            for each in (distribution.expression, *distribution.ends)
        )
        return cdf.doit() if cdf.has(sp.Sum, sp.Product) else cdf, tuple(ends)

    @cached_property
    def letters(self) -> tuple[sp.Expr, ...]:
        """F_X for a strength, F_Y for a stress and F_Z for the upper one, numbered if many."""
        roles, letter = self.system.roles, {"strength": "F_X", "stress": "F_Y", "upper": "F_Z"}
        numbers = (roles[: i + 1].count(r) * (roles.count(r) > 1) for i, r in enumerate(roles))
        names = (f"{letter[role]}{n or ''}" for role, n in zip(roles, numbers, strict=True))
        return tuple(sp.Function(name)(self.x) for name in names)

    @cached_property
    def shown(self) -> list[sp.Expr]:
        """The functions, each with its support where that is not the same for all."""
        x, whole = self.x, len(set(self.ends)) == 1
        return [
            cdf if whole else sp.Piecewise((0, x <= low), (cdf, x < high), (1, True))
            for cdf, (low, high) in zip(self.cdfs, self.ends, strict=True)
        ]

    def statement(self) -> str:
        """The system and its distributions, in words."""
        parts = [f"system {self.system.name}"]
        for i, role in enumerate(self.system.roles):
            low, high = map(typed, self.ends[i])
            function = f"{self.letters[i]} = {typed(self.cdfs[i])} for {low} < x < {high}"
            parts.append(f"{role} {f'fixed at {low}' if self.cdfs[i] == 1 else function}")
        limits = ", ".join(
            f"{name} > 0" if (low, high) == (0, math.inf) else f"{low:g} < {name} < {high:g}"
            for name, (low, high) in self.ranges.items()
        )
        return "; ".join(parts + [limits] * bool(limits))

    def views(self, cdfs: Sequence[sp.Expr]) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each way to write R as the mean of a chance: the chance, and the function averaged over.

        One may average over the largest stress, or over the load at which the system breaks.
        """
        if isinstance(self.system, Between):
            return [(cdfs[1] * (1 - cdfs[2]), cdfs[0])]
        strengths = self.system.roles.count("strength")
        holds, largest = _holds(self.system, cdfs[:strengths]), sp.Mul(*cdfs[strengths:])
        return [(holds, largest)] * (1 not in self.cdfs) + [(largest, 1 - holds)]

    def as_integral(self, view: int) -> Step:
        """The step that writes R as an integral."""
        chance, weight = self.views(self.letters)[view]
        if isinstance(self.system, Between):
            given, works = "the strength", "the two stresses lie on either side of x"
        elif view == 0 and 1 not in self.cdfs:
            s, k = self.counts.values()
            given = "the largest stress" if weight.is_Mul else "the stress"
            works = (
                f"at least {s} of the {k} strengths exceed x" if k > 1 else "the strength exceeds x"
            )
        else:
            given, works = "the load that breaks the system", "every stress is below x"
        density = sp.Derivative(weight, self.x)
        words = f"Suppose that {given} is x. Find the chance that {works}, and average it over x."
        if weight in self.letters:
            density = sp.Function(weight.name.replace("F", "f"))(self.x)
            words += f" Here {density.name} is the density, the derivative of {weight.name}."
        return Step(words, ((R, sp.Integral(chance * density, (self.x, *self.support))),))

    def points(self, whole: Sequence[str] = (), first: Point | None = None) -> list[Point]:
        """Seeded values across the ranges, at which the functions are distribution functions.

        Only a third may be points that tell little. To replace the others, the parameters are also
        tried on the scale of the model's own values.
        """
        found, dull, scales = [] if first is None else [first], 0, [1.0]
        refused = InputError(f"the range of {' or '.join(whole)} holds no whole number")
        for point in itertools.islice(spread(self.ranges, scales), 10 * POINTS):
            point |= {name: max(1, min(round(point[name]), 20)) for name in whole}
            inside = all(self.ranges[n][0] <= point[n] <= self.ranges[n][1] for n in whole)
            if not inside or point in found:
                continue
            try:
                self.model.checked(self.fixed | point)
            except InputError as error:
                refused = error
                continue
            if not found:
                sizes = (abs(float(law.ppf(0.5))) for law in self.laws(point))
                scales += [size**sign for size in sizes if 0 < size < 1e99 for sign in (1, -1)]
            telling = is_telling(self.integral(point))
            dull += not telling
            if telling or dull <= POINTS // 3:
                found.append(point)
            if len(found) == POINTS:
                break
        if not found:
            raise refused
        return found

    def laws(self, point: Point) -> list[Any]:
        """Each role's distribution at the point."""
        return [each.at({**self.fixed, **point}) for each in self.model.distributions]

    def integral(self, point: Point) -> float:
        """R by numerical integration, or NaN if that fails."""
        key = tuple(sorted(point.items()))
        if key not in self._integrals:
            self._integrals[key] = integrated(self.system, self.laws(point))
        return self._integrals[key]

    def second_integral(self, point: Point) -> float:
        """R by mpmath's rule from the symbolic functions, which shares no code with `integral`."""
        chance, weight = self.views([in_cases(cdf) for cdf in self.shown])[0]
        with np.errstate(all="ignore"):
            marks = [law.ppf(np.array([1e-4, 0.5, 1 - 1e-4])) for law in self.laws(point)]
        cuts = {*(position(cut, point) for cut in self.cuts), *np.ravel(marks).tolist()}
        low, high = (position(end, point) for end in self.support)
        edges = sorted(cut for cut in cuts if low <= cut <= high)
        found = []
        for integrand in (chance * weight.diff(self.x), weight.diff(self.x)):
            height = partial(_height, compiled(integrand, point, self.x))
            with mpmath.workdps(40):
                found.append(float(mpmath.quad(height, edges, maxdegree=4).real))
        return found[0] if abs(found[1] - 1) < 1e-9 else math.nan  # the mass must be all there

    @cached_property
    def cuts(self) -> list[sp.Expr]:
        """The ends of the supports, and each x at which a function changes its formula."""
        found = {end for ends in self.ends for end in ends}
        for test in set().union(*(in_cases(f).atoms(sp.Rel) for f in self.cdfs)):
            found.update(sp.solve(test.lhs - test.rhs, self.x) if test.has(self.x) else [])
        return list(sp.ordered(found))


def _height(function: Any, at: Any) -> Any:
    try:
        height = function(at)
    except (ArithmeticError, ValueError, ConvergenceError):
        return 0
    return height if mpmath.isfinite(height) else 0


def is_telling(reliability: float) -> bool:
    """Whether a wrong formula would show at this R, which it may not at 0 or very near 1."""
    return 0 < reliability < 1 - 1e-6


def in_cases(function: sp.Expr) -> sp.Expr:
    """The function with each kink written as a Piecewise."""
    kinks = sp.Abs | sp.sign | sp.Min | sp.Max
    return function.replace(lambda f: isinstance(f, kinks), lambda f: f.rewrite(sp.Piecewise))


def position(place: sp.Expr, point: Point) -> float:
    """A place on the line, which may be infinite, as a number."""
    return float(place if place.is_infinite else value(place, point))


def integrated(system: System, laws: Sequence[Any]) -> float:
    """R by numerical integration, even where a closed form is known, or NaN if that fails."""
    try:
        found = chances.integral(system, laws, works=True)
    except ConvergenceError:
        return math.nan
    return math.nan if 0 < found < 1e-250 else found  # too few digits are left near underflow


def _holds(system: Any, cdfs: Sequence[sp.Expr]) -> sp.Expr:
    """The chance that at least s of the k strengths exceed x."""
    s, k = system.s, system.k
    if s == 1:
        return 1 - sp.Mul(*cdfs) ** (k // len(cdfs))
    if isinstance(system, Like):
        (f,) = cdfs
        return sp.Add(*(math.comb(k, j) * (1 - f) ** j * f ** (k - j) for j in range(s, k + 1)))
    exactly = [sp.S.One]  # entry j: the chance that j of the components so far hold
    for f in cdfs:
        exactly = [p * f + q * (1 - f) for p, q in zip([*exactly, 0], [0, *exactly], strict=True)]
    return sp.Add(*exactly[s:])
