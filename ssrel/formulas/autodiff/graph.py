"""Formulas as graphs, in which equal parts are one node.

A node is a variable, a sum, a product, or a function of other nodes. Sums and products are kept
in one standard form,

    sum     = c0 + c1 * term1 + c2 * term2 + ...      (a number is a sum with no terms)
    product = factor1^n1 * factor2^n2 * ...           (each n is a whole number)

and no node is ever built twice, which is known as hash-consing. So two parts are equal exactly
when they are the same object. They cancel as the graph is built, and what remains is computed
once.

>>> x, a = variable("x"), variable("a")
>>> (a * x + 1) - x * a is ONE
True
"""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from ssrel.formulas.autodiff.special import numerical_function

# The operations that turn a value for each observation into one value for the whole sample.
_REDUCTIONS = ("total", "peak")

# A float ends at about exp(709). A number beyond exp(300) stays a power of e, so that its
# logarithm survives. The product of two numbers below that limit is still a float.
_LARGEST_LOG = 300

# A node may be reached along many paths, so a recursive function of nodes must keep its results.
# The limit holds the graphs of many models, and lets old ones be freed in the end.
memoized = lru_cache(maxsize=2**14)


class Node:
    """One part of a formula. Build it with this module's functions, or with + - * /.

    Attributes
    ----------
    op : str
        "leaf" for a variable, "add", "multiply", or the name of a function.
    args : tuple of Node
        The terms, the factors, or the function's arguments.
    numbers : tuple of float
        A sum's constant and then its coefficients, a product's exponents, or a variable's range.
    name : str
        A variable's name, and "" for any other node.
    per_observation : bool
        Whether it has a value for each observation, as x has, or one for a whole sample, as a
        parameter has. The second kind costs next to nothing.
    names : frozenset of str
        The names of all the variables that it depends on.
    order : int
        A checksum by which terms and factors are sorted, so that every process adds them in the
        same order and rounds alike. To rename an operation is to change that order.
    """

    def __init__(
        self,
        op: str,
        args: tuple["Node", ...],
        numbers: tuple[float, ...],
        name: str,
        per_observation: bool,
    ) -> None:
        self.op = op
        self.args = args
        self.numbers = numbers
        self.name = name
        self.per_observation = per_observation
        own_names = frozenset([name] if name else [])
        self.names: frozenset[str] = own_names.union(*(arg.names for arg in args))
        description = repr((op, name, numbers, [arg.order for arg in args]))
        self.order: int = zlib.crc32(description.encode())

    def __reduce__(self) -> tuple[Callable[..., "Node"], tuple[object, ...]]:
        # A node that is unpickled in a worker must also be the only one of its kind there.
        return _unique_node, (self.op, self.args, self.numbers, self.name, self.per_observation)

    @property
    def constant(self) -> float | None:
        """The value, if the node is a number."""
        return None if self.args or self.name else self.numbers[0]

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest value of a variable."""
        low, high = self.numbers
        return low, high

    def __add__(self, other: "Node | float") -> "Node":
        return add([(self, 1), (as_node(other), 1)])

    def __sub__(self, other: "Node | float") -> "Node":
        return add([(self, 1), (as_node(other), -1)])

    def __rsub__(self, other: float) -> "Node":
        return add([(self, -1)], constant=other)

    def __neg__(self) -> "Node":
        return add([(self, -1)])

    def __mul__(self, other: "Node | float") -> "Node":
        return multiply([(self, 1), (as_node(other), 1)])

    def __truediv__(self, other: "Node | float") -> "Node":
        return multiply([(self, 1), (as_node(other), -1)])

    def __rtruediv__(self, other: float) -> "Node":
        return multiply([(as_node(other), 1), (self, -1)])

    __radd__ = __add__
    __rmul__ = __mul__


_EXISTING_NODES: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()


def _unique_node(
    op: str,
    args: tuple[Node, ...],
    numbers: Iterable[float] = (),
    name: str = "",
    per_observation: bool | None = None,
) -> Node:
    """The one node with these contents, which is made if it does not exist yet."""
    if per_observation is None:
        per_observation = op not in _REDUCTIONS and any(arg.per_observation for arg in args)
    floats = tuple(float(number) + 0.0 for number in numbers)  # the sum turns -0.0 into 0.0
    contents = (op, args, floats, name, per_observation)
    existing = _EXISTING_NODES.get(contents)
    if existing is not None:
        return existing
    return _EXISTING_NODES.setdefault(contents, Node(*contents))


def as_node(value: Node | float) -> Node:
    """A number as a node. A node is returned as it is."""
    return value if isinstance(value, Node) else _unique_node("add", (), [value])


ZERO = as_node(0)
ONE = as_node(1)


def variable(
    name: str, low: float = -math.inf, high: float = math.inf, *, per_observation: bool = False
) -> Node:
    """A variable that lies between `low` and `high`. The rewrites learn its sign from those."""
    return _unique_node("leaf", (), (low, high), name, per_observation)


def terms(node: Node) -> list[tuple[Node, float]]:
    """A node read as a sum: each term with its coefficient. The constant is a multiple of `ONE`."""
    if node.op != "add":
        return [(node, 1.0)]
    pairs = zip((ONE, *node.args), node.numbers, strict=True)
    return [(term, coefficient) for term, coefficient in pairs if coefficient != 0]


def factors(node: Node) -> list[tuple[Node, float]]:
    """A node read as a product: each factor with its exponent."""
    if node.op != "multiply":
        return [(node, 1.0)]
    return list(zip(node.args, node.numbers, strict=True))


def _in_standard_order(numbers: dict[Node, float]) -> tuple[tuple[Node, ...], list[float]]:
    """The parts that have not cancelled, and their coefficients or exponents."""
    parts = [part for part, number in numbers.items() if number != 0]
    parts.sort(key=lambda part: part.order)
    return tuple(parts), [numbers[part] for part in parts]


def add(parts: Iterable[tuple[Node, float]], constant: float = 0.0) -> Node:
    """The sum of nodes, each times a number. Inner sums are opened, and like terms collected."""
    collected = {ONE: constant}
    for part, multiplier in parts:
        if multiplier == 0:
            continue
        for term, coefficient in terms(part):
            collected[term] = collected.get(term, 0) + multiplier * coefficient
    constant = collected.pop(ONE)
    args, coefficients = _in_standard_order(collected)
    if constant == 0 and coefficients == [1]:
        return args[0]
    return _unique_node("add", args, [constant, *coefficients])


def multiply(parts: Iterable[tuple[Node, float]]) -> Node:
    """The product of nodes, each to a whole power. All numbers are gathered in front of it."""
    collected: dict[Node, float] = {}
    number_in_front = 1.0
    for part, power in parts:
        if part is ZERO and power > 0:
            return ZERO
        coefficient, rest = _split_off_coefficient(part)
        if coefficient != 1 and power != 1:
            log_size = power * math.log(abs(coefficient)) if coefficient else 0.0
            if abs(log_size) > _LARGEST_LOG:
                # c^n = sign(c)^n * exp(n ln|c|), and `call` leaves that exponential as it is.
                size = call("exp", as_node(log_size))
                collected[size] = collected.get(size, 0) + 1
                coefficient = math.copysign(1, coefficient)
            coefficient = _value_of("power", coefficient, power)
        number_in_front *= coefficient
        for factor, exponent in factors(rest):
            collected[factor] = collected.get(factor, 0) + power * exponent
    collected.pop(ONE, None)
    args, exponents = _in_standard_order(collected)
    if not args:
        return as_node(number_in_front)
    product = args[0] if exponents == [1] else _unique_node("multiply", args, exponents)
    return add([(product, number_in_front)])


def _split_off_coefficient(node: Node) -> tuple[float, Node]:
    """c and t, where the node is c * t. A sum of several terms stays whole, with c = 1."""
    match terms(node):
        case []:
            return 0.0, ONE
        case [(term, coefficient)]:
            return coefficient, term
    return 1.0, node


def _value_of(op: str, *numbers: float) -> float:
    with np.errstate(all="ignore"):
        return float(numerical_function(op)(*map(np.float64, numbers)))


def call(op: str, *args: Node) -> Node:
    """The function that `numerical_function` knows as `op`. Of numbers, it is worked out."""
    numbers = [arg.constant for arg in args if arg.constant is not None]
    if op in _REDUCTIONS or len(numbers) < len(args):
        return _unique_node(op, args)
    if op == "exp" and _LARGEST_LOG < abs(numbers[0]) < math.inf:
        return _unique_node(op, args)
    return as_node(_value_of(op, *numbers))


def per_observation_terms(node: Node) -> Node:
    """The sum of those terms that have a value for each observation."""
    return add((term, coefficient) for term, coefficient in terms(node) if term.per_observation)


def per_sample_terms(node: Node) -> Node:
    """The sum of the other terms, which have one value for a whole sample."""
    return add((term, coefficient) for term, coefficient in terms(node) if not term.per_observation)


def per_observation_factors(node: Node) -> Node:
    """The product of those factors that have a value for each observation."""
    return multiply((factor, power) for factor, power in factors(node) if factor.per_observation)


def per_sample_factors(node: Node) -> Node:
    """The product of the other factors, which have one value for a whole sample."""
    return multiply(
        (factor, power) for factor, power in factors(node) if not factor.per_observation
    )


def walk(*roots: Node) -> list[Node]:
    """Every node under the roots, each after its arguments."""
    visited: dict[Node, None] = {}  # a set that keeps its order

    def visit(node: Node) -> None:
        if node not in visited:
            for arg in node.args:
                visit(arg)
            visited[node] = None

    for root in roots:
        visit(root)
    return list(visited)


def variables(*roots: Node) -> list[Node]:
    """The variables under the roots, in the order of their names."""
    return sorted((node for node in walk(*roots) if node.name), key=lambda node: node.name)


def transform(root: Node, changes: Mapping[Node, Node], build: Callable[..., Node]) -> Node:
    """A new graph, made from the variables upwards.

    A node in `changes` is replaced. Any other becomes `build(node, *its new arguments)`.
    """
    new = dict(changes)
    for node in walk(root):
        if node not in new:
            new[node] = build(node, *(new[arg] for arg in node.args))
    return new[root]
