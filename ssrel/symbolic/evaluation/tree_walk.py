"""One evaluation of a SymPy formula in mpmath, at the working precision.

Each node of the formula's tree becomes a small function with no arguments, which calls those of its
children. No code is generated, so nothing that a user typed is ever executed. The term of a series
is computed thousands of times, so all that can be decided about a node is decided beforehand, and
a part that does not depend on an index is computed only once for all values of that index.
"""

import math
import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from itertools import combinations

import mpmath
import sympy as sp
from mpmath import mp

from ssrel.core.io.errors import ConvergenceError
from ssrel.symbolic.evaluation import quadrature, series
from ssrel.symbolic.evaluation.series import MpNumber
from ssrel.symbolic.solving import solve_by_undoing

# One operation on a huge number cannot be interrupted, so these bound the time that it can take.
# The first leaves room for the far terms of a series, at n = 1e40.
LARGEST_ARGUMENT = 1e60
# This is for a term such as 9^n or n! in a finite sum, which a proof would work out in full.
MOST_BITS = 1e6

Computation = Callable[[], MpNumber]
IndexNames = tuple[str, ...]  # the variables of the sums, products and integrals around a node

_SERIES = {sp.Sum: series.total, sp.Product: series.product}
# The ways in which a formula fails to have a value at one place.
_NO_VALUE = (ArithmeticError, ValueError, TypeError, mpmath.libmp.NoConvergence)

# By SymPy's name. Any other function has the same name in mpmath.
_FUNCTIONS: dict[str, Callable[..., MpNumber]] = {
    "Tuple": lambda *items: list(items),
    "TupleArg": lambda *items: list(items),
    "And": lambda *conditions: all(conditions),
    "Or": lambda *conditions: any(conditions),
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

# f(z) + c, by f and c. These cancel in the tails of an integrand, where more digits would be slow.
_DIFFERENCES: dict[tuple[type, int], Callable[[MpNumber], MpNumber]] = {
    (sp.exp, -1): lambda z: mpmath.expm1(z) if abs(z) < 1 else _exp(z) - 1,
    (sp.erf, -1): lambda z: -mpmath.erfc(_check_argument(z)),
    (sp.erf, 1): lambda z: mpmath.erfc(_check_argument(-z)),
    (sp.erfc, -2): lambda z: -mpmath.erfc(_check_argument(-z)),
}


class TooLargeError(ConvergenceError):
    """A number that would take too much time or memory to work with."""


class TreeWalk:
    """Turns a formula into a computation at one point. Whole numbers stay Python's, and exact.

    Attributes
    ----------
    values
        The value of each parameter, and the current value of each index, by name.
    cancelled_to_zero
        Whether a zero has arisen that may be only rounding, as from 1 - erf(20). Two precisions
        can then agree on a wrong value.
    """

    def __init__(self, point: Mapping[str, float]) -> None:
        self.values: dict[str, MpNumber] = {
            name: value if isinstance(value, int) else mp.convert(value)
            for name, value in point.items()
        }
        self.cancelled_to_zero = False
        self._finite_indices: set[sp.Symbol] = set()  # those of finite sums and products
        self._variables_of_integration: set[sp.Symbol] = set()
        self._integrand_lost_digits = False

    def compile(self, node: sp.Basic, indices: IndexNames = ()) -> Computation:
        """A function that gives the node's value, at the values that the `indices` have then."""
        compute = self._compile_by_kind(node, indices)
        indices_used = [symbol.name for symbol in node.free_symbols if symbol.name in indices]
        if node.is_Symbol or len(indices_used) == len(indices):
            return compute

        values = self.values
        cache: dict[tuple[MpNumber, ...], MpNumber] = {}

        def compute_once() -> MpNumber:
            key = (mp.prec, *[values[name] for name in indices_used])
            if key not in cache:
                cache[key] = compute()
            return cache[key]

        return compute_once

    def compute_at(self, body: Computation, index: str, value: MpNumber) -> MpNumber:
        """The value of `body` when the index has this value."""
        self.values[index] = value
        return body()

    def _compile_by_kind(self, node: sp.Basic, indices: IndexNames) -> Computation:
        if node.is_Symbol:
            return lambda: self.values[node.name]
        if node.is_Atom:
            return lambda: _constant(node)
        if isinstance(node, sp.Sum | sp.Product | sp.Integral):
            return self._compile_over_range(node, indices)
        if isinstance(node, sp.Piecewise):
            return self._compile_piecewise(node, indices)
        if node.is_Pow and node.exp == -1 and isinstance(node.base, sp.gamma | sp.factorial):
            # 1 / gamma is zero at a pole of gamma, and series rely on that.
            argument = self.compile(node.base.rewrite(sp.gamma).args[0], indices)
            return lambda: mpmath.rgamma(argument())

        is_in_integrand = node.is_Add and node.free_symbols & self._variables_of_integration
        if is_in_integrand and (direct := self._compile_difference(node, indices)):
            return direct

        operands = [self.compile(child, indices) for child in node.args]
        if node.is_Mul:
            return lambda: math.prod([operand() for operand in operands])
        if node.is_Add:
            return self._watch_for_zero(node, sum, operands)
        if isinstance(node, sp.log):
            return self._watch_for_zero(node, lambda numbers: mpmath.log(*numbers), operands)
        if isinstance(node, sp.exp):
            (exponent,) = operands
            return lambda: _exp(exponent())
        return self._compile_call(node, operands)

    def _compile_difference(self, node: sp.Expr, indices: IndexNames) -> Computation | None:
        """A multiple of 1 - exp(z) or its like, found with no loss of digits. None for the rest."""
        constant, rest = node.as_coeff_Add()
        factor, function = rest.as_coeff_Mul()
        direct = _DIFFERENCES.get((function.func, constant / factor))
        if direct is None:
            return None
        scale, z = self.compile(factor, indices), self.compile(function.args[0], indices)
        return lambda: scale() * direct(z())

    def _compile_call(self, node: sp.Basic, operands: list[Computation]) -> Computation:
        """A power, a function or a comparison, with the guard on size that suits it."""
        function = _mpmath_function(node)
        if isinstance(node, sp.Pow | sp.Function) and node.free_symbols & self._finite_indices:
            return lambda: _check_bits(function(*[operand() for operand in operands]))
        if isinstance(node, sp.Function):
            return lambda: function(*[_check_argument(operand()) for operand in operands])
        return lambda: function(*[operand() for operand in operands])

    def _compile_piecewise(self, node: sp.Piecewise, indices: IndexNames) -> Computation:
        branches = [
            (self.compile(formula, indices), self.compile(condition, indices))
            for formula, condition in node.args
        ]

        def compute() -> MpNumber:
            for formula, condition in branches:
                if condition():
                    return formula()
            return mpmath.nan

        return compute

    def _compile_over_range(self, node: sp.Expr, indices: IndexNames) -> Computation:
        """A sum, product or integral. One with several indices is taken from the outermost in."""
        *inner_limits, (index, first, last) = node.limits
        name = index.name
        if index.is_integer and last != sp.oo:
            self._finite_indices.add(index)
        if isinstance(node, sp.Integral):
            self._variables_of_integration.add(index)
        inside = node.func(node.function, *inner_limits) if inner_limits else node.function
        outer_indices = [other for other in indices if other != name]
        term = partial(self.compute_at, self.compile(inside, (*outer_indices, name)), name)
        low = self.compile(first, indices)
        high = self.compile(last, indices)
        if isinstance(node, sp.Integral):
            is_quick = not (inside.has(sp.Integral) or series.has_infinite_series(inside))
            integrand = quadrature.Integrand(partial(self._if_accurate, term), low, high, is_quick)
            landmarks = [self.compile(place, indices) for place in _landmarks(inside, index)]

        def over_the_range() -> MpNumber:
            if isinstance(node, sp.Integral):
                return quadrature.integral(integrand, _real_values(landmarks))
            return _SERIES[node.func](term, low(), high())

        def compute() -> MpNumber:
            # The same name may mean something else outside this node.
            outer_value = self.values.get(name)
            try:
                return over_the_range()
            finally:
                self.values[name] = outer_value

        return compute

    def _if_accurate(self, integrand: series.SeriesTerm, x: MpNumber) -> MpNumber | None:
        """The integrand at x, or None if it has no value there or has lost half of its digits."""
        outer_state = self._integrand_lost_digits
        self._integrand_lost_digits = False
        try:
            value = integrand(x)
            is_accurate = mpmath.isfinite(value) and not self._integrand_lost_digits
        except (*_NO_VALUE, TooLargeError):
            is_accurate = False
        self._integrand_lost_digits = outer_state
        return value if is_accurate else None

    def _watch_for_zero(
        self,
        node: sp.Expr,
        combine: Callable[[list[MpNumber]], MpNumber],
        operands: list[Computation],
    ) -> Computation:
        """A sum or a logarithm: the two operations that can round a small result to zero."""
        is_exact = node.is_polynomial() and all(symbol.is_integer for symbol in node.free_symbols)
        varies_in_integral = bool(node.free_symbols & self._variables_of_integration)

        def compute() -> MpNumber:
            numbers = [operand() for operand in operands]
            result = combine(numbers)
            if varies_in_integral:
                largest = max(map(mpmath.mag, numbers))
                self._integrand_lost_digits |= mpmath.mag(result) < largest - mp.prec // 2
            elif not result and not is_exact and any(map(_may_be_rounded, numbers)):
                self.cancelled_to_zero = True
            return result

        return compute


@lru_cache(maxsize=64)
def _landmarks(integrand: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Where a difference in the integrand is zero, as x - mu is at mu, or a comparison turns."""
    differences = set(integrand.atoms(sp.Add))
    differences |= {relation.lhs - relation.rhs for relation in integrand.atoms(sp.Rel)}
    for extreme in integrand.atoms(sp.Min, sp.Max):
        differences |= {left - right for left, right in combinations(extreme.args, 2)}
    places = {
        solve_by_undoing(difference, variable, sp.S.Zero)
        for difference in differences
        if difference.count(variable) == 1
    }
    # A place that depends on the index of an inner sum or integral has no one value.
    known = integrand.free_symbols - {variable}
    return [place for place in places if place is not None and place.free_symbols <= known]


def _real_values(computations: list[Computation]) -> list[MpNumber]:
    """The results of those computations that give a real number."""
    values = []
    for compute in computations:
        with suppress(*_NO_VALUE, ConvergenceError):
            values.append(mpmath.mpmathify(compute()))
    return [value for value in values if isinstance(value, mp.mpf)]


def _may_be_rounded(number: MpNumber) -> bool:
    return isinstance(number, mp.mpf) and number != 0


def _mpmath_function(node: sp.Basic) -> Callable[..., MpNumber]:
    if node.is_Pow:
        return _power
    name = type(node).__name__
    if name in _FUNCTIONS:
        return _FUNCTIONS[name]
    if hasattr(mpmath, name):
        return getattr(mpmath, name)
    raise ConvergenceError(f"{name} cannot be evaluated")


def _constant(atom: sp.Basic) -> MpNumber:
    if atom in (sp.true, sp.false):
        return bool(atom)
    if atom.is_Integer:
        return int(atom)
    if atom in (sp.nan, sp.zoo):
        return mpmath.nan
    return atom._to_mpmath(mp.prec)


def _exp(exponent: MpNumber) -> MpNumber:
    if exponent.real < -LARGEST_ARGUMENT:
        return mp.zero
    return mpmath.exp(_check_argument(exponent))


def _power(base: MpNumber, exponent: MpNumber) -> MpNumber:
    if base == -1 and isinstance(exponent, int):  # a short cut for the signs of a series
        return -1 if exponent % 2 else 1
    return mpmath.mpmathify(base) ** _check_argument(exponent)


def _check_argument(argument: MpNumber) -> MpNumber:
    # A list holds the parameters of a hypergeometric function.
    if not isinstance(argument, list) and LARGEST_ARGUMENT < abs(argument) < mpmath.inf:
        raise TooLargeError(f"an exponent or an argument in it passes {LARGEST_ARGUMENT:g}")
    return argument


def _check_bits(number: MpNumber) -> MpNumber:
    if MOST_BITS < abs(mpmath.mag(number)) < mpmath.inf:
        raise TooLargeError(f"a term in it has more than {MOST_BITS:g} binary digits")
    return number
