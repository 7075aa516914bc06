"""R by a second numerical integral, so that no formula is called wrong on the word of one.

It integrates the symbolic integrand in mpmath, and so shares no code with the package's own
quadrature. The range is cut at every breakpoint, since a density may jump or be infinite there.
"""

import math
from itertools import pairwise

import sympy as sp

from ssrel.symbolic.evaluation.evalf import Point, evaluate
from ssrel.symbolic.reliability_integral import DIGITS, ReliabilityProblem, as_piecewise


def second_integral(problem: ReliabilityProblem, point: Point, expected: float = math.nan) -> float:
    """R at the point, or a ConvergenceError. It is quicker if it gives the `expected` value."""
    cdfs = tuple(as_piecewise(cdf) for cdf in problem.extended_cdfs)
    chance, cdf = problem.integrand(problem.conditionings[0], cdfs)
    integrand = chance * cdf.diff(problem.x)
    pieces = [
        sp.Integral(integrand, (problem.x, low, high))
        for low, high in pairwise(problem.breakpoints_in_order(point))
    ]
    return float(evaluate(sp.Add(*pieces), point, DIGITS + 1, expected))
