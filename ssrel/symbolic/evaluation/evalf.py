"""The value of a formula to as many digits as are asked for.

A formula may lose any number of digits to cancellation, as exp(a^2) (1 - erf(a)) does at a = 20. So
it is evaluated with digits to spare, and then with twice as many, until two results agree.
"""

import math
from collections.abc import Mapping

import mpmath
import sympy as sp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evaluation.series import MpNumber, UnsettledError
from ssrel.symbolic.evaluation.tree_walk import TreeWalk

# Infinite series are summed to a third of the working digits, so 12 digits need 24 more.
GUARD_DIGITS = 24
# This allows five doublings of the usual 36 digits. Each costs more than all those before it.
MOST_DIGITS = 1300

_NUDGE = 1e-20  # relative, and so far below the 1e-16 that a float can show
_NUDGED_BITS = 160  # enough to hold a float, and a nudge of as many digits beyond it

Point = Mapping[str, float]  # a value for each parameter, by name


def agree(value: MpNumber, reference: MpNumber, digits: float) -> bool:
    """Whether two numbers are finite, and agree to so many significant digits."""
    if not mpmath.isfinite(reference):
        return False
    return bool(abs(value - reference) <= abs(reference) * 10.0**-digits)


def nudged(point: Point) -> Point:
    """The point, moved by far less than a float shows, off any place where a formula reads 0/0.

    Each parameter moves in proportion to a different cube root, so that no simple relation such as
    a = 2b survives. A value of type int is the limit of a sum, and stays as it is.
    """
    moved = {}
    with mpmath.workprec(_NUDGED_BITS):
        for n, (name, value) in enumerate(point.items(), start=2):
            if isinstance(value, int):
                moved[name] = value
            else:
                size = value if value != 0 else 1
                moved[name] = value + size * mpmath.cbrt(n) * _NUDGE
    return moved


def as_float(place: sp.Expr, point: Point) -> float:
    """A place on the real line, which may be infinite, at these values of the parameters."""
    if place.is_infinite:
        return float(place)
    return float(evaluate(place, point))


def evaluate(
    formula: sp.Expr,
    point: Point,
    digits: int = 12,
    expected: MpNumber = math.nan,
    most_digits: int = MOST_DIGITS,
) -> MpNumber:
    """The real value of `formula`, or NaN if it has none. A ConvergenceError if that is unclear.

    Rounding errors do not produce the `expected` value by chance, so a result that agrees with it
    is accepted at once.

    >>> a = sp.Symbol("a")
    >>> float(evaluate(sp.exp(a**2) * (1 - sp.erf(a)), {"a": 20.0}))
    0.02817434874105132
    """
    working_digits = digits + GUARD_DIGITS
    previous = mpmath.nan
    obstacle = "its terms cancel beyond any precision"
    while working_digits <= most_digits:
        with mpmath.workdps(working_digits):
            walk = TreeWalk(point)
            try:
                value = _evaluate_once(walk, formula)
            except UnsettledError as error:
                if str(error) == obstacle:
                    raise  # more digits have changed nothing, so rounding is not the cause
                obstacle = str(error)
            else:
                is_steady = agree(value, previous, digits + 1) or not mpmath.isfinite(value)
                if agree(value, expected, digits) or (is_steady and not walk.cancelled_to_zero):
                    return _real_or_nan(value, digits)
                previous = value
        working_digits *= 2
    raise ConvergenceError(obstacle)


def _evaluate_once(walk: TreeWalk, formula: sp.Expr) -> MpNumber:
    """The value at the working precision, or NaN where the formula is undefined."""
    try:
        compute = walk.compile(formula)
        return mpmath.mpmathify(compute())
    except (ZeroDivisionError, mpmath.libmp.ComplexResult):
        return mpmath.nan
    except (ValueError, TypeError, OverflowError, mpmath.libmp.NoConvergence) as error:
        if "pole" in str(error):  # mpmath has no class of error for a pole
            return mpmath.nan
        raise ConvergenceError("one of its functions cannot be evaluated") from None


def _real_or_nan(value: MpNumber, digits: int) -> MpNumber:
    """The real part, if the imaginary part is no more than rounding error."""
    return value.real if agree(value.real, value, digits) else mpmath.nan
