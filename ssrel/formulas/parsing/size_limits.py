"""Refusing a short formula that would take very long to work out, such as 9^9^9^9.

SymPy computes exactly, and as soon as an expression is built. A time limit cannot interrupt one
operation on a huge integer, so the size of each result is estimated beforehand. The limits are
judgements: far above what a paper's formula needs, and low enough for SymPy to answer at once.
"""

from collections.abc import Callable

import sympy as sp

MOST_DEPTH = 150  # of nesting; the functions that read a formula are recursive
MOST_SECONDS = 3
MOST_BITS = 20_000  # of a number, or of the numbers that expanding a power would make

# SymPy looks for the factors of a number under a root or in a function.
_MOST_BITS_TO_FACTOR = 1000

# To simplify the q-th root of a number, SymPy raises its factors to powers near q. Where those
# would be longer than this, the exponent becomes a decimal, with digits to spare.
_MOST_BITS_FOR_EXACT_ROOT = 1000
_DIGITS_OF_INEXACT_ROOT = 40

# The largest constant in a function that SymPy would work out, as it does factorial(999).
_LARGEST_ARGUMENT = 1000

# These make no large number from a large argument, or are not worked out at all.
_HARMLESS = (sp.sqrt, sp.log, sp.Abs, sp.Min, sp.Max, sp.Piecewise, sp.Sum, sp.Product, sp.Integral)


class TooLarge(Exception):
    """A formula that is over one of the limits. The message says which."""


def bits(expression: sp.Basic) -> float:
    """About how long the numbers in an expression would be, were its powers expanded."""
    if expression.is_Rational:
        return max(abs(expression.p), expression.q).bit_length()
    if expression.is_Pow:
        return bits(expression.base) * _largest_number(expression.exp)
    longest = max(map(bits, expression.args), default=1)
    # A power of a sum has binomial coefficients, so the sum itself counts as a small number.
    return longest + 2 if expression.is_Add else longest


def checked_exponent(base: sp.Basic, exponent: sp.Expr) -> sp.Expr:
    """The exponent, in a form to which SymPy can raise `base` quickly."""
    base_bits = bits(base)
    if base_bits * _largest_number(exponent) > MOST_BITS or _is_beyond(exponent, MOST_BITS):
        raise TooLarge("a power in it is too high")
    if not exponent.is_Integer:
        _check_numbers_to_factor(base)
    decimals = {
        fraction: sp.Float(fraction, _DIGITS_OF_INEXACT_ROOT)
        for fraction in exponent.atoms(sp.Rational)
        if fraction.q > 2 and fraction.q * base_bits > _MOST_BITS_FOR_EXACT_ROOT
    }
    return exponent.xreplace(decimals)


def checked_argument(function: Callable[..., sp.Basic], argument: sp.Basic) -> sp.Basic:
    """The argument, in a form to which SymPy can apply `function` quickly."""
    _check_numbers_to_factor(argument)
    if function is sp.exp and argument.has(sp.log):
        # SymPy turns exp(q*log(p)) into the power p^q.
        return checked_exponent(sp.Tuple(*argument.atoms(sp.log)), argument)
    if function not in _HARMLESS and _is_beyond(argument, _LARGEST_ARGUMENT):
        raise TooLarge(f"a constant in a function may be up to {_LARGEST_ARGUMENT:,}")
    return argument


def _check_numbers_to_factor(expression: sp.Basic) -> None:
    if any(bits(number) > _MOST_BITS_TO_FACTOR for number in expression.atoms(sp.Rational)):
        raise TooLarge("a number in a function or under a root is too long")


def _largest_number(expression: sp.Basic) -> float:
    """The size of the largest number written in an expression, and at least 1."""
    return float(max([1, *map(abs, expression.atoms(sp.Rational, sp.Float))]))


def _is_beyond(expression: sp.Basic, limit: int) -> bool:
    """Whether an expression is a finite constant whose size is above the limit."""
    if not isinstance(expression, sp.Expr) or not expression.is_number:
        return False
    size = abs(expression.evalf(5))
    return bool(size.is_Float and size > limit)
