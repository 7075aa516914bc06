"""R by a second numerical integral, so that no formula is called wrong on the word of one.

It applies mpmath's tanh-sinh rule to the symbolic integrand, and so shares no code with the
package's own quadrature. The range is cut at every breakpoint and at a few quantiles of each
distribution, so that the rule meets no kink and misses no peak. The density is integrated by itself
too, and the result counts only if that gives 1.
"""

import math

import mpmath
import numpy as np
import sympy as sp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evaluation.evalf import Point, as_float
from ssrel.symbolic.evaluation.series import MpNumber
from ssrel.symbolic.evaluation.tree_walk import as_function
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem, as_piecewise

_QUANTILE_LEVELS = (1e-4, 0.5, 1 - 1e-4)  # the middle of a distribution, and its two tails
_WORKING_DIGITS = 40  # many more than are compared, because the terms of 1 - F may cancel
_HIGHEST_DEGREE = 4  # of the rule. Each further degree doubles the work.
_MASS_TOLERANCE = 10.0 ** -(DIGITS + 1)


def second_integral(problem: ReliabilityProblem, point: Point) -> float:
    """R at the point, or NaN if the rule cannot be trusted there."""
    cdfs = tuple(as_piecewise(cdf) for cdf in problem.extended_cdfs)
    chance, cdf = problem.integrand(problem.conditionings[0], cdfs)
    density = cdf.diff(problem.x)
    edges = _edges(problem, point)
    reliability = _integrate(chance * density, problem.x, point, edges)
    mass = _integrate(density, problem.x, point, edges)
    return reliability if abs(mass - 1) < _MASS_TOLERANCE else math.nan


def _edges(problem: ReliabilityProblem, point: Point) -> list[float]:
    """The values of x at which the range of integration is cut, in order."""
    cuts = {as_float(cut, point) for cut in problem.breakpoints}
    with np.errstate(all="ignore"):
        for distribution in problem.distributions_at(point):
            quantiles = distribution.ppf(np.array(_QUANTILE_LEVELS))
            cuts.update(np.ravel(quantiles).tolist())
    low, high = (as_float(end, point) for end in problem.whole_support)
    return sorted(cut for cut in cuts if low <= cut <= high)


def _integrate(integrand: sp.Expr, x: sp.Symbol, point: Point, edges: list[float]) -> float:
    function = as_function(integrand, point, x)

    def finite_integrand(node: MpNumber) -> MpNumber:
        # The rule has nodes extremely near the ends, where the formula may have no value.
        try:
            value = function(node)
        except (ArithmeticError, ValueError, ConvergenceError):
            return 0
        return value if mpmath.isfinite(value) else 0

    with mpmath.workdps(_WORKING_DIGITS):
        return float(mpmath.quad(finite_integrand, edges, maxdegree=_HIGHEST_DEGREE).real)
