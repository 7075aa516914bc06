"""The inner part of a double integral, where it only adds up one of the model's densities.

A paper often starts from R = the double integral of f_X(x) f_Y(y) over y < x. To evaluate that
as it stands takes far too long. But the integral of a density is its distribution function, so
if algebra shows the inner integrand to be a multiple of one, a single integral is left.
"""

import sympy as sp

from ssrel.symbolic.reliability_integral import Ends, ReliabilityProblem, real_symbol


def with_inner_integrals_solved(problem: ReliabilityProblem, claim: sp.Expr) -> sp.Expr:
    """An equal formula, in which each inner integral of a density is replaced by its value."""

    def solve_inside(outer: sp.Integral) -> sp.Expr:
        *inner_limits, (variable, low, high) = outer.limits
        inside = sp.Integral(outer.function, *inner_limits) if inner_limits else outer.function
        solved = {
            inner: _solved(problem, inner, variable, (low, high))
            for inner in inside.atoms(sp.Integral)
            if len(inner.limits) == 1
        }
        return sp.Integral(inside.xreplace(solved), outer.limits[-1]) if solved else outer

    return claim.xreplace({outer: solve_inside(outer) for outer in claim.atoms(sp.Integral)})


def _solved(
    problem: ReliabilityProblem, inner: sp.Integral, outer_variable: sp.Symbol, outer_range: Ends
) -> sp.Expr:
    """Each limit must be the outer variable or an end of the support, so as to stay within it."""
    ((variable, start, end),) = inner.limits
    for cdf, (low, high) in zip(problem.cdfs, problem.supports, strict=True):
        cdf_at = {low: 0, high: 1, outer_variable: cdf.xreplace({problem.x: outer_variable})}
        if cdf == 1 or outer_range != (low, high) or not {start, end} <= set(cdf_at):
            continue
        y = real_symbol("inner variable", positive=bool(low.is_nonnegative))
        density = cdf.xreplace({problem.x: y}).diff(y)
        multiple = sp.simplify(inner.function.xreplace({variable: y}) / density)
        if not multiple.has(y):
            return multiple * (cdf_at[end] - cdf_at[start])
    return inner
