"""Data as terms of a log-likelihood. Censoring, counts and records differ only in their terms.

    kind                 each observation adds its weight times
    density              ln f(x)
    right-censored       ln S(x), where S = 1 - F
    left-censored        ln F(x)
    interval-censored    ln(F(upper) - F(x))
    squared-error        -(F(x) - target)^2, which makes least squares a maximum like any other

For example, a test of n units that stops at the r-th failure has a density term for the r values,
and a right-censored term for the last of them with the weight n - r.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ssrel.core.types import Array, Flags, Numbers
from ssrel.formulas.autodiff.graph import Node, variable

KINDS = ("density", "right-censored", "left-censored", "interval-censored", "squared-error")


@dataclass(frozen=True, eq=False)
class Term:
    """Observations of one kind.

    Attributes
    ----------
    kind : str
        One of `KINDS`.
    x : array
        The values, with the shape (n,) or (replications, n). Each lies inside the support, even
        where its weight is 0.
    weight : number or array
        It broadcasts against `x`, and may be 0 or negative.
    upper : array, optional
        The upper ends of an interval-censored term.
    target : array, optional
        What F(x) is compared with in a squared-error term.
    """

    kind: str
    x: Array
    weight: Numbers | Flags = 1.0
    upper: Array | None = None
    target: Array | None = None

    def transformed(self, function: Callable[[Array], Array]) -> "Term":
        """The same term, with `function` applied to its values."""
        upper = None if self.upper is None else function(self.upper)
        return replace(self, x=function(self.x), upper=upper)


# The terms of each role's sample. A role that was not measured has none.
Data = Sequence[Sequence[Term]]


class TermLayout(NamedTuple):
    """A term without its numbers: it holds the names under which a graph will look them up.

    Data with the same layout share one graph, however many values they have.
    """

    kind: str
    x: str
    weight: Node
    upper: str = ""
    target: str = ""

    @property
    def size(self) -> Node:
        """The number of observations."""
        return variable(size_name(self.x), 0)


def size_name(array: str) -> str:
    """The name of the variable that holds the length of an array of values."""
    return f"size of {array}"
