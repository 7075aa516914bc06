"""The comparisons on which a model or a formula changes its form.

Pareto variables with the thresholds k1 and k2 have one R if k1 < k2, and another if k1 > k2. Each
such comparison is held as a *gap*, here k1 - k2. A point's *case* is the sign of every gap there.
A formula may be right in one case and wrong in the next, so each case needs trial points.
"""

import math
from itertools import combinations

import sympy as sp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evaluation.evalf import Point, as_float
from ssrel.symbolic.reliability_integral import ReliabilityProblem

Case = tuple[int, ...]  # the sign of each gap: -1, 0 or 1


def gaps_of(problem: ReliabilityProblem, claim: sp.Expr) -> list[sp.Expr]:
    """The gaps between the model's breakpoints and in the claim, unless they keep one sign."""
    breakpoints = [cut for cut in problem.breakpoints if not cut.is_infinite]
    gaps = [left - right for left, right in combinations(breakpoints, 2)]
    gaps += [relation.lhs - relation.rhs for relation in claim.atoms(sp.Rel)]
    gaps += [kink.args[0] for kink in claim.atoms(sp.Abs, sp.sign)]
    for extreme in claim.atoms(sp.Min, sp.Max):
        gaps += [left - right for left, right in combinations(extreme.args, 2)]

    parameters = set(problem.symbols.values())
    distinct = {-gap if gap.could_extract_minus_sign() else gap for gap in gaps}
    return [
        gap
        for gap in sp.ordered(distinct)
        if gap.free_symbols
        and gap.free_symbols <= parameters
        and not gap.has(sp.Sum, sp.Product, sp.Integral)
        and not is_never_negative(problem, gap)
        and not is_never_negative(problem, -gap)
    ]


def case_of(gaps: list[sp.Expr], point: Point) -> Case:
    """The sign of each gap at the point."""
    return tuple(_sign(gap, point) for gap in gaps)


def is_never_negative(problem: ReliabilityProblem, gap: sp.Expr) -> bool:
    """Whether the ranges alone keep a gap from being negative, as interval arithmetic shows."""
    if gap.is_extended_nonnegative or sp.together(gap).is_extended_nonnegative:
        return True
    intervals = {
        problem.symbols[name]: sp.AccumBounds(low, high)
        for name, (low, high) in problem.ranges.items()
    }
    try:
        bounds = gap.xreplace(intervals)
    except (TypeError, ValueError, NotImplementedError):  # a function that takes no interval
        return False
    least = bounds.min if isinstance(bounds, sp.AccumBounds) else bounds
    return bool(least.is_extended_nonnegative)


def points_of_equality(claim: sp.Expr, point: Point) -> list[dict[str, float]]:
    """The point moved onto each equation, such as a = b, for which the claim has its own case."""
    moved = []
    for equation in sp.ordered(claim.atoms(sp.Eq, sp.Ne)):
        if all(symbol.name in point for symbol in equation.free_symbols):
            unknown = min(equation.free_symbols, key=str)
            for solution in sp.solve(equation.lhs - equation.rhs, unknown):
                moved.append({**point, unknown.name: as_float(solution, point)})
    return moved


def is_point_of_equality(claim: sp.Expr, point: Point) -> bool:
    """Whether the point satisfies an equation for which the claim has a case of its own."""
    return any(
        _sign(equation.lhs - equation.rhs, point) == 0
        for equation in claim.atoms(sp.Eq, sp.Ne)
        if all(symbol.name in point for symbol in equation.free_symbols)
    )


def _sign(gap: sp.Expr, point: Point) -> int:
    """The sign, or 0 if the gap has no real value."""
    try:
        value = as_float(gap, point)
    except ConvergenceError:  # as when its terms cancel exactly
        return 0
    return 0 if value == 0 or math.isnan(value) else int(math.copysign(1, value))
