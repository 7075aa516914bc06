"""The value of a formula to many digits, by a walk over its tree: no code is generated."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import mpmath
import sympy as sp
from mpmath import mp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evaluation import series

MOST_DIGITS = 1300
MOST_ARGUMENT = 1e60
MOST_BITS = 1e6  # of a term such as 9^n or n!, which SymPy would work out in full in a proof

Point = Mapping[str, Any]

_OVER = {sp.Sum: series.total, sp.Product: series.product, sp.Integral: series.integral}
# By SymPy's name. Any other function has the same name in mpmath.
_RENAMED: dict[str, Callable[..., Any]] = {
    "Tuple": lambda *items: list(items),
    "TupleArg": lambda *items: list(items),
    "And": lambda *facts: all(facts),
    "Or": lambda *facts: any(facts),
    "StrictLessThan": operator.lt,
    "LessThan": operator.le,
    "StrictGreaterThan": operator.gt,
    "GreaterThan": operator.ge,
    "Equality": operator.eq,
    "Unequality": operator.ne,
    "Abs": abs,
    "hyper": series.hypergeometric,
    "Min": min,
    "Max": max,
    "RisingFactorial": mpmath.rf,
    "LambertW": mpmath.lambertw,
    "lowergamma": lambda a, z: mpmath.gammainc(a, 0, z),
    "uppergamma": mpmath.gammainc,
    "betainc_regularized": lambda *operands: mpmath.betainc(*operands, regularized=True),
}


class TooLarge(ConvergenceError):
    """A number whose exponential would not fit in memory."""


def close(one: Any, other: Any, digits: float) -> bool:
    """Whether two finite numbers agree to so many digits."""
    return bool(mpmath.isfinite(other) and abs(one - other) <= abs(other) * 10.0**-digits)


def nudged(point: Point) -> Point:
    """The point, moved by far less than a float shows, off any place where a formula reads 0/0."""
    with mpmath.workprec(160):
        return {
            name: v if isinstance(v, int) else v + (v or 1) * mpmath.cbrt(n) * 1e-20
            for n, (name, v) in enumerate(point.items(), 2)
        }


def value(formula: sp.Expr, point: Point, digits: int = 12, expected: Any = math.nan) -> Any:
    """The real value of `formula`, or NaN if it has none. A ConvergenceError if that is unclear.

    The precision doubles until the value stays put. Rounding errors do not produce the `expected`
    value by chance, so meeting it ends the search too.

    >>> a = sp.Symbol("a")
    >>> float(value(sp.exp(a**2) * (1 - sp.erf(a)), {"a": 20.0}))
    0.02817434874105132
    """
    working, last, doubt = digits + 24, mpmath.nan, "its terms cancel beyond any precision"
    while working <= MOST_DIGITS:
        with mpmath.workdps(working):
            walk = _Walk(point)
            try:
                found = mpmath.mpmathify(walk.compile(formula, ())())
            except (ZeroDivisionError, mpmath.libmp.ComplexResult):
                found = mpmath.nan
            except (ValueError, TypeError, OverflowError, mpmath.libmp.NoConvergence) as error:
                if "pole" not in str(error):
                    raise ConvergenceError("one of its functions cannot be evaluated") from None
                found = mpmath.nan
            except series.Unsettled as error:
                if doubt == str(error):
                    raise
                doubt, working = str(error), 2 * working
                continue
            undefined = not mpmath.isfinite(found) and not walk.vanished
            steady = close(found, last, digits + 1) and not walk.vanished
            if close(found, expected, digits) or steady or undefined:
                return found.real if close(found.real, found, digits) else mpmath.nan
        working, last = 2 * working, found
    raise ConvergenceError(doubt)


def compiled(formula: sp.Expr, point: Point, variable: sp.Symbol) -> Callable[[Any], Any]:
    """The formula as a function of one variable, at the precision in force when it is called."""
    walk = _Walk(point)
    return partial(walk.at, walk.compile(formula, (variable.name,)), variable.name)


class _Walk:
    """One evaluation at the working precision. Whole numbers stay Python's, and so exact."""

    def __init__(self, point: Point) -> None:
        self.values = {
            name: v if isinstance(v, int) else mp.convert(v) for name, v in point.items()
        }
        self.counted: set[sp.Symbol] = set()  # the indices of finite sums and products
        self.vanished = False  # a zero that may be rounding, as from 1 - erf(20)

    def compile(self, node: Any, indices: tuple[str, ...]) -> Callable[[], Any]:
        """A function for the node's value, which is remembered across the indices it lacks."""
        work, values = self.plain(node, indices), self.values
        used = [symbol.name for symbol in node.free_symbols if symbol.name in indices]
        if node.is_Symbol or len(used) == len(indices):
            return work
        memory: dict[tuple[Any, ...], Any] = {}

        def remembered() -> Any:
            key = tuple([values[name] for name in used])
            if key not in memory:
                memory[key] = work()
            return memory[key]

        return remembered

    def plain(self, node: Any, indices: tuple[str, ...]) -> Callable[[], Any]:
        if node.is_Symbol:
            return lambda: self.values[node.name]
        if node.is_Atom:
            return lambda: _constant(node)
        if isinstance(node, sp.Sum | sp.Product | sp.Integral):
            return self.bound(node, indices)
        if isinstance(node, sp.Piecewise):
            cases = [[self.compile(part, indices) for part in case] for case in node.args]
            return lambda: next((then() for then, holds in cases if holds()), mpmath.nan)
        if node.is_Pow and node.exp == -1 and isinstance(node.base, sp.gamma | sp.factorial):
            inside = self.compile(node.base.rewrite(sp.gamma).args[0], indices)
            return lambda: mpmath.rgamma(inside())  # zero at a pole, as series take it to be
        parts = [self.compile(part, indices) for part in node.args]
        if node.is_Mul:
            return lambda: math.prod([part() for part in parts])
        if node.is_Add or isinstance(node, sp.log):
            exact = node.is_polynomial() and all(s.is_integer for s in node.free_symbols)
            join = sum if node.is_Add else lambda operands: mpmath.log(*operands)
            return lambda: self.watched(join, [part() for part in parts], exact)
        if isinstance(node, sp.exp):
            return lambda: _exp(*parts)
        name = type(node).__name__
        function = _power if node.is_Pow else _RENAMED.get(name) or getattr(mpmath, name, None)
        if function is None:
            raise ConvergenceError(f"{name} cannot be evaluated")
        if isinstance(node, sp.Pow | sp.Function) and node.free_symbols & self.counted:
            return lambda: _short(function(*[part() for part in parts]))
        if isinstance(node, sp.Function):
            return lambda: function(*[_modest(part()) for part in parts])
        return lambda: function(*[part() for part in parts])

    def at(self, body: Callable[[], Any], name: str, place: Any) -> Any:
        self.values[name] = place
        return body()

    def watched(self, join: Callable[..., Any], operands: list[Any], exact: bool) -> Any:
        result = join(operands)
        if not result and not exact and any(isinstance(o, mp.mpf) and o for o in operands):
            self.vanished = True
        return result

    def bound(self, node: Any, indices: tuple[str, ...]) -> Callable[[], Any]:
        *inner, (index, first, last) = node.limits
        name, values = index.name, self.values
        inside = node.func(node.function, *inner) if inner else node.function
        if index.is_integer and last != sp.oo:
            self.counted.add(index)
        body = self.compile(inside, (*(i for i in indices if i != name), name))
        low, high = self.compile(first, indices), self.compile(last, indices)

        def whole() -> Any:
            outer, ends = values.get(name), (low(), high())
            result = _OVER[node.func](partial(self.at, body, name), *ends)
            values[name] = outer
            return result

        return whole


def _constant(atom: Any) -> Any:
    if atom in (sp.true, sp.false):
        return bool(atom)
    if atom.is_Integer:
        return int(atom)
    return mpmath.nan if atom in (sp.nan, sp.zoo) else atom._to_mpmath(mp.prec)


def _modest(number: Any) -> Any:
    if not isinstance(number, list) and MOST_ARGUMENT < abs(number) < mpmath.inf:
        raise TooLarge(f"an exponent or an argument in it passes {MOST_ARGUMENT:g}")
    return number


def _short(number: Any) -> Any:
    if MOST_BITS < abs(mpmath.mag(number)) < mpmath.inf:
        raise TooLarge(f"a term in it has more than {MOST_BITS:g} binary digits")
    return number


def _exp(argument: Callable[[], Any]) -> Any:
    z = argument()
    return mp.zero if z.real < -MOST_ARGUMENT else mpmath.exp(_modest(z))


def _power(base: Any, exponent: Any) -> Any:
    if base == -1 and isinstance(exponent, int):
        return -1 if exponent % 2 else 1
    return mpmath.mpmathify(base) ** _modest(exponent)
