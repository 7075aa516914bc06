"""What is known of a node's value before any number is given, by interval arithmetic.

Each variable has a range. From the bounds of its arguments follow bounds for a sum, a product or
an increasing function. They may be wider than the truth, but they mostly settle a sign, and the
rewrites need signs: ln(a b) = ln a + ln b holds only for positive a and b.

References
----------
Moore, R. E. (1966). Interval Analysis. Prentice-Hall.
"""

import math
from typing import NamedTuple

import numpy as np

from ssrel.formulas.autodiff.graph import ONE, Node, factors, memoized, terms
from ssrel.formulas.autodiff.special import numerical_function

_INCREASING = ("exp", "expm1", "log", "log1p", "softplus")
_LOG_PROBABILITIES = ("log_complement", "log_ndtr", "log_gammainc", "log_gammaincc", "log_betainc")


class NodeBounds(NamedTuple):
    """Limits that a node's value lies between."""

    low: float
    high: float


def sign(node: Node) -> int:
    """1 if the value is never negative, -1 if it is never positive, and 0 if that is not known."""
    low, high = bounds(node)
    if low >= 0:
        return 1
    if high <= 0:
        return -1
    return 0


@memoized
@np.errstate(all="ignore")
def bounds(node: Node) -> NodeBounds:
    """Limits that the value lies between, whatever values the variables take."""
    if node.op == "leaf":
        return NodeBounds(*node.range)
    if node.op == "add":
        return _bounds_of_sum(node)
    if node.op == "multiply" and all(sign(factor) != 0 for factor in node.args):
        return _bounds_of_product(node)
    if node.op in _INCREASING:
        low, high = numerical_function(node.op)(np.array(bounds(node.args[0]))).tolist()
        # A logarithm has no value at a negative lower bound.
        return NodeBounds(-math.inf if math.isnan(low) else low, high)
    if node.op == "odds":
        return NodeBounds(0, math.inf)
    if node.op in _LOG_PROBABILITIES:
        return NodeBounds(-math.inf, 0)
    return NodeBounds(-math.inf, math.inf)


def _bounds_of_sum(node: Node) -> NodeBounds:
    constant = node.numbers[0]
    lows, highs = [], []
    for term, coefficient in terms(node):
        if term is not ONE:
            low, high = sorted(coefficient * end for end in bounds(term))
            lows.append(low)
            highs.append(high)
    return NodeBounds(sum(lows, constant), sum(highs, constant))


def _bounds_of_product(node: Node) -> NodeBounds:
    """For factors of known sign, the sizes multiply and so do the signs."""
    sizes = [np.sort(np.abs(bounds(factor)) ** power) for factor, power in factors(node)]
    smallest, largest = np.prod(sizes, axis=0).tolist()
    # Zero times infinity says nothing, and nor does a largest size that has underflowed to 0.
    if math.isnan(smallest):
        smallest = 0.0
    if math.isnan(largest) or largest == 0:
        largest = math.inf
    if math.prod(sign(factor) ** int(power) for factor, power in factors(node)) > 0:
        return NodeBounds(smallest, largest)
    return NodeBounds(-largest, -smallest)
