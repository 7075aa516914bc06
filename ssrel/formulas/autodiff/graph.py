"""Formulas as graphs in which equal parts are one node, and so cancel or are computed once.

SymPy reads a user's formula and derives closed forms. Numbers come from these graphs, which need
no import, take milliseconds to differentiate, and travel to a worker as data.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from ssrel.formulas.autodiff.special import kernel

REDUCTIONS = ("total", "peak")  # these turn a value for each observation into one for the sample
_VAST = 300  # a number beyond exp(_VAST) stays a power of e, so that its logarithm survives


class Node:
    """A leaf, a sum, a product or a function. Build one with this module's functions.

    A sum's `numbers` are its constant and its coefficients, a product's are its whole exponents,
    and a leaf's are its bounds. A `wide` node has a value for each observation.
    """

    def __init__(
        self, op: str, args: tuple["Node", ...], numbers: tuple[float, ...], name: str, wide: bool
    ) -> None:
        self.op, self.args, self.numbers, self.name, self.wide = op, args, numbers, name, wide
        self.names: frozenset[str] = frozenset([name] if name else []).union(
            *(arg.names for arg in args)
        )
        # Terms are sorted by this, so that every process adds them in the same order.
        self.order: int = zlib.crc32(repr((op, name, numbers, [a.order for a in args])).encode())

    def __reduce__(self) -> tuple[Any, ...]:
        return _node, (self.op, self.args, self.numbers, self.name, self.wide)

    @property
    def constant(self) -> float | None:
        """The value, if the node is a number."""
        return None if self.args or self.name else self.numbers[0]

    def __add__(self, other: "Node | float") -> "Node":
        return add([(self, 1), (node(other), 1)])

    def __sub__(self, other: "Node | float") -> "Node":
        return add([(self, 1), (node(other), -1)])

    def __rsub__(self, other: float) -> "Node":
        return add([(self, -1)], other)

    def __neg__(self) -> "Node":
        return add([(self, -1)])

    def __mul__(self, other: "Node | float") -> "Node":
        return multiply([(self, 1), (node(other), 1)])

    def __truediv__(self, other: "Node | float") -> "Node":
        return multiply([(self, 1), (node(other), -1)])

    def __rtruediv__(self, other: float) -> "Node":
        return multiply([(node(other), 1), (self, -1)])

    __radd__, __rmul__ = __add__, __mul__


_NODES: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _node(
    op: str, args: tuple[Node, ...], numbers: Iterable[float] = (), name: str = "", wide: Any = None
) -> Node:
    wide = op not in REDUCTIONS and any(arg.wide for arg in args) if wide is None else wide
    key = op, args, tuple(float(number) + 0.0 for number in numbers), name, wide
    return _NODES.get(key) or _NODES.setdefault(key, Node(*key))


def node(value: Node | float) -> Node:
    """A number as a node."""
    return value if isinstance(value, Node) else _node("add", (), [value])


ZERO, ONE = node(0), node(1)


def leaf(name: str, low: float = -math.inf, high: float = math.inf, *, wide: bool = False) -> Node:
    """A variable that lies between two bounds."""
    return _node("leaf", (), (low, high), name, wide)


def terms(total: Node) -> list[tuple[Node, float]]:
    """The terms of a sum with their coefficients. Its constant is a multiple of `ONE`."""
    if total.op != "add":
        return [(total, 1.0)]
    return [pair for pair in zip((ONE, *total.args), total.numbers, strict=True) if pair[1]]


def factors(product: Node) -> list[tuple[Node, float]]:
    """The factors of a product with their exponents."""
    if product.op != "multiply":
        return [(product, 1.0)]
    return list(zip(product.args, product.numbers, strict=True))


def _sorted(counts: dict[Node, float]) -> tuple[tuple[Node, ...], list[float]]:
    kept = sorted((part for part in counts if counts[part]), key=lambda part: part.order)
    return tuple(kept), [counts[part] for part in kept]


def add(parts: Iterable[tuple[Node, float]], constant: float = 0.0) -> Node:
    """The sum of nodes, each times a number."""
    counts = {ONE: constant}
    for part, times in parts:
        for term, coefficient in terms(part) if times else ():
            counts[term] = counts.get(term, 0) + times * coefficient
    constant = counts.pop(ONE)
    args, coefficients = _sorted(counts)
    if not constant and coefficients == [1]:
        return args[0]
    return _node("add", args, [constant, *coefficients])


def multiply(parts: Iterable[tuple[Node, float]]) -> Node:
    """The product of nodes, each to a whole power."""
    counts: dict[Node, float] = {}
    scale = 1.0
    for part, times in parts:
        if part is ZERO and times > 0:
            return ZERO
        if len(pairs := terms(part) or [(ONE, 0.0)]) == 1:
            part, coefficient = pairs[0]
            if (
                times != 1
                and coefficient
                and abs(size := times * math.log(abs(coefficient))) > _VAST
            ):
                vast, coefficient = call("exp", node(size)), math.copysign(1, coefficient)
                counts[vast] = counts.get(vast, 0) + 1
            scale *= coefficient if times == 1 else _folded("power", coefficient, times)
        for factor, exponent in factors(part):
            counts[factor] = counts.get(factor, 0) + times * exponent
    args, exponents = _sorted(counts | {ONE: 0})
    if not args:
        return node(scale)
    return add([(args[0] if exponents == [1] else _node("multiply", args, exponents), scale)])


def _folded(op: str, *numbers: Any) -> float:
    with np.errstate(all="ignore"):
        return float(kernel(op)(*map(np.float64, numbers)))


def call(op: str, *args: Node) -> Node:
    """The function that `kernel` knows by that name."""
    if op == "exp" and _VAST < abs(args[0].constant or 0) < math.inf:
        return _node(op, args)
    if op not in REDUCTIONS and all(arg.constant is not None for arg in args):
        return node(_folded(op, *(arg.constant for arg in args)))
    return _node(op, args)


def walk(*roots: Node) -> list[Node]:
    """Every node under the roots, each after its arguments."""
    seen: dict[Node, None] = {}

    def visit(each: Node) -> None:
        if each not in seen:
            for arg in each.args:
                visit(arg)
            seen[each] = None

    for root in roots:
        visit(root)
    return list(seen)


def rebuilt(root: Node, changes: Mapping[Node, Node], build: Callable[..., Node]) -> Node:
    """`root` with some parts changed. `build(node, *arguments)` makes each node above them."""
    new = dict(changes)
    for each in walk(root):
        if each not in new:
            new[each] = build(each, *(new[arg] for arg in each.args))
    return new[root]
