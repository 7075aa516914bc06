"""R as an integral in SymPy, which is where both `derive` and `check` start.

Condition on one variable W, find the chance that the system works when W = x, and average:

    R = integral of P(the system works | W = x) dF_W(x).

For one strength X and one stress Y, W = Y gives the integral of (1 - F_X) dF_Y, and W = X gives
that of F_Y dF_X. One of these may be far easier than the other, so both are offered.

References
----------
Kotz, S., Lumelskii, Y. and Pensky, M. (2003). The Stress-Strength Model and its Generalizations.
World Scientific.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import sympy as sp

from ssrel.core.fixed_load import ContinuousOrFixed
from ssrel.core.integral import integral
from ssrel.core.io.errors import ConvergenceError, input_error
from ssrel.core.systems import Between, Components, Like, System, role_labels, role_numbers
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.model import FormulaModel
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.evaluation.evalf import Point, as_float, evaluate
from ssrel.symbolic.evaluation.series import written_out
from ssrel.symbolic.printing import Step, StepEquation, as_text, step_for_r

# The digits that a formula must share with numerical integration, which itself gives 9.
DIGITS = 8
# The integrand has a term for each number of components that hold, and the algebra slows with it.
MOST_COMPONENTS = 50
# Nearer than this to underflow, the terms of a numerical integral have too few digits left, and it
# counts as 0.
SMALLEST_INTEGRAL = 1e-250
# If 1 - R is below this, an error of 1% in it does not reach the digits of R that are compared.
SMALLEST_INFORMATIVE_FAILURE = 1e-6
MOST_DIGITS_FOR_TAIL = 150  # Terms that still cancel at this precision are taken to be equal.
SOLVE_SECONDS = 2  # of processor time, to find the x at which a function changes its formula

_CDF_NAMES = {"strength": "F_X", "stress": "F_Y", "upper": "F_Z"}
_LABELS = {"strength": "the strength", "stress": "the stress", "upper": "the upper stress"}

Cdfs = tuple[sp.Expr, ...]  # a distribution function for each of the system's roles
Ends = tuple[sp.Expr, sp.Expr]  # of an interval: the lower, and then the upper


class Conditioning(Enum):
    """The variable W on which the integral conditions."""

    STRESS = auto()  # the largest, if there are several
    BREAKING_LOAD = auto()  # the strength of the system as a whole
    STRENGTH = auto()  # for P(Y < X < Z)


class IntegrandParts(NamedTuple):
    """R is the integral of `chance` times the derivative of `cdf`."""

    chance: sp.Expr  # that the system works, given W = x
    cdf: sp.Expr  # of W


class ReliabilityProblem:
    """A model in SymPy's terms, with the parameters in `fixed` replaced by their values.

    Attributes
    ----------
    ranges, symbols
        The range and the symbol of each parameter that is not fixed, by name.
    counts
        The values of s and k, if the system has them.
    cdfs, supports
        For each role, its distribution function in `x` and the interval on which that applies.
        A fixed load has the function 1, from the load upwards.
    """

    def __init__(self, model: FormulaModel, fixed: Mapping[str, float] | None = None) -> None:
        self.model = model
        self.system = model.system
        self.labels = [_LABELS.get(label, label) for label in role_labels(model.system.roles)]
        self.fixed = dict(fixed or {})
        self.counts = _component_counts(model.system)

        free_names = sorted(name for name in model.parameters if name not in self.fixed)
        self.ranges = {name: model.ranges[name] for name in free_names}
        self.symbols = {
            name: real_symbol(name, positive=low >= 0) for name, (low, _) in self.ranges.items()
        }
        self.x = sp.Symbol("x", real=True)
        self.cdfs: Cdfs = tuple(map(self._cdf_of, model.distributions))
        self.supports = tuple(map(self._support_of, model.distributions))
        lows, highs = zip(*self.supports, strict=True)
        self.whole_support: Ends = (sp.Min(*lows), sp.Max(*highs))
        self._numerical_r: dict[tuple[tuple[str, float], ...], float] = {}

    def _cdf_of(self, distribution: Distribution) -> sp.Expr:
        if distribution.is_fixed_load:
            return sp.S.One
        cdf = written_out(self._in_own_symbols(distribution.expression))
        return cdf.doit() if cdf.has(sp.Sum, sp.Product) else cdf

    def _support_of(self, distribution: Distribution) -> Ends:
        if distribution.fixed_load is not None:
            return sp.Rational(repr(float(distribution.fixed_load))), sp.oo
        low, high = distribution.ends
        return self._in_own_symbols(low), self._in_own_symbols(high)

    def _in_own_symbols(self, expression: sp.Expr) -> sp.Expr:
        """The expression in symbols that know their signs, and with the fixed values put in."""
        by_name = {"x": self.x, **self.symbols}
        for name, value in self.fixed.items():
            by_name[name] = _as_sympy_number(value)
        replacements = {symbol: by_name[symbol.name] for symbol in expression.free_symbols}
        return expression.xreplace(replacements)

    @cached_property
    def cdf_names(self) -> Cdfs:
        """F_X(x) for a strength, F_Y(x) for a stress, F_Z(x) for the upper; numbered if many."""
        roles = self.system.roles
        numbered = zip(roles, role_numbers(roles), strict=True)
        return tuple(sp.Function(_CDF_NAMES[role] + number)(self.x) for role, number in numbered)

    @cached_property
    def extended_cdfs(self) -> Cdfs:
        """The functions on the whole support: each is 0 below its own support, and 1 above it."""
        if len(set(self.supports)) == 1:
            return self.cdfs
        return tuple(
            sp.Piecewise((0, self.x <= low), (cdf, self.x < high), (1, True))
            for cdf, (low, high) in zip(self.cdfs, self.supports, strict=True)
        )

    @cached_property
    def breakpoints(self) -> list[sp.Expr]:
        """The ends of the supports, and each x at which a function changes its formula."""
        breakpoints = {end for support in self.supports for end in support}
        for cdf in self.cdfs:
            for condition in as_piecewise(cdf).atoms(sp.Rel):
                if condition.has(self.x):
                    solve = partial(sp.solve, condition.lhs - condition.rhs, self.x)
                    breakpoints.update(attempt(SOLVE_SECONDS, solve, otherwise=[]))
        return list(sp.ordered(breakpoints))

    def breakpoints_in_order(self, point: Point) -> tuple[sp.Expr, ...]:
        """The breakpoints that are real at the point, from left to right."""
        positions = {cut: as_float(cut, point) for cut in self.breakpoints}
        real = [cut for cut, position in positions.items() if not math.isnan(position)]
        return tuple(sorted(real, key=lambda cut: positions[cut]))

    @cached_property
    def tails_outside(self) -> list[list[sp.Expr]]:
        """For each role, F(low) and 1 - F(high) at the finite ends, unless they are plainly 0."""
        tails = []
        for cdf, (low, high) in zip(self.cdfs, self.supports, strict=True):
            at_ends = [
                attempt(SOLVE_SECONDS, partial(tail.subs, self.x, end), otherwise=sp.S.Zero)
                for tail, end in ((cdf, low), (1 - cdf, high))
                if cdf != 1 and not end.is_infinite
            ]
            tails.append([tail for tail in at_ends if tail != 0 and not tail.has(sp.nan, sp.zoo)])
        return tails

    @staticmethod
    def size_of_tail(tail: sp.Expr, point: Point) -> float:
        """The size of one of `tails_outside`, or 0 if it has no value or its terms cancel."""
        compute = partial(evaluate, tail, point, most_digits=MOST_DIGITS_FOR_TAIL)
        size = abs(float(attempt(SOLVE_SECONDS, compute, otherwise=0.0)))
        return size if math.isfinite(size) else 0.0

    def mass_outside(self, point: Point) -> float:
        """How far R is in doubt, because the supports cut off tails too small to refuse."""
        mass = sum(self.size_of_tail(tail, point) for role in self.tails_outside for tail in role)
        return mass * self.counts.get("k", 1)

    def mass_beyond_floats(self, point: Point) -> float:
        """The chance of a value that floats cannot tell from an end of its support.

        A gamma variable with a shape of 0.01 is below 1e-308 about once in a thousand times. The
        numerical integral takes all such values to be equal, so it may be out by about so much.
        """
        mass = 0.0
        for distribution, cdf in zip(self.distributions_at(point), self.cdfs, strict=True):
            if cdf != 1:
                low, high = map(float, distribution.support())
                least = np.nextafter(low + sys.float_info.min, high)
                most = np.nextafter(high - sys.float_info.min, low)
                mass += float(np.nansum([distribution.cdf(least), distribution.sf(most)]))
        return mass

    @property
    def conditionings(self) -> list[Conditioning]:
        """The ways to write R as an integral, the most usual first."""
        if isinstance(self.system, Between):
            return [Conditioning.STRENGTH]
        if sp.S.One in self.cdfs:  # a fixed load has no density to average over
            return [Conditioning.BREAKING_LOAD]
        return [Conditioning.STRESS, Conditioning.BREAKING_LOAD]

    def integrand(self, conditioning: Conditioning, cdfs: Cdfs) -> IntegrandParts:
        """The integrand of R, in terms of any form of the distribution functions."""
        if not isinstance(self.system, Components):
            strength, stress, upper = cdfs
            return IntegrandParts(chance=stress * (1 - upper), cdf=strength)
        strengths = self.system.roles.count("strength")
        system_survival = _system_survival(self.system, cdfs[:strengths])
        largest_stress = sp.Mul(*cdfs[strengths:])
        if conditioning is Conditioning.STRESS:
            return IntegrandParts(chance=system_survival, cdf=largest_stress)
        return IntegrandParts(chance=largest_stress, cdf=1 - system_survival)

    def integral_step(self, conditioning: Conditioning) -> Step:
        """The step of a derivation that writes R as an integral."""
        chance, cdf = self.integrand(conditioning, self.cdf_names)
        variable, event = self._conditioning_in_words(conditioning)
        words = (
            f"Suppose that {variable} is x. Find the chance that {event}, and average it over x."
        )
        if cdf in self.cdf_names:
            density = sp.Function(cdf.name.replace("F", "f"))(self.x)
            words += f" Here {density.name} is the density, the derivative of {cdf.name}."
        else:
            density = sp.Derivative(cdf, self.x)
        return step_for_r(words, sp.Integral(chance * density, (self.x, *self.whole_support)))

    def _conditioning_in_words(self, conditioning: Conditioning) -> tuple[str, str]:
        """The variable W, and what must happen for the system to work when W = x."""
        if conditioning is Conditioning.STRENGTH:
            return "the strength", "the two stresses lie on either side of x"
        if conditioning is Conditioning.BREAKING_LOAD:
            return "the load that breaks the system", "every stress is below x"
        variable = "the largest stress" if self.system.roles.count("stress") > 1 else "the stress"
        s, k = self.counts["s"], self.counts["k"]
        if k == 1:
            return variable, "the strength exceeds x"
        return variable, f"at least {s} of the {k} strengths exceed x"

    def cdf_equations(self, cdfs: Cdfs) -> tuple[StepEquation, ...]:
        """F_X(x) = ..., and so on for each role."""
        return tuple(
            StepEquation(name, cdf) for name, cdf in zip(self.cdf_names, cdfs, strict=True)
        )

    def description(self) -> str:
        """The system, its distributions and the ranges of the parameters, in words."""
        parts = [f"system {self.system.name}"]
        for i, role in enumerate(self.system.roles):
            low, high = map(as_text, self.supports[i])
            if self.cdfs[i] == 1:
                parts.append(f"{role} fixed at {low}")
            else:
                equation = f"{self.cdf_names[i]} = {as_text(self.cdfs[i])}"
                parts.append(f"{role} {equation} for {low} < x < {high}")
        if self.ranges:
            ranges = [_range_in_words(name, *ends) for name, ends in self.ranges.items()]
            parts.append(", ".join(ranges))
        return "; ".join(parts)

    def as_read(self) -> list[str]:
        """How each distribution was read, unless it was written as F in plain notation."""
        roles = zip(self.labels, self.model.distributions, strict=True)
        return [f"{label} has {each.as_read}" for label, each in roles if each.as_read]

    def distributions_at(self, point: Point) -> list[ContinuousOrFixed]:
        """The frozen distribution of each role, at these values of the parameters."""
        values = {**self.fixed, **point}
        return [distribution.at(values) for distribution in self.model.distributions]

    def numerical_r(self, point: Point) -> float:
        """R by numerical integration, or NaN if that fails. Each point is integrated only once."""
        key = tuple(sorted(point.items()))
        if key not in self._numerical_r:
            distributions = self.distributions_at(point)
            self._numerical_r[key] = integrate_numerically(self.system, distributions)
        return self._numerical_r[key]


def integrate_numerically(system: System, distributions: Sequence[ContinuousOrFixed]) -> float:
    """R by numerical integration, even where a closed form is known, or NaN if that fails."""
    try:
        reliability = integral(system, distributions, works=True)
    except ConvergenceError:
        return math.nan
    return 0.0 if reliability < SMALLEST_INTEGRAL else reliability


def is_informative(reliability: float) -> bool:
    """Whether a wrong formula would show at this R, which it may not at 0 or very near 1."""
    return 0 < reliability < 1 - SMALLEST_INFORMATIVE_FAILURE


def real_symbol(name: str, positive: bool) -> sp.Symbol:
    """A real symbol, which is either known to be positive or of unknown sign."""
    return sp.Symbol(name, real=True, positive=True if positive else None)


def as_piecewise(function: sp.Expr) -> sp.Expr:
    """The function with each kink or jump written as a Piecewise."""
    return function.replace(
        lambda part: isinstance(part, sp.Abs | sp.sign | sp.Min | sp.Max),
        lambda part: part.rewrite(sp.Piecewise),
    )


def _system_survival(system: Components, cdfs: Cdfs) -> sp.Expr:
    """The chance that at least s of the k strengths exceed x."""
    s, k = system.s, system.k
    if s == 1:
        copies = k // len(cdfs)  # like components share one function
        return 1 - sp.Mul(*cdfs) ** copies
    if isinstance(system, Like):
        (cdf,) = cdfs
        binomial = [math.comb(k, j) * (1 - cdf) ** j * cdf ** (k - j) for j in range(s, k + 1)]
        return sp.Add(*binomial)

    # Take one component at a time. Entry j is the chance that exactly j of those so far hold.
    exactly = [sp.S.One]
    for cdf in cdfs:
        if_it_fails = [chance * cdf for chance in exactly] + [0]
        if_it_holds = [0] + [chance * (1 - cdf) for chance in exactly]
        exactly = [fails + holds for fails, holds in zip(if_it_fails, if_it_holds, strict=True)]
    return sp.Add(*exactly[s:])


def _component_counts(system: System) -> dict[str, int]:
    if not isinstance(system, Components):
        return {}
    if system.k > MOST_COMPONENTS:
        raise input_error("system", f"one of up to {MOST_COMPONENTS} components", system.name)
    return {"s": system.s, "k": system.k}


def _as_sympy_number(number: float) -> sp.Expr:
    """A fraction for a small multiple of 1/8, and a decimal of 40 digits for any other number.

    SymPy works out the powers of a fraction in full, which takes too long unless it is simple.
    """
    if abs(number) <= 100 and (8 * number).is_integer():
        return sp.Rational(number)
    return sp.Float(repr(number), 40)


def _range_in_words(name: str, low: float, high: float) -> str:
    if low == 0 and high == math.inf:
        return f"{name} > 0"
    return f"{low:g} < {name} < {high:g}"
