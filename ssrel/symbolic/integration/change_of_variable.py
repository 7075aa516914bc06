"""An integral in a new variable t, and the two ways to solve it there, with their steps.

The integral of chance(x) dF(x) keeps its form under a substitution: it is that of chance(t) dF(t).
So only the distribution functions and the two limits need to be rewritten.
"""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.attempts import attempt
from ssrel.symbolic.evaluation.evalf import Point, as_float
from ssrel.symbolic.integration import integral_table
from ssrel.symbolic.integration.algebra import coefficients_by_kernel, split_powers, u
from ssrel.symbolic.integration.known_results import quote
from ssrel.symbolic.integration.substitutions import Substitution
from ssrel.symbolic.printing import R, Step, StepEquation, limit_in_words
from ssrel.symbolic.reliability_integral import (
    Cdfs,
    Conditioning,
    Ends,
    ReliabilityProblem,
    real_symbol,
)

# A limit that takes more processor time than this belongs to an unpromising substitution.
LIMIT_SECONDS = 0.5
# Longer working would fill the page, and teach no more.
MOST_TERMS_SHOWN = 8
MOST_INTEGRALS_SHOWN = 4


class WorkedIntegral(NamedTuple):
    """A candidate for an integral, with the steps that led to it."""

    formula: sp.Expr
    steps: list[Step]
    quoted: bool = False


@dataclass
class ChangeOfVariable:
    """The integral over one piece of the range, in a variable `t` from `low` to `high`."""

    problem: ReliabilityProblem
    t: sp.Symbol
    t_of_x: sp.Expr
    is_increasing: bool  # whether t rises with x
    cdfs: Cdfs  # in t
    low: sp.Expr
    high: sp.Expr

    def integrate_by_terms(
        self, conditioning: Conditioning, ask_sympy: bool, is_all_of_r: bool
    ) -> WorkedIntegral | None:
        """Multiply out, and integrate each term. None if any of them cannot be integrated."""
        chance, cdf = self.problem.integrand(conditioning, self.cdfs)
        derivative = cdf.diff(self.t)
        # Where t falls as x rises, putting the limits in order changes the sign.
        density = split_powers(derivative if self.is_increasing else -derivative, self.t)
        coefficients = coefficients_by_kernel(chance * density, self.t)

        integrals = {}
        for kernel in coefficients:
            integral = self._integrate_kernel(kernel, ask_sympy)
            if integral is None:
                return None
            integrals[kernel] = integral

        steps = [
            *self.substitution_steps(),
            self._multiplying_step(coefficients, is_all_of_r),
            self._integrating_step(integrals),
        ]
        terms = [coefficients[kernel] * integral for kernel, integral in integrals.items()]
        return WorkedIntegral(sp.Add(*terms), steps)

    def quote_known_result(self) -> WorkedIntegral | None:
        """P(Y < X), if on the scale of t the two variables are a pair for which it is known."""
        result = quote(self.cdfs, self.t, (self.low, self.high))
        if result is None:
            return None
        words = (
            f"On the scale of {self.t}, {result.description}. "
            "For such a pair R is known, and is quoted here."
        )
        formula = result.strength_larger if self.is_increasing else result.stress_larger
        return WorkedIntegral(formula, [*self.substitution_steps(), Step(words)], quoted=True)

    def _integrate_kernel(self, kernel: sp.Expr, ask_sympy: bool) -> sp.Expr | None:
        integral = integral_table.look_up(kernel, self.t, self.low, self.high)
        if integral is None and ask_sympy:
            integral = sp.integrate(kernel, (self.t, self.low, self.high), conds="none")
        if integral is None or integral.has(sp.Integral, sp.nan, sp.zoo, sp.oo):
            return None
        return integral.replace(_may_be_elementary, sp.hyperexpand)

    def _unevaluated(self, kernel: sp.Expr) -> sp.Integral:
        return sp.Integral(kernel, (self.t, self.low, self.high))

    def substitution_steps(self) -> list[Step]:
        """The step that introduces t, or no step if t is x itself."""
        if self.t_of_x == self.problem.x:
            return []
        start, end = (self.low, self.high) if self.is_increasing else (self.high, self.low)
        words = (
            f"Substitute {self.t}, which runs from {limit_in_words(start)} "
            f"to {limit_in_words(end)} as x rises."
        )
        definition = StepEquation(self.t, self.t_of_x)
        return [Step(words, (definition, *self.problem.cdf_equations(self.cdfs)))]

    def _multiplying_step(self, coefficients: dict[sp.Expr, sp.Expr], is_all_of_r: bool) -> Step:
        count = len(coefficients)
        words = f"Multiply out, which gives {count} terms." if count > 1 else "Simplify."
        if count > MOST_TERMS_SHOWN:
            return Step(words)
        terms = [coefficients[kernel] * self._unevaluated(kernel) for kernel in coefficients]
        left_side = R if is_all_of_r else None
        return Step(words, (StepEquation(left_side, sp.Add(*terms)),))

    def _integrating_step(self, integrals: dict[sp.Expr, sp.Expr]) -> Step:
        words = "Integrate each term." if len(integrals) > 1 else "Integrate."
        if len(integrals) > MOST_INTEGRALS_SHOWN:
            words += f" Here are the first {MOST_INTEGRALS_SHOWN}."
        shown = list(integrals)[:MOST_INTEGRALS_SHOWN]
        equations = [StepEquation(self._unevaluated(kernel), integrals[kernel]) for kernel in shown]
        return Step(words, tuple(equations))


def change_variable(
    problem: ReliabilityProblem, substitution: Substitution, ends: Ends, point: Point
) -> ChangeOfVariable | None:
    """Make the substitution for x between the `ends`. None if its limits cannot be found.

    Signs and directions are read from the values at `point`, where algebra might not settle them.
    """
    x = problem.x
    left, right = ends
    u_of_x = substitution.u_of_x
    start = attempt(LIMIT_SECONDS, lambda: _limit(u_of_x, x, left, from_above=True), None)
    end = attempt(LIMIT_SECONDS, lambda: _limit(u_of_x, x, right, from_above=False), None)
    if start is None or end is None:
        return None
    try:
        return _with_limits(problem, substitution, start, end, point)
    except (ConvergenceError, AttributeError, TypeError):  # a limit that is no real number
        return None


def _with_limits(
    problem: ReliabilityProblem,
    substitution: Substitution,
    start: sp.Expr,
    end: sp.Expr,
    point: Point,
) -> ChangeOfVariable:
    """The change of variable, given that u runs from `start` to `end` as x rises."""
    start_value = as_float(start, point)
    end_value = as_float(end, point)
    # Powers of a positive variable simplify best, so t is -u where u is negative throughout.
    is_negative = max(start_value, end_value) <= 0
    is_positive = min(start_value, end_value) >= 0
    sign = -1 if is_negative else 1

    t_of_x = sign * substitution.u_of_x
    t = real_symbol(_variable_name(problem, t_of_x), positive=is_positive or is_negative)
    cdfs = tuple(split_powers(cdf.xreplace({u: sign * t}), t) for cdf in substitution.cdfs)
    is_increasing = sign * start_value < sign * end_value
    low, high = (start, end) if is_increasing else (end, start)
    return ChangeOfVariable(problem, t, t_of_x, is_increasing, cdfs, sign * low, sign * high)


def _variable_name(problem: ReliabilityProblem, t_of_x: sp.Expr) -> str:
    """The name that the reader sees for t, which must not be that of a parameter."""
    if t_of_x == problem.x:
        return "x"
    return next(name for name in ("u", "w", "u_") if name not in problem.symbols)


def _limit(function: sp.Expr, x: sp.Symbol, end: sp.Expr, from_above: bool) -> sp.Expr:
    """The limit of the function as x nears `end`, from above or from below."""
    side = 1 if from_above else -1
    n = sp.Dummy(positive=True)  # which tends to infinity
    x_of_n = -side * n if end.is_infinite else end + side / n
    function_of_n = function.xreplace({x: x_of_n})

    # Putting in infinity is far quicker than `limit`, and is enough unless it gives 0/0 or such.
    value = function_of_n.subs(n, sp.oo)
    if value in (sp.oo, -sp.oo) or not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return value
    return sp.limit(function_of_n, n, sp.oo)


def _may_be_elementary(part: sp.Basic) -> bool:
    """Whether it is a hypergeometric function with rational parameters, as ln and arctan are."""
    if not isinstance(part, sp.hyper):
        return False
    return all(parameter.is_Rational for parameter in part.ap + part.bq)
