"""Derivatives and inverses of graphs.

A derivative is another graph, made by the sum, product and chain rules. It shares nodes with the
function, so a value, a gradient and a Hessian together cost much less than each alone. For the
logarithm of a probability, f = ln P, the rule is f' = P'/P = exp(ln P' - f): the quotient has
a value even where P' and P both underflow.

An inverse is found as one would by hand, by undoing the outermost operation until the unknown
stands alone. That works where the unknown occurs once.

>>> from ssrel.formulas.autodiff.graph import variable
>>> a, x, y = variable("a", 0), variable("x", 0), variable("y", 0)
>>> derivative(exp(a * x), "x") is a * exp(a * x)
True
>>> solve(exp(a * x), y, "x") is log(y) / a
True

References
----------
Griewank, A. and Walther, A. (2008). Evaluating Derivatives, 2nd edition. SIAM.
"""

import math
from collections.abc import Sequence

from ssrel.formulas.autodiff.bounds import sign
from ssrel.formulas.autodiff.graph import (
    ONE,
    ZERO,
    Node,
    add,
    as_node,
    call,
    factors,
    memoized,
    multiply,
    terms,
)
from ssrel.formulas.autodiff.stable_rewrites import exp, log, total, where

# The step of a central difference. It balances an error of about step^2 against the rounding of
# a second derivative, which is about 1e-16 / step^2.
_STEP = 5e-5


@memoized
def derivative(node: Node, name: str) -> Node:
    """The derivative with respect to the variable of that name."""
    if name not in node.names:
        return ZERO
    match node.op:
        case "leaf":
            return ONE
        case "add":
            return add((derivative(term, name), coefficient) for term, coefficient in terms(node))
        case "multiply":
            # Each factor u^n adds n * (product / u) * u'. The division cancels in the graph.
            return add(
                (multiply([(node, 1), (factor, -1), (derivative(factor, name), 1)]), exponent)
                for factor, exponent in factors(node)
            )
        case "where":
            test, if_positive, otherwise = node.args
            return where(test, derivative(if_positive, name), derivative(otherwise, name))
        case "total":
            summand, size = node.args
            return total(derivative(summand, name), size)
    return _chain_rule(node, name)


def _chain_rule(f: Node, name: str) -> Node:
    parts = []
    for position, (arg, partial) in enumerate(zip(f.args, _partial_derivatives(f), strict=True)):
        if partial is ZERO or name not in arg.names:
            continue
        if partial is None:
            partial = _central_difference(f, position)
        parts.append((partial * derivative(arg, name), 1))
    return add(parts)


def _partial_derivatives(f: Node) -> Sequence[Node | None]:
    """The derivative of a function by each of its arguments, or None where it has no closed form.

    An argument that only repeats another in a handier form, as exp_z repeats z, gets 0: its share
    is counted with the other's.
    """
    match f.op, f.args:
        case "exp", _:
            return [f]
        case "expm1", (z,):
            return [exp(z)]
        case "log" | "log_abs", (z,):
            return [1 / z]
        case "log1p", (z,):
            return [1 / (1 + z)]
        case "softplus", (z,):
            return [exp(z - f)]
        case "odds", _:
            return [-f * (1 + f)]
        case "log_complement", (z, exp_z):
            return [exp(z - exp_z - f), ZERO]
        case "reflect", (z, exp_z, log_complement):
            # Far out f = -exp(z), so those two must cancel before z is added to them.
            return [-exp(z - log_complement - call("pair", exp_z, f)), ZERO, ZERO]
        case "pair", _:
            return [ONE, ONE]
        case "peak", _:
            return [ZERO]  # it is only ever a shift that cancels
        case "log_ndtr", (z,):
            return [exp(-z * z / 2 - math.log(2 * math.pi) / 2 - f)]
        case "log_gammainc", (shape, z):
            return [None, exp(_log_gamma_density(shape, z) - f)]
        case "log_gammaincc", (shape, z):
            return [None, -exp(_log_gamma_density(shape, z) - f)]
        case "log_betainc", args:
            return [None, None, exp(_log_beta_density(*args) - f), ZERO]
        case "gammaln", (z,):
            return [call("digamma", z)]
        case "digamma", (z,):
            return [call("zeta", as_node(2), z)]  # Hurwitz's zeta(2, z) is the trigamma function
        case "sin", (z,):
            return [call("cos", z)]
        case "cos", (z,):
            return [-call("sin", z)]
        case "tan", _:
            return [1 + f * f]
        case "arctan", (z,):
            return [1 / (1 + z * z)]
        case "arcsin", (z,):
            return [exp(-log(1 - z * z, positive=True) / 2)]
        case "arcsinh", (z,):
            return [exp(-log(1 + z * z) / 2)]
        case "erfinv", _:
            return [exp(f * f) * (math.sqrt(math.pi) / 2)]
    return [None] * len(f.args)


def _log_gamma_density(shape: Node, z: Node) -> Node:
    return (shape - 1) * log(z, positive=True) - z - call("gammaln", shape)


def _log_beta_density(a: Node, b: Node, z: Node, one_minus_z: Node) -> Node:
    log_beta = call("gammaln", a) + call("gammaln", b) - call("gammaln", a + b)
    return (a - 1) * log(z, positive=True) + (b - 1) * log(one_minus_z, positive=True) - log_beta


def _central_difference(f: Node, position: int) -> Node:
    """(f(a + h) - f(a - h)) / 2h, where a is the argument at that position."""
    a = f.args[position]
    # With a / sqrt(1 + |a|), a small argument keeps its sign. And a large shape moves in step with
    # its square root, which is the distance over which its distribution changes.
    scale = a * exp(-log(1 + sign(a) * a) / 2) if sign(a) != 0 else ONE
    step = _STEP * scale

    def moved_by(change: Node) -> Node:
        args = list(f.args)
        args[position] = a + change
        return call(f.op, *args)

    return (moved_by(step) - moved_by(-step)) / (2 * step)


def affine_slope(node: Node, name: str, free_of: str = "") -> Node | None:
    """The slope, if the node is a straight line in one variable with a slope `free_of` another."""
    slope = derivative(node, name)
    if slope is ZERO or name in slope.names or free_of in slope.names:
        return None
    return slope


def solve(node: Node, value: Node, unknown: str) -> Node | None:
    """The variable `unknown` at which `node` has this value, if each step to it can be undone."""
    if node.op == "leaf":
        return value
    holding = [arg for arg in node.args if unknown in arg.names]
    if node.op in ("add", "multiply") and len(holding) != 1:
        return None
    inner = holding[0]
    inner_value = _undo(node, inner, value)
    return None if inner_value is None else solve(inner, inner_value, unknown)


def _undo(node: Node, inner: Node, value: Node) -> Node | None:
    """What the argument `inner` must be for `node` to have this value."""
    match node.op:
        case "add":
            return _undo_sum(node, inner, value)
        case "multiply":
            return _undo_product(node, inner, value)
        case "exp":
            return log(value, positive=True)
        case "log":
            return exp(value)
        case "log_abs" if sign(inner) != 0:
            return sign(inner) * exp(value)
        case "log1p":
            return exp(value) - 1
        case "softplus":
            return log(exp(value) - 1, positive=True)
        case "log_complement":
            return log(log(1 - exp(value), positive=True))
        case "log_ndtr":
            return call("ndtri_exp", value)
    return None


def _undo_sum(node: Node, inner: Node, value: Node) -> Node:
    """c * inner + rest = value, so inner = (value - rest) / c."""
    c = dict(terms(node))[inner]
    rest = add([(node, 1), (inner, -c)])
    # Each coefficient is divided by c, since c * (1/c) need not round to exactly 1.
    return add((term, coefficient / c) for term, coefficient in terms(value - rest))


def _undo_product(node: Node, inner: Node, value: Node) -> Node | None:
    """inner^n * rest = value, so inner is an n-th root of value / rest. A root needs a sign."""
    n = dict(factors(node))[inner]
    rest = multiply([(node, 1), (inner, -n)])
    quotient = value / rest
    if abs(n) == 1:
        return multiply([(quotient, n)])
    if sign(inner) == 0:
        return None
    return sign(inner) * exp(log(quotient) / n)
