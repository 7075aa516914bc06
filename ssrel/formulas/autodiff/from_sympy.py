"""Graphs from the SymPy expression of a user's formula, and from the named families' text.

Each function is written in the few operations that the rewrites know. Above all a probability or
a gamma function becomes exp(its logarithm), so that `log` can take the exponential off again.
A condition becomes a value that is positive where the condition is true.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import TYPE_CHECKING

from ssrel.core.io.errors import InputError
from ssrel.formulas.autodiff.graph import ONE, ZERO, Node, add, as_node, call, multiply
from ssrel.formulas.autodiff.stable_rewrites import exp, log, power, where

if TYPE_CHECKING:
    import sympy as sp

# A sum or a product is written out term by term. More would make every derivative slow to build.
_MOST_TERMS = 100


def _sum(*parts: Node) -> Node:
    return add((part, 1) for part in parts)


def _product(*parts: Node) -> Node:
    return multiply((part, 1) for part in parts)


def _minimum(*values: Node) -> Node:
    return reduce(lambda a, b: where(a - b, b, a), values)


def _maximum(*values: Node) -> Node:
    return reduce(lambda a, b: where(a - b, a, b), values)


def _normal_cdf(z: Node) -> Node:
    return exp(call("log_ndtr", z))


def _gamma(a: Node) -> Node:
    return exp(call("gammaln", a))


def _beta(a: Node, b: Node | None = None) -> Node:
    """B(a, b). SymPy may write B(a, a) with one argument."""
    if b is None:
        b = a
    return _gamma(a) * _gamma(b) / _gamma(a + b)


def _beta_cdf(a: Node, b: Node, z: Node) -> Node:
    return ZERO if z is ZERO else exp(call("log_betainc", a, b, z, 1 - z))


def _beta_probability(a: Node, b: Node, start: Node, end: Node) -> Node:
    return _beta_cdf(a, b, end) - _beta_cdf(a, b, start)


# By SymPy's name for each.
_FUNCTIONS: dict[str, Callable[..., Node]] = {
    "Add": _sum,
    "Mul": _product,
    "Pow": power,
    "sqrt": lambda z: power(z, as_node(0.5)),
    "exp": exp,
    "log": lambda z: log(z, positive=True),
    # The normal, gamma and beta integrals
    "Phi": _normal_cdf,
    "erf": lambda z: 2 * _normal_cdf(z * math.sqrt(2)) - 1,
    "erfc": lambda z: 2 * _normal_cdf(z * -math.sqrt(2)),
    "gamma": _gamma,
    "factorial": lambda n: _gamma(n + 1),
    "binomial": lambda n, k: _gamma(n + 1) / _gamma(k + 1) / _gamma(n - k + 1),
    "lowergamma": lambda a, z: _gamma(a) * exp(call("log_gammainc", a, z)),
    "uppergamma": lambda a, z: _gamma(a) * exp(call("log_gammaincc", a, z)),
    "beta": _beta,
    "betainc": lambda a, b, start, end: _beta(a, b) * _beta_probability(a, b, start, end),
    "betainc_regularized": _beta_probability,
    # Circular and hyperbolic functions
    "sin": partial(call, "sin"),
    "cos": partial(call, "cos"),
    "tan": partial(call, "tan"),
    "cot": lambda z: 1 / call("tan", z),
    "asin": partial(call, "arcsin"),
    "acos": lambda z: math.pi / 2 - call("arcsin", z),
    "atan": partial(call, "arctan"),
    "acot": lambda z: call("arctan", 1 / z),
    "sinh": lambda z: exp(z) * (1 - exp(-2 * z)) / 2,
    "cosh": lambda z: exp(z) * (1 + exp(-2 * z)) / 2,
    "tanh": lambda z: 1 - 2 / (1 + exp(2 * z)),
    "asinh": partial(call, "arcsinh"),
    "atanh": lambda z: (log(1 + z, positive=True) - log(1 - z, positive=True)) / 2,
    # Special functions that SciPy evaluates as they stand
    "erfi": partial(call, "erfi"),
    "erfinv": partial(call, "erfinv"),
    "besseli": partial(call, "iv"),
    "besselk": partial(call, "kv"),
    "Ei": partial(call, "expi"),
    "LambertW": partial(call, "lambertw"),
    # Choices and conditions
    "Abs": lambda z: where(z, z, -z),
    "sign": lambda z: where(z, ONE, -ONE),
    "Min": _minimum,
    "Max": _maximum,
    "And": _minimum,
    "Or": _maximum,
    "GreaterThan": lambda a, b: a - b,
    "StrictGreaterThan": lambda a, b: a - b,
    "LessThan": lambda a, b: b - a,
    "StrictLessThan": lambda a, b: b - a,
    "BooleanTrue": lambda: ONE,
}

_CONSTANTS = {"inf": math.inf, "pi": math.pi, "EulerGamma": 0.5772156649015329}

_OPERATORS: dict[type[ast.operator], Callable[[Node, Node], Node]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: power,
}


def from_trusted_text(text: str, names: Mapping[str, Node]) -> Node:
    """The graph of one of the package's own formulas, read without SymPy and without checks."""

    def read(part: ast.expr) -> Node:
        match part:
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](read(left), read(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -read(operand)
            case ast.Call(ast.Name(function), args):
                return _FUNCTIONS[function](*map(read, args))
            case ast.Name(name) if name in _CONSTANTS:
                return as_node(_CONSTANTS[name])
            case ast.Name(name):
                return names[name]
            case ast.Constant(int(number) | float(number)):
                return as_node(number)
        raise ValueError(f"a named family's formula cannot hold {ast.unparse(part)}")

    return read(ast.parse(text.replace("^", "**"), mode="eval").body)


def from_sympy(expression: "sp.Expr", variable_called: Callable[[str], Node], label: str) -> Node:
    """The graph of a SymPy expression, or an InputError if NumPy and SciPy cannot evaluate it.

    `variable_called` gives the node for a symbol's name. An error calls the formula `label`.
    """
    return _Translator(variable_called, label).read(expression)


class _Translator:
    """Reads a SymPy expression part by part."""

    def __init__(self, variable_called: Callable[[str], Node], label: str) -> None:
        self._variable_called = variable_called
        self._label = label

    def read(self, part: "sp.Basic") -> Node:
        if part.is_Symbol:
            return self._variable_called(part.name)
        if part.is_Atom and part.is_number:
            if not part.is_extended_real:
                raise InputError(f"{self._label} is not a real number: it holds {part}")
            return as_node(float(part))
        kind = type(part).__name__
        match kind:
            case "Sum":
                return _sum(*self._written_out(part))
            case "Product":
                return _product(*self._written_out(part))
            case "Piecewise":
                return self._piecewise(part)
            case "hyper":
                return self._hypergeometric(part)
        if kind not in _FUNCTIONS:
            raise self._cannot_evaluate(kind)
        return _FUNCTIONS[kind](*map(self.read, part.args))

    def _written_out(self, part: "sp.Sum | sp.Product") -> list[Node]:
        """The terms of a sum, or the factors of a product, over its outermost index."""
        *inner_limits, (index, first, last) = part.limits
        count = last - first + 1
        if not count.is_Integer or count > _MOST_TERMS:
            raise self._cannot_evaluate(
                f"{type(part).__name__} of more than {_MOST_TERMS} terms, "
                "or of a number of terms that is not given"
            )
        term = part.func(part.function, *inner_limits) if inner_limits else part.function
        return [self.read(term.subs(index, first + i)) for i in range(count)]

    def _piecewise(self, part: "sp.Piecewise") -> Node:
        """The first piece whose condition holds, and NaN where none does."""
        pieces = [(self.read(value), self.read(condition)) for value, condition in part.args]
        result = as_node(math.nan)
        for value, condition in reversed(pieces):
            result = where(condition, value, result)
        return result

    def _hypergeometric(self, part: "sp.hyper") -> Node:
        upper, lower, z = part.args
        if len(upper) > 2 or len(lower) != 1:
            raise self._cannot_evaluate("hyper beyond 0F1, 1F1 and 2F1")
        return call(f"hyp{len(upper)}f1", *map(self.read, [*upper, *lower, z]))

    def _cannot_evaluate(self, obstacle: str) -> InputError:
        return InputError(f"{self._label} cannot be evaluated, as it holds {obstacle}")
