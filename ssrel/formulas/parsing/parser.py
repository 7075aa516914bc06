"""Reading a formula as mathematics only. It is parsed to a tree, and never run as code."""

import ast
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.time_limit import within

MOST_CHARACTERS = 2000
MOST_DEPTH = 150
MOST_BITS = 20_000  # of a number, or of the numbers that expanding a power would make
MOST_BITS_TO_FACTOR = 1000  # SymPy looks for the factors of a number under a root or in a function
MOST_ARGUMENT = 1000  # a constant in a function, where SymPy would work the function out
SECONDS = 3

x = sp.Symbol("x", real=True)

_AS_IN_SYMPY = """sqrt exp log gamma factorial binomial rf erf erfc erfi erfinv lowergamma
    uppergamma betainc betainc_regularized hyper meijerg digamma polygamma zeta polylog Ei expint
    besseli besselk LambertW sin cos tan cot asin acos atan acot sinh cosh tanh asinh acosh atanh
    Abs sign Min Max Sum Product Integral Piecewise Eq Ne And Or"""
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sp, name) for name in _AS_IN_SYMPY.split()},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in ("sin", "cos", "tan", "cot")},
    **{name.lower(): getattr(sp, name) for name in ("Abs", "Min", "Max", "Sum", "Product")},
    "ln": sp.log,
    "Gamma": sp.gamma,
    "beta": lambda p, q: sp.beta(p, q),
    "Phi": lambda z: sp.erfc(-z / sp.sqrt(2)) / 2,
    "hyp1f1": lambda a, b, z: sp.hyper((a,), (b,), z),
    "hyp2f1": lambda a, b, c, z: sp.hyper((a, b), (c,), z),
}
CONSTANTS = {"E": sp.E, "e": sp.E, "pi": sp.pi, "EulerGamma": sp.EulerGamma}
CONSTANTS |= {"oo": sp.oo, "inf": sp.oo}
_OPERATORS: dict[type, Callable[..., Any]] = {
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
_SHRINKING = (sp.log, sp.Abs, sp.Min, sp.Max, sp.Piecewise)
_BINDING = (sp.Sum, sp.Product, sp.Integral)
_TYPESET = str.maketrans(
    {"^": "**", "²": "**2", "³": "**3", "≤": "<=", "≥": ">=", "∞": "oo", "√": "sqrt"}
    | dict(zip("−–×·[]{}₀₁₂₃₄₅₆₇₈₉µ", "--**()()0123456789μ", strict=True))
)
_LAMBDA = "λ"  # Python's parser reserves the word, and no Greek letter is left in the text


def parse(
    text: str,
    what: str = "the formula",
    symbols: Mapping[str, Any] | None = None,
    *,
    closed: bool = False,
) -> sp.Expr:
    """The SymPy expression that `text` spells, or an InputError that speaks of `what`.

    A name means what `symbols` gives for it. Any other is refused if `closed`. If not, `x` is
    real and the rest are positive parameters. Decimals are exact.

    >>> parse("1 - exp(-lambda*x^beta) / gamma(0.5)")
    1 - exp(-lambda*x**beta)/sqrt(pi)
    """
    if not isinstance(text, str):
        raise input_error(what, "text", text)
    reader = _Reader(_plain(text, what), what, closed)
    try:
        tree = ast.parse(reader.text, mode="eval").body
        expression = within(SECONDS, lambda: reader.whole(tree, dict(symbols or {})))
    except SyntaxError as error:
        raise InputError(f"{what} cannot be read: {error.msg}") from None
    except (MemoryError, RecursionError):
        raise reader.too_large("it is nested too deeply") from None
    except TimeoutError as error:
        raise reader.too_large(str(error)) from None
    if not isinstance(expression, sp.Expr):
        raise input_error(
            what, "one expression, with no comparison or list outside a function", text
        )
    return expression


def _spelt_out(letter: re.Match[str]) -> str:
    _, case, *_, name = unicodedata.name(letter[0], "? ? ?").replace("LAMDA", "LAMBDA").split()
    return name.lower() if case == "SMALL" else name.title()


def _plain(text: str, what: str) -> str:
    """The text in the notation of Python's parser."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{what} is too large: the limit is {MOST_CHARACTERS:,} characters")
    text = re.sub("[Α-Ωα-ω]", _spelt_out, " ".join(text.translate(_TYPESET).split()))
    if stray := re.search(r"[^A-Za-z0-9_+\-*/()., <>&|=]|(?<![<>])=", text):
        advice = {"!": ": write factorial(n)", "=": ": give the right side only"}.get(stray[0], "")
        raise InputError(f"{what} may not hold {stray[0]!r}{advice}")
    if re.search(r"((?<![\w.])[\d.]++(?![eE][-+]?\d)|\)) ?[A-Za-z(]", text):
        raise InputError(f"{what} needs * for each product, as in 2*a*(a+b)")
    return re.sub(r"\blambda\b", _LAMBDA, text)


def _largest(expression: Any) -> float:
    """The largest fraction written in an expression, and at least 1."""
    return float(max([1, *map(abs, expression.atoms(sp.Rational, sp.Float))]))


def _bits(expression: Any) -> float:
    """About how long the numbers in an expression would be, were its powers expanded."""
    if expression.is_Rational:
        return max(abs(expression.p), expression.q).bit_length()
    if expression.is_Pow:
        return _bits(expression.base) * _largest(expression.exp)
    return max(map(_bits, expression.args), default=1) + 2 * expression.is_Add


class _Reader:
    def __init__(self, text: str, what: str, closed: bool) -> None:
        self.text, self.what, self.closed = text, what, closed
        # A symbol stands in for each sum, which SymPy would otherwise add up to learn its sign.
        self.set_aside: dict[sp.Dummy, sp.Expr] = {}

    def whole(self, tree: ast.AST, names: dict[str, Any]) -> Any:
        expression = self.read(tree, names, 0)
        for mask, part in reversed(self.set_aside.items()):
            with sp.evaluate(False):
                expression = expression.xreplace({mask: part})
        return expression

    def too_large(self, cause: str) -> InputError:
        return InputError(f"{self.what} is too large: {cause}")

    def source(self, node: ast.AST) -> str:
        return (ast.get_source_segment(self.text, node) or "").replace(_LAMBDA, "lambda")

    def read(self, node: ast.AST, names: dict[str, Any], depth: int) -> Any:
        if depth > MOST_DEPTH:
            raise self.too_large(f"it is nested more than {MOST_DEPTH} deep")
        operands: list[ast.expr]
        match node:
            case ast.Constant(True):
                return sp.true
            case ast.Constant(int() | float()) if self.source(node) != "False":
                if not re.fullmatch(r"[\d.]{1,60}([eE][-+]?\d{1,2})?", self.source(node)):
                    raise self.too_large("a number may have 60 digits and an exponent to 99")
                return sp.Rational(*Fraction(self.source(node)).as_integer_ratio())
            case ast.Name() if not node.id.startswith("_"):
                return self.named(self.source(node), names)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                operation, operands = _OPERATORS[type(op)], [left, right]
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                operation, operands = _OPERATORS[type(sign)], [operand]
            case ast.Compare(left, signs, rest) if all(type(s) in _OPERATORS for s in signs):
                operands = [left, *rest]

                def operation(*sides: Any) -> Any:
                    pairs = zip(signs, sides, sides[1:], strict=False)
                    return sp.And(*(_OPERATORS[type(s)](p, q) for s, p, q in pairs))
            case ast.Tuple(operands):
                operation = sp.Tuple
            case ast.Call(ast.Name() as name, operands, []):
                label = f"a function in {self.what} (write * for a product)"
                operation = FUNCTIONS[check_choice(label, self.source(name), FUNCTIONS)]
                if operation in _BINDING:
                    names = names | self.indices(node, integer=operation is not sp.Integral)
            case _:
                raise self.not_mathematics(node)
        return self.apply(node, operation, [self.read(o, names, depth + 1) for o in operands])

    def not_mathematics(self, node: ast.AST, advice: str = "") -> InputError:
        found = self.source(node)
        return InputError(f"{self.what} may hold only mathematics, and not {found!r}{advice}")

    def named(self, name: str, names: Mapping[str, Any]) -> Any:
        if name in names or name in CONSTANTS:
            return sp.sympify(names.get(name, CONSTANTS.get(name)), strict=True)
        if self.closed:
            check_choice(f"a variable in {self.what}", name, [*names] or CONSTANTS)
        return x if name == "x" else sp.Symbol(name, positive=True)

    def indices(self, call: ast.Call, integer: bool) -> dict[str, sp.Symbol]:
        """The variables that a sum, a product or an integral binds."""
        bound = {}
        for limits in call.args[1:] or [call]:
            match limits:
                case ast.Tuple([ast.Name() as index, _, _]):
                    name = self.source(index)
                    bound[name] = sp.Symbol(name, real=True, integer=integer or None)
                case _:
                    raise self.not_mathematics(call, ": give limits as in Sum(1/2^j, (j, 1, oo))")
        return bound

    def apply(self, node: ast.AST, operation: Callable[..., Any], operands: list[Any]) -> Any:
        """One operation, unless SymPy would compute a huge number for it or cannot take it."""
        if operation in (sp.hyper, sp.meijerg):  # [a] has become (a), which is no list
            operands[:2] = [o if isinstance(o, sp.Tuple) else sp.Tuple(o) for o in operands[:2]]
        plain = (sp.Tuple, sp.And, sp.Or, sp.Piecewise, sp.hyper, sp.meijerg, *_BINDING)
        if operation not in plain and not all(isinstance(o, sp.Expr) for o in operands):
            raise self.not_mathematics(node)
        try:
            if operation is operator.pow:
                operands[1] = self.exponent(*operands)
            elif isinstance(node, ast.Call):
                operands = [self.argument(operation, operand) for operand in operands]
            result = operation(*operands)
        except InputError:
            raise
        except Exception as error:  # SymPy and mpmath refuse an operand in many ways
            cause = " ".join(str(error).replace("<lambda>()", "it").split())
            raise InputError(f"{self.what} cannot use {self.source(node)!r}: {cause}") from None
        if _bits(result) > MOST_BITS:
            raise self.too_large(f"{self.source(node)!r} makes too long a number")
        if operation in _BINDING:
            self.set_aside[mask := sp.Dummy()] = result
            return mask
        return result

    def exponent(self, base: sp.Expr, power: sp.Expr) -> sp.Expr:
        bits = _bits(base)
        if bits * _largest(power) > MOST_BITS or (power.is_number and _size(power) > MOST_BITS):
            raise self.too_large("a power in it is too high")
        if not power.is_Integer:
            self.argument(sp.log, base)
        # To simplify the q-th root of a number, SymPy raises its factors to powers near q.
        roots = [r for r in power.atoms(sp.Rational) if r.q > 2 and r.q * bits > MOST_BITS / 20]
        return power.xreplace({root: sp.Float(root, 40) for root in roots})

    def argument(self, function: Any, operand: Any) -> Any:
        numbers = operand.atoms(sp.Rational)
        if any(_bits(number) > MOST_BITS_TO_FACTOR for number in numbers):
            raise self.too_large("a number in a function or under a root is too long")
        if function is sp.exp and operand.has(sp.log):  # exp(q*log(p)) becomes p^q
            return self.exponent(sp.Tuple(*operand.atoms(sp.log)), operand)
        harmless = function in (sp.sqrt, *_SHRINKING, *_BINDING)
        if not harmless and operand.is_number and _size(operand) > MOST_ARGUMENT:
            raise self.too_large(f"a constant in a function may be up to {MOST_ARGUMENT:,}")
        return operand


def _size(constant: sp.Expr) -> Any:
    """The size of a finite constant, and 0 for anything else."""
    if not isinstance(constant, sp.Expr):
        return 0
    size = abs(constant.evalf(5))
    return size if size.is_Float else 0


def symbols_for(ranges: Mapping[str, tuple[float, float]]) -> dict[str, sp.Symbol]:
    """A symbol for each name, which is positive if its range is."""
    return {
        name: sp.Symbol(name, positive=True) if low >= 0 else sp.Symbol(name, real=True)
        for name, (low, _) in ranges.items()
    }
