"""A graph as a function of some coordinates, with its exact gradient and Hessian.

Here the coordinates run along the first axis of an array, and the replications along the rest.
NumPy is then fast on many small problems, since its inner loops run over the replications.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ssrel.core.types import Array, Indices, Numbers
from ssrel.formulas.autodiff.calculus import derivative
from ssrel.formulas.autodiff.evaluator import Program
from ssrel.formulas.autodiff.fast_rewrites import as_moments, fast_form
from ssrel.formulas.autodiff.graph import Node

# The value of each variable of a graph, by its name. An array's last axis is for the observations,
# and has length 1 if the variable has one value for a whole sample.
Inputs = Mapping[str, Numbers]

# What a program has worked out from the data alone, and need not work out again at each step.
Prepared = list[Numbers | None]


class Derivatives(NamedTuple):
    """A function's value, gradient and Hessian."""

    value: Array
    gradient: Array
    hessian: Array


class SmoothFunction:
    """A function of the coordinates in `names`. Its `by_products` are found with its value."""

    def __init__(
        self,
        graph: Node,
        names: Sequence[str],
        by_products: Sequence[Node] = (),
        is_fast: bool = False,
    ) -> None:
        self.names = tuple(names)
        self.graph = graph
        self._by_products = by_products
        self._is_fast = is_fast

    @cached_property
    def fast(self) -> "SmoothFunction":
        """The same function in a cheaper form, which may overflow."""
        by_products = [fast_form(graph) for graph in self._by_products]
        return SmoothFunction(fast_form(self.graph), self.names, by_products, is_fast=True)

    @cached_property
    def value_program(self) -> Program:
        """The program for the value, and then the by-products."""
        return Program([self.graph, *self._by_products], self.names)

    @cached_property
    def derivative_program(self) -> Program:
        """The program for the value, the gradient, and the Hessian's upper triangle by rows."""
        gradient = [derivative(self.graph, name) for name in self.names]
        outputs = [self.graph, *gradient]
        for row, slope in enumerate(gradient):
            outputs += [derivative(slope, name) for name in self.names[row:]]
        if self._is_fast:
            outputs = [as_moments(output, self.names) for output in outputs]
        return Program(outputs, self.names)

    def _as_inputs(self, points: Array) -> dict[str, Array]:
        return dict(zip(self.names, points[..., None], strict=True))

    def value_and_by_products(self, inputs: Inputs, points: Array) -> tuple[Array, Array]:
        """The value at each column of `points`, and a row for each by-product."""
        outputs = self.value_program({**inputs, **self._as_inputs(points)})
        table = _stacked(outputs, (points.shape[1], 1))
        return table[0], table[1:]

    def prepare(self, inputs: Inputs) -> Prepared:
        """Do the part of `derivatives` that is the same at every point."""
        return self.derivative_program.prepare(inputs)

    def derivatives(self, prepared: Prepared, points: Array) -> Derivatives:
        """The value, gradient and Hessian at each point."""
        outputs = self.derivative_program.finish(prepared, self._as_inputs(points))
        table = _stacked(outputs, np.broadcast(points[0, ..., None], outputs[0]).shape)
        size = len(self.names)
        triangle = table[1 + size :]
        return Derivatives(table[0], table[1 : 1 + size], triangle[_places_in_triangle(size)])


def _stacked(outputs: Sequence[Numbers], shape: tuple[int, ...]) -> Array:
    """A program's outputs as the rows of one array, without their axis for the observations."""
    table = np.empty((len(outputs), *shape))
    for row, output in zip(table, outputs, strict=True):
        row[...] = output
    return table[..., 0]


@lru_cache
def _places_in_triangle(size: int) -> Indices:
    """The place of each entry of a symmetric matrix in the list of its upper triangle."""
    places = np.zeros((size, size), np.intp)
    places[np.triu_indices(size)] = range(size * (size + 1) // 2)
    return np.maximum(places, places.T)
