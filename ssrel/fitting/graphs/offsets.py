"""Values as offsets from an origin among the data, so that shared digits cost nothing.

The values 1e11 + 0.3 and 1e11 + 0.7 have logarithms that agree in twelve digits, which leaves only
four for the fit. Their difference is exact, however. So a fit takes one of the values as its origin
x0, and works with the offset t of each x:

    t = x - x0                                  in general
    t = ln(x / x0) = log1p((x - x0) / x0)       where x must be positive

A location is written as x0 plus a small part, and a scale as x0 times a factor
(reparametrization.py). Then x0 cancels in the graph of x - location or of ln x - ln scale, before
any number is put in. R is the same for the offsets as for the values, since t rises with x.

Each scale has its two maps twice: for arrays of numbers, and for graphs.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from ssrel.core.types import Array
from ssrel.formulas.autodiff.graph import ZERO, Node, as_node, call, variable
from ssrel.formulas.autodiff.stable_rewrites import exp, log, sign, where
from ssrel.formulas.distribution_graphs import DistributionGraphs

# The variable of a distribution of offsets. A frozen distribution knows its variable as x.
OFFSET = variable("x", per_observation=True)

# As x / x0 nears 0, x - x0 rounds to -x0, and at this distance log1p has lost about four digits.
# Further out the plain ln x - ln x0 is used, which has no digits to lose there.
_FAR = 10.0

# The plain form takes half the time, which counts in a study. It still has ten digits at an offset
# of this size, so log1p is skipped unless a sample begins and ends closer to its origin.
_CLOSE = 1e-4


class OffsetScale(ABC):
    """A way to measure values from an origin."""

    origin: Node  # the variable that holds x0

    @abstractmethod
    def offsets(self, x: Array, origin: Array) -> Array:
        """The offset of each value."""

    @abstractmethod
    def values(self, offsets: Array, origin: Array) -> Array:
        """The value at each offset."""

    @abstractmethod
    def offset_graph(self, x: Node) -> Node:
        """The offset of a graph, in a form from which an x0 inside that graph cancels."""

    @abstractmethod
    def measured_offset_graph(self, x: Node) -> Node:
        """The offset of a variable, in a form that subtracts x0 before it does anything else."""

    @abstractmethod
    def value_graph(self, offset: Node) -> Node:
        """The value at an offset."""

    @abstractmethod
    def log_stretch(self, offset: Node) -> Node:
        """ln(dx/dt), by which the log density of the offsets exceeds that of the values."""


class LinearScale(OffsetScale):
    """t = x - x0."""

    origin = variable("origin of x")

    def offsets(self, x: Array, origin: Array) -> Array:
        return x - origin

    def values(self, offsets: Array, origin: Array) -> Array:
        return origin + offsets

    def offset_graph(self, x: Node) -> Node:
        return x - self.origin

    def measured_offset_graph(self, x: Node) -> Node:
        return call("pair", x, -self.origin)

    def value_graph(self, offset: Node) -> Node:
        return self.origin + offset

    def log_stretch(self, offset: Node) -> Node:
        return ZERO


class LogScale(OffsetScale):
    """t = ln(x / x0)."""

    origin = variable("origin of ln x", 0)

    def offsets(self, x: Array, origin: Array) -> Array:
        plain = np.log(x) - np.log(origin)
        first_and_last = plain[..., [0, -1]]
        if not (abs(first_and_last) < _CLOSE).all(axis=-1).any():
            return plain
        near = np.log1p((x - origin) / origin)
        return np.where(abs(plain) < _FAR, near, plain)

    def values(self, offsets: Array, origin: Array) -> Array:
        return origin * np.exp(offsets)

    def offset_graph(self, x: Node) -> Node:
        return log(x, positive=True) - log(self.origin)

    def measured_offset_graph(self, x: Node) -> Node:
        near = call("log1p", (x - self.origin) / self.origin)
        return where(near + _FAR, near, self.offset_graph(x))

    def value_graph(self, offset: Node) -> Node:
        return self.origin * exp(offset)

    def log_stretch(self, offset: Node) -> Node:
        return log(self.origin) + offset


LINEAR = LinearScale()
LOGARITHMIC = LogScale()


def offset_scale(graphs: DistributionGraphs) -> OffsetScale:
    """The logarithmic scale if the support is fixed and positive, and else the linear one."""
    if sign(graphs.x) > 0 and graphs.support.high.constant is not None:
        return LOGARITHMIC
    return LINEAR


def offset_of_end(scale: OffsetScale, end: Node) -> Node:
    """The offset of an end of a support. An infinite one stays a plain number."""
    offset = scale.offset_graph(end)
    if offset.op == "add" and math.isinf(offset.numbers[0]):
        return as_node(offset.numbers[0])
    return offset
