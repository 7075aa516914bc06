"""The chance that something works, kept together with the chance that it fails.

The two add up to 1, but neither is found from the other. If R is 1 - 1e-20, a float holds it as
1, and 1 - R comes out as 0. So each is computed for itself, from positive terms.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Numbers


class Chances(NamedTuple):
    """The chances that a system or a component works and fails, each with all its digits."""

    works: Numbers
    fails: Numbers

    def pick(self, works: bool) -> Numbers:
        """The chance of working if `works` is true, and else the chance of failing."""
        return self.works if works else self.fails


def at_least(s: int, components: Iterable[tuple[Numbers, Numbers]]) -> Chances:
    """The chances that at least s independent components hold, and that fewer do.

    Each component is given by its own two chances. They are taken in turn, and each one that
    holds raises the count by one. This is the usual recursion for a Poisson binomial distribution.

    >>> at_least(1, [Chances(0.5, 0.5), Chances(0.75, 0.25)])
    Chances(works=np.float64(0.875), fails=np.float64(0.125))
    """
    enough: Numbers = 0.0
    exactly = None  # row j is the chance that exactly j have held so far, for j < s
    for holds, fails in components:
        if exactly is None:
            exactly = np.zeros((s, *np.shape(holds)))
            exactly[0] = 1
        one_more = exactly * holds
        enough = enough + one_more[-1]
        exactly *= fails
        exactly[1:] += one_more[:-1]
    assert exactly is not None, "a system has at least one component"
    return Chances(works=enough, fails=exactly.sum(axis=0))
