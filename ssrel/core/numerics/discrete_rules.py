"""Short Gauss rules that stand in for a distribution on many points.

The Gauss rule with m nodes has the same first 2m - 1 moments as the distribution, and so gives
nearly the same mean for any smooth function. Lanczos's iteration finds the recurrence of the
distribution's orthogonal polynomials, as a tridiagonal matrix. Its eigenvalues are the nodes, and
the squares of the first entries of its eigenvectors are the weights.

References
----------
Golub, G. H. and Welsch, J. H. (1969). Calculation of Gauss quadrature rules. Mathematics of
Computation 23, 221-230.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ssrel.core.types import Array

# A new direction that is this much shorter than the vector it came from is only rounding.
_NO_NEW_DIRECTION = 1e-12


class DiscreteRule(NamedTuple):
    """Values and their probabilities. The mean of h is the sum of `weights * h(values)`."""

    values: Array
    weights: Array


def gauss_rules(rule: DiscreteRule, sizes: Iterable[int]) -> Iterator[DiscreteRule]:
    """The Gauss rule of each of the rising `sizes`, or a shorter one if that is already exact."""
    basis = np.sqrt(rule.weights)[None]  # a row for each orthonormal polynomial so far
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    for size in sizes:
        while len(diagonal) < min(size, len(basis)):
            product = rule.values * basis[-1]
            diagonal.append(product @ basis[-1])
            # Take out what the basis already spans. A second pass removes the first's rounding.
            rest = product - basis @ product @ basis
            rest -= basis @ rest @ basis
            length = np.sqrt(rest @ rest)
            if length > _NO_NEW_DIRECTION * np.sqrt(product @ product):
                off_diagonal.append(length)
                basis = np.vstack([basis, rest / length])
        nodes, vectors = linalg.eigh_tridiagonal(
            diagonal, off_diagonal[: len(diagonal) - 1], lapack_driver="stev"
        )
        yield DiscreteRule(nodes, vectors[0] ** 2)
