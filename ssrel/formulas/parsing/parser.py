"""Reading a formula as mathematics only.

SymPy's own `sympify` runs its text as Python. Here Python only parses the text to a syntax tree,
and that tree is then read part by part. Numbers, names, and the operators and functions listed
below are turned into SymPy. Anything else is refused.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial

import sympy as sp

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.parsing.notation import (
    NAMED_AS_IN_SYMPY,
    to_python_notation,
    with_lambda_restored,
)
from ssrel.formulas.parsing.rewriting import in_plain_notation
from ssrel.formulas.parsing.size_limits import (
    MOST_BITS,
    MOST_DEPTH,
    MOST_SECONDS,
    TooLarge,
    bits,
    checked_argument,
    checked_exponent,
)
from ssrel.formulas.time_limit import within

_Operation = Callable[..., sp.Basic]

FUNCTIONS: dict[str, _Operation] = {
    **{name: getattr(sp, name) for name in NAMED_AS_IN_SYMPY.split()},
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctan": sp.atan,
    "arccot": sp.acot,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
    "sum": sp.Sum,
    "product": sp.Product,
    "ln": sp.log,
    "Gamma": sp.gamma,
    "beta": lambda p, q: sp.beta(p, q),  # SymPy's own would also take one argument
    "Phi": lambda z: sp.erfc(-z / sp.sqrt(2)) / 2,
    "hyp1f1": lambda a, b, z: sp.hyper((a,), (b,), z),
    "hyp2f1": lambda a, b, c, z: sp.hyper((a, b), (c,), z),
}

CONSTANTS = {
    "E": sp.E,
    "e": sp.E,
    "pi": sp.pi,
    "EulerGamma": sp.EulerGamma,
    "oo": sp.oo,
    "inf": sp.oo,
}

_OPERATORS: dict[type[ast.AST], _Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: sp.Lt,
    ast.LtE: sp.Le,
    ast.Gt: sp.Gt,
    ast.GtE: sp.Ge,
    ast.BitAnd: sp.And,
    ast.BitOr: sp.Or,
}

_WITH_AN_INDEX = (sp.Sum, sp.Product, sp.Integral)
_WITH_TWO_LISTS = (sp.hyper, sp.meijerg)
_WITH_CONDITIONS = (sp.And, sp.Or, sp.Piecewise)
_NOT_ONLY_ON_EXPRESSIONS = (sp.Tuple, *_WITH_AN_INDEX, *_WITH_TWO_LISTS, *_WITH_CONDITIONS)

_MODEST_NUMBER = re.compile(r"[\d.]{1,60}([eE][-+]?\d{1,2})?")


def parse(
    text: object,
    label: str = "the formula",
    symbols: Mapping[str, sp.Basic | float] | None = None,
    *,
    closed: bool = False,
) -> sp.Expr:
    """The SymPy expression that `text` spells. Decimals are exact.

    Parameters
    ----------
    text : str
        The formula, in plain notation or as it is printed.
    label : str
        What an InputError calls it.
    symbols : mapping, optional
        What some names stand for.
    closed : bool
        Whether to refuse any other name. If not, x is real and the rest are positive parameters.

    Examples
    --------
    >>> parse("1 - exp(-lambda*x^beta) / gamma(0.5)")
    1 - exp(-lambda*x**beta)/sqrt(pi)
    """
    if not isinstance(text, str):
        raise input_error(label, "text", text)
    plain = in_plain_notation(text, label, names=(symbols or {}) if closed else ())
    python_text = to_python_notation(plain, label)
    reader = _SyntaxTreeReader(python_text, label, closed)
    try:
        tree = ast.parse(python_text, mode="eval").body
        expression = within(MOST_SECONDS, lambda: reader.read_formula(tree, dict(symbols or {})))
    except SyntaxError as error:
        raise InputError(f"{label} cannot be read: {error.msg}") from None
    except (MemoryError, RecursionError):
        raise InputError(f"{label} is too large: it is nested too deeply") from None
    except (TooLarge, TimeoutError) as cause:
        raise InputError(f"{label} is too large: {cause}") from None
    if not isinstance(expression, sp.Expr):
        accepted = "one expression, with no comparison or list outside a function"
        raise input_error(label, accepted, text)
    return expression


def symbols_for(ranges: Mapping[str, tuple[float, float]]) -> dict[str, sp.Symbol]:
    """A symbol for each name, which is positive if its range is."""
    return {
        name: sp.Symbol(name, positive=True) if low >= 0 else sp.Symbol(name, real=True)
        for name, (low, _) in ranges.items()
    }


def _chained_comparison(signs: Sequence[ast.cmpop], *sides: sp.Expr) -> sp.Basic:
    """a < b <= c means a < b and b <= c."""
    comparisons = [_OPERATORS[type(sign)](sides[i], sides[i + 1]) for i, sign in enumerate(signs)]
    return sp.And(*comparisons)


class _SyntaxTreeReader:
    """Turns the syntax tree of `text` into SymPy. `names` says what each name stands for."""

    def __init__(self, text: str, label: str, closed: bool) -> None:
        self._text = text
        self._label = label
        self._closed = closed
        # A symbol stands in for each sum, which SymPy would otherwise add up to learn its sign.
        self._set_aside: dict[sp.Dummy, sp.Basic] = {}

    def read_formula(self, tree: ast.expr, names: dict[str, sp.Basic]) -> sp.Basic:
        expression = self._read(tree, names, depth=0)
        # An outer sum was set aside after those within it, so it comes back first.
        for stand_in, original in reversed(self._set_aside.items()):
            with sp.evaluate(False):
                expression = expression.xreplace({stand_in: original})
        return expression

    def _read(self, node: ast.expr, names: dict[str, sp.Basic], depth: int) -> sp.Basic:
        if depth > MOST_DEPTH:
            raise TooLarge(f"it is nested more than {MOST_DEPTH} deep")
        match node:
            case ast.Constant(True):
                return sp.true
            case ast.Constant(int() | float()) if node.value is not False:
                return self._number(node)
            case ast.Name() if not node.id.startswith("_"):
                return self._name(node, names)
        operation, children = self._operation(node)
        if operation in _WITH_AN_INDEX:
            assert isinstance(node, ast.Call)
            names = names | self._indices(node, integer=operation is not sp.Integral)
        operands = [self._read(child, names, depth + 1) for child in children]
        return self._apply(node, operation, operands)

    def _number(self, node: ast.Constant) -> sp.Rational:
        """A number from its digits, so that 0.1 is one tenth and not the nearest float."""
        digits = self._source(node)
        if not _MODEST_NUMBER.fullmatch(digits):
            raise TooLarge("a number may have 60 digits and an exponent to 99")
        return sp.Rational(*Fraction(digits).as_integer_ratio())

    def _name(self, node: ast.Name, names: dict[str, sp.Basic]) -> sp.Basic:
        name = self._source(node)
        if name in names:
            return sp.sympify(names[name], strict=True)  # strict: a number, but never text
        if name in CONSTANTS:
            return CONSTANTS[name]
        if self._closed:
            # This raises the error, which suggests the nearest name.
            check_choice(f"a variable in {self._label}", name, names or CONSTANTS)
        return sp.Symbol(name, real=True) if name == "x" else sp.Symbol(name, positive=True)

    def _operation(self, node: ast.expr) -> tuple[_Operation, list[ast.expr]]:
        """What a node does, and the nodes that it does it to."""
        match node:
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)], [left, right]
            case ast.UnaryOp(prefix, operand) if type(prefix) in _OPERATORS:
                return _OPERATORS[type(prefix)], [operand]
            case ast.Compare(left, signs, rest) if all(type(sign) in _OPERATORS for sign in signs):
                return partial(_chained_comparison, signs), [left, *rest]
            case ast.Tuple(entries):
                return sp.Tuple, entries
            case ast.Call(ast.Name() as name, arguments, keywords=[]) if name.id in FUNCTIONS:
                return FUNCTIONS[self._source(name)], arguments
        raise self._not_mathematics(node)

    def _indices(self, call: ast.Call, integer: bool) -> dict[str, sp.Symbol]:
        """The variables that a sum, a product or an integral runs over."""
        advice = ": give limits as in Sum(1/2^j, (j, 1, oo))"
        if len(call.args) < 2:
            raise self._not_mathematics(call, advice)
        assumptions = {"real": True, "integer": True if integer else None}
        indices = {}
        for limits in call.args[1:]:
            match limits:
                case ast.Tuple([ast.Name() as index, _, _]):
                    name = self._source(index)
                    indices[name] = sp.Symbol(name, **assumptions)
                case _:
                    raise self._not_mathematics(call, advice)
        return indices

    def _apply(self, node: ast.expr, operation: _Operation, operands: list[sp.Basic]) -> sp.Basic:
        """One operation, unless SymPy would compute a huge number for it or cannot take it."""
        if operation in _WITH_TWO_LISTS:
            # The list [a] has become (a), which Python does not read as a list.
            for i, operand in enumerate(operands[:2]):
                if not isinstance(operand, sp.Tuple):
                    operands[i] = sp.Tuple(operand)
        all_expressions = all(isinstance(operand, sp.Expr) for operand in operands)
        if not all_expressions and operation not in _NOT_ONLY_ON_EXPRESSIONS:
            raise self._not_mathematics(node)
        if operation in _WITH_AN_INDEX and not isinstance(operands[0], sp.Expr):
            raise self._not_mathematics(node)

        try:
            if operation is operator.pow:
                base, exponent = operands
                operands = [base, checked_exponent(base, exponent)]
            elif isinstance(node, ast.Call):
                operands = [checked_argument(operation, operand) for operand in operands]
            result = operation(*operands)
        except TooLarge:
            raise
        except Exception as error:  # SymPy and mpmath refuse an operand in many ways
            cause = " ".join(str(error).replace("<lambda>()", "it").split())
            raise InputError(f"{self._label} cannot use {self._source(node)!r}: {cause}") from None
        if bits(result) > MOST_BITS:
            raise TooLarge(f"{self._source(node)!r} makes too long a number")

        if operation in _WITH_AN_INDEX:
            stand_in = sp.Dummy()
            self._set_aside[stand_in] = result
            return stand_in
        return result

    def _source(self, node: ast.expr) -> str:
        """The part of the text that a node was parsed from."""
        return with_lambda_restored(ast.get_source_segment(self._text, node) or "")

    def _not_mathematics(self, node: ast.expr, advice: str = "") -> InputError:
        source = self._source(node)
        return InputError(f"{self._label} may hold only mathematics, and not {source!r}{advice}")
