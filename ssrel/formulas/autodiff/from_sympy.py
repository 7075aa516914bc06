"""Graphs from the named families' text, and from the SymPy expression of a user's formula."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

from ssrel.core.io.errors import InputError
from ssrel.formulas.autodiff.graph import ONE, ZERO, Node, add, as_node, call, multiply
from ssrel.formulas.autodiff.stable_rewrites import exp, log, power, where

_MOST_TERMS = 100


def _normal(z: Node) -> Node:
    return exp(call("log_ndtr", z))


def _gamma(a: Node) -> Node:
    return exp(call("gammaln", a))


def _beta(a: Node, b: Node) -> Node:
    return _gamma(a) * _gamma(b) / _gamma(a + b)


def _incomplete_beta(a: Node, b: Node, start: Node, end: Node) -> Node:
    below = [z if z is ZERO else exp(call("log_betainc", a, b, z, 1 - z)) for z in (start, end)]
    return below[1] - below[0]


def _piecewise(*pieces: tuple[Node, Node]) -> Node:
    return reduce(
        lambda rest, piece: where(piece[1], piece[0], rest), pieces[::-1], as_node(math.nan)
    )


def _least(*values: Node) -> Node:
    return reduce(lambda a, b: where(a - b, b, a), values)


def _most(*values: Node) -> Node:
    return reduce(lambda a, b: where(a - b, a, b), values)


# By SymPy's name, or Python's for an operator. A condition is a value that is positive if true.
_MEANINGS: dict[str, Callable[..., Any]] = {
    "Add": lambda *parts: add((part, 1) for part in parts),
    "Mul": lambda *parts: multiply((part, 1) for part in parts),
    "Pow": power,
    **{"Sub": operator.sub, "Mult": operator.mul, "Div": operator.truediv, "USub": operator.neg},
    "exp": exp,
    "log": lambda z: log(z, True),
    "Phi": _normal,
    "erf": lambda z: 2 * _normal(z * math.sqrt(2)) - 1,
    "erfc": lambda z: 2 * _normal(z * -math.sqrt(2)),
    "gamma": _gamma,
    "factorial": lambda n: _gamma(n + 1),
    "binomial": lambda n, k: _gamma(n + 1) / _gamma(k + 1) / _gamma(n - k + 1),
    "beta": lambda a, b=None: _beta(a, b or a),
    "lowergamma": lambda a, z: _gamma(a) * exp(call("log_gammainc", a, z)),
    "uppergamma": lambda a, z: _gamma(a) * exp(call("log_gammaincc", a, z)),
    "betainc": lambda a, b, *ends: _beta(a, b) * _incomplete_beta(a, b, *ends),
    "betainc_regularized": _incomplete_beta,
    **{name: partial(call, name) for name in ("sin", "cos", "tan", "erfi", "erfinv")},
    **{f"a{name}": partial(call, f"arc{name}") for name in ("sin", "tan", "sinh")},
    "cot": lambda z: 1 / call("tan", z),
    "acos": lambda z: math.pi / 2 - call("arcsin", z),
    "acot": lambda z: call("arctan", 1 / z),
    "sinh": lambda z: exp(z) * (1 - exp(-2 * z)) / 2,
    "cosh": lambda z: exp(z) * (1 + exp(-2 * z)) / 2,
    "tanh": lambda z: 1 - 2 / (1 + exp(2 * z)),
    "atanh": lambda z: (log(1 + z, True) - log(1 - z, True)) / 2,
    "besseli": partial(call, "iv"),
    "besselk": partial(call, "kv"),
    "Ei": partial(call, "expi"),
    "LambertW": partial(call, "lambertw"),
    "Abs": lambda z: where(z, z, -z),
    "sign": lambda z: where(z, ONE, -ONE),
    **{"Min": _least, "And": _least, "Max": _most, "Or": _most},
    **dict.fromkeys(["StrictGreaterThan", "GreaterThan"], operator.sub),
    **dict.fromkeys(["StrictLessThan", "LessThan"], lambda a, b: b - a),
    "BooleanTrue": lambda: ONE,
    "Piecewise": _piecewise,
    **dict.fromkeys(["ExprCondPair", "TupleArg"], lambda *parts: parts),
    "hyper": lambda top, bottom, z: call(f"hyp{len(top)}f{len(bottom)}", *top, *bottom, z),
}


def from_trusted_text(text: str, names: Mapping[str, Node]) -> Node:
    """The graph of one of the package's own formulas. A user's goes through `formula.parse`."""

    def read(part: Any) -> Node:
        match part:
            case ast.BinOp(left, op, right):
                return _MEANINGS[type(op).__name__](read(left), read(right))
            case ast.UnaryOp(sign, operand):
                return _MEANINGS[type(sign).__name__](read(operand))
            case ast.Call(ast.Name(function), args):
                return _MEANINGS[function](*map(read, args))
            case ast.Name(name):
                return names[name] if name in names else as_node(float(name))
        return as_node(part.value)

    return read(ast.parse(text.replace("^", "**"), mode="eval").body)


def from_sympy(expression: Any, leaf: Callable[[str], Node], what: str) -> Node:
    """The graph of a SymPy expression, or an InputError if NumPy and SciPy cannot evaluate it."""

    def read(part: Any) -> Any:
        kind = type(part).__name__
        if part.is_Symbol:
            return leaf(part.name)
        if part.is_Atom and part.is_number:
            if not part.is_extended_real:
                raise InputError(f"{what} is not a real number: it holds {part}")
            return as_node(float(part))
        if kind in ("Sum", "Product"):
            index, first, last = part.limits[-1]
            if (last - first).is_Integer and last - first < _MOST_TERMS:
                inner = (
                    part.func(part.function, *part.limits[:-1])
                    if part.limits[1:]
                    else part.function
                )
                each = (read(inner.subs(index, first + i)) for i in range(last - first + 1))
                return _MEANINGS["Add" if kind == "Sum" else "Mul"](*each)
            kind += f" of more than {_MOST_TERMS} terms, or of a number of terms that is not given"
        if kind == "hyper" and (len(part.ap) > 2 or len(part.bq) != 1):
            kind += " beyond 0F1, 1F1 and 2F1"
        if kind not in _MEANINGS:
            raise InputError(f"{what} cannot be evaluated, as it holds {kind}")
        return _MEANINGS[kind](*map(read, part.args))

    return read(expression)
