"""Reading a formula as mathematics only. It is parsed to a tree, and never run as code."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp

from ssrel.io.errors import InputError, one_of

MOST_CHARACTERS = 2000
MOST_DEPTH = 150
MOST_DEGREE = 1000
MOST_ARGUMENT = 10**7  # of an exponent or a function, at a test point

# name -> (number of arguments, numerical form, symbolic form)
FUNCTIONS: dict[str, tuple[int, Any, Any]] = {
    "sqrt": (1, mpmath.sqrt, sp.sqrt),
    "exp": (1, mpmath.exp, sp.exp),
    "log": (1, mpmath.log, sp.log),
    "ln": (1, mpmath.log, sp.log),
    "gamma": (1, mpmath.gamma, sp.gamma),
    "factorial": (1, mpmath.factorial, sp.factorial),
    "beta": (2, mpmath.beta, lambda p, q: sp.gamma(p) * sp.gamma(q) / sp.gamma(p + q)),
    "binomial": (2, mpmath.binomial, sp.binomial),
}
_SHRINKING = ("sqrt", "log", "ln")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_TYPESET = str.maketrans({"^": "**", "−": "-", "×": "*", "·": "*", "[": "(", "]": ")"})
_TOO_LARGE = "the formula is too large to check"

Tree = Any  # a Fraction, a variable's name, or (an operator's type or function's name, *operands)


class Formula:
    """A formula in the given variables, with + - * / ^, brackets, numbers and `FUNCTIONS`.

    >>> Formula("a / (a + b)^2", "ab").symbolic({"a": sp.S(1), "b": sp.S(2)})
    1/9
    """

    def __init__(self, text: str, variables: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"{_TOO_LARGE}: the limit is {MOST_CHARACTERS:,} characters")
        self._text, self._variables = " ".join(text.translate(_TYPESET).split()), variables
        if stray := re.search(r"[^A-Za-z0-9+\-*/()., ]", self._text):
            raise InputError(f"the formula may not hold {stray[0]!r}")
        if re.search(r"(\d(?![eE][-+]?\d)|\)) ?[A-Za-z(]", self._text):
            raise InputError("the formula needs * for each product, as in 2*a*(a+b)")
        try:
            self._tree = self._build(ast.parse(self._text, mode="eval").body, 0)
        except SyntaxError as error:
            raise InputError(f"the formula cannot be read: {error.msg}") from None
        except (MemoryError, RecursionError):
            raise InputError(f"{_TOO_LARGE}: it is nested too deeply") from None
        self.degree = _degree(self._tree)

    def _build(self, node: ast.AST, depth: int) -> Tree:
        if depth > MOST_DEPTH:
            raise InputError(f"{_TOO_LARGE}: it is nested more than {MOST_DEPTH} deep")
        source = ast.get_source_segment(self._text, node) or ""
        operands: list[ast.expr]
        head: Any
        match node:
            case ast.Constant() if re.fullmatch(r"[\d.]{1,60}([eE][-+]?\d{1,2})?", source):
                return Fraction(source)  # exact, as typed
            case ast.Constant() if source[0] in "0123456789.":
                raise InputError(f"{_TOO_LARGE}: a number may have 60 digits and an exponent to 99")
            case ast.Name(name):
                return one_of("a variable in the formula", name, self._variables)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                head, operands = type(op), [left, right]
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                head, operands = type(op), [operand]
            case ast.Call(ast.Name(name), operands, []):
                head = one_of("a function in the formula (write * for a product)", name, FUNCTIONS)
                if len(operands) != FUNCTIONS[name][0]:
                    raise InputError(f"{name} takes {FUNCTIONS[name][0]} argument(s)")
            case _:
                raise InputError(f"the formula may hold only mathematics, and not {source!r}")
        return head, *(self._build(operand, depth + 1) for operand in operands)

    def numerical(self, point: Mapping[str, Any]) -> Any:
        """The value at mpmath's working precision; NaN where the formula is undefined."""
        try:
            return _number(self._tree, point)
        except InputError:
            raise
        except (ZeroDivisionError, ValueError):
            return mpmath.nan

    def symbolic(self, symbols: Mapping[str, Any]) -> sp.Expr:
        """The formula in SymPy."""
        return _expression(self._tree, symbols)


def _number(tree: Tree, point: Mapping[str, Any]) -> Any:
    if not isinstance(tree, tuple):
        return (
            point[tree] if isinstance(tree, str) else mpmath.mpf(tree.numerator) / tree.denominator
        )
    head, operands = tree[0], [_number(operand, point) for operand in tree[1:]]
    growing = operands if head in FUNCTIONS and head not in _SHRINKING else []
    growing = operands[1:] if head is ast.Pow else growing
    if any(abs(operand) > MOST_ARGUMENT for operand in growing):
        raise InputError(f"{_TOO_LARGE}: an exponent or argument passes {MOST_ARGUMENT:.0e}")
    return (FUNCTIONS[head][1] if head in FUNCTIONS else _OPERATORS[head])(*operands)


def _expression(tree: Tree, symbols: Mapping[str, Any]) -> sp.Expr:
    if not isinstance(tree, tuple):
        return symbols[tree] if isinstance(tree, str) else sp.Rational(tree)
    operation = FUNCTIONS[tree[0]][2] if tree[0] in FUNCTIONS else _OPERATORS[tree[0]]
    return operation(*(_expression(operand, symbols) for operand in tree[1:]))


def _degree(tree: Tree) -> tuple[float, float]:
    """Bounds on the degrees above and below the line, which is what algebra on it costs.

    A constant counts too when it is raised to a power, or 9^9^9 would pass.
    """
    if not isinstance(tree, tuple):
        return float(isinstance(tree, str)), 0
    head, parts = tree[0], [_degree(operand) for operand in tree[1:]]
    (p, q), (r, s) = parts[0], parts[-1]
    if head in _SHRINKING:
        bounds = p, q
    elif head is ast.Pow or head in FUNCTIONS:
        probe = dict.fromkeys("abc", mpmath.mpf(1))
        try:
            size = float(max(abs(_number(t, probe)) for t in tree[2 if head is ast.Pow else 1 :]))
        except InputError:
            raise
        except (ZeroDivisionError, ValueError):
            size = 1
        bounds = (max(p, q, r * (head in FUNCTIONS), 1) * max(size, 1),) * 2
        if head is ast.Pow and isinstance(tree[2], Fraction):
            bounds = max(p, 1) * size, q * size
        elif head in FUNCTIONS and not any((p, q, r, s)) and size <= MOST_DEGREE:
            bounds = 0, 0
    elif head in (ast.Add, ast.Sub):
        bounds = max(p + s, r + q), q + s
    else:
        bounds = {ast.Mult: (p + r, q + s), ast.Div: (p + s, q + r)}.get(head, (p, q))
    if not max(bounds) <= MOST_DEGREE:
        raise InputError(f"{_TOO_LARGE}: its degree passes {MOST_DEGREE}")
    return bounds
