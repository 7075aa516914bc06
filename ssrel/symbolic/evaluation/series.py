"""Sums and products in mpmath. An infinite one is found to a third of its precision.

mpmath's own `nsum` gives a value to a divergent series, and here divergence is the finding. So a
series is added up until its terms are negligible. If that is slow, then at each checkpoint:

- if the terms are shrinking fast enough to converge, Levin's u-transformation extrapolates the
  partial sums, and its result is accepted if a fifth fewer terms give the same;
- if they are not, terms very far ahead show whether they ever will.

A series that passes neither test is neither summed nor called divergent.

References
----------
Levin, D. (1973). Development of non-linear transformations for improving convergence of sequences.
International Journal of Computer Mathematics, B3, 371-388.

Sidi, A. (2003). Practical Extrapolation Methods. Cambridge University Press.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import TypeAlias

import mpmath
import sympy as sp
from mpmath import mp

from ssrel.core.io.errors import ConvergenceError

MpNumber: TypeAlias = float | mpmath.mpf | mpmath.mpc
SeriesTerm = Callable[[MpNumber], MpNumber]  # as a function of the index

# The numbers of terms at which a series is examined. Doubling keeps that a small part of the work.
CHECKPOINTS = (32, 64, 128, 256, 512, 1024, 2048)
MOST_TERMS = CHECKPOINTS[-1]
# The tests compare terms a quarter, a half and three quarters along, so they need a fair number.
FEWEST_TERMS_TO_EXAMINE = 24
# A longer finite sum would outlast any limit on time.
LARGEST_LIMIT = 1e6
# A limit that is computed from parameters may miss a whole number by rounding.
WHOLE_NUMBER_TOLERANCE = 1e-20

# How many negligible terms in a row end a series. Zeros are weaker evidence than small terms, since
# a series may skip terms, and zeros at its start are the weakest, as in binomial(n, 20) / 2^n.
RUN_OF_SMALL_TERMS = 3
RUN_OF_ZEROS = 12
RUN_OF_LEADING_ZEROS = 60

# Over the last quarter of the terms, 1/n falls to 0.75 of its size, and its series just diverges.
# A series of mixed signs need only fall. Each bound leaves a margin of 0.005.
FALL_WITH_ONE_SIGN = 0.745
FALL_WITH_MIXED_SIGNS = 0.995
LARGEST_LIMITING_RATIO = 1.005

# Indices so large that any ordinary series has taken on its final behaviour, and the extra digits
# that keep n + 1 apart from n there.
FAR_INDEX = 10**20
FARTHER_INDEX = 10**40
FAR_EXTRA_DIGITS = 60
# Margins, so that neither rounding nor a power of n is taken for geometric growth or decay.
GROWTH_RATE_TOLERANCE = 1e-9
LEAST_GROWING_RATIO = 1.02
RATIO_TOLERANCE = 1e-6


class UnsettledError(ConvergenceError):
    """A series or an integral that may yet settle at a higher precision."""


class DivergentError(UnsettledError):
    """A series that has no sum. The message holds a term, which rounding errors would change."""


def has_infinite_series(formula: sp.Expr) -> bool:
    """Whether the formula holds an infinite sum or product."""
    return any(series.has(sp.oo) for series in formula.atoms(sp.Sum, sp.Product))


def written_out(formula: sp.Expr) -> sp.Expr:
    """The formula with each sum and product between two numbers written term by term.

    An empty sum is 0 and an empty product is 1. SymPy's own `doit` has another convention, by
    which the sum from 3 to 1 is minus the term at 2.

    >>> j = sp.Symbol("j")
    >>> written_out(sp.Sum(j, (j, 3, 1)) + sp.Product(j, (j, 2, 4)))
    24
    """
    if not formula.has(sp.Sum, sp.Product):
        return formula
    if not isinstance(formula, sp.Sum | sp.Product):
        return formula.func(*map(written_out, formula.args))
    *inner_limits, (index, first, last) = formula.limits
    if not (first.is_Integer and last.is_Integer):
        return formula
    inside = formula.func(formula.function, *inner_limits) if inner_limits else formula.function
    terms = [written_out(inside.subs(index, n)) for n in range(first, last + 1)]
    return sp.Add(*terms) if isinstance(formula, sp.Sum) else sp.Mul(*terms)


def total(term: SeriesTerm, low: MpNumber, high: MpNumber) -> MpNumber:
    """The sum of `term` from `low` to `high`, which may be infinite.

    >>> with mpmath.workdps(36):
    ...     print(mpmath.nstr(total(lambda n: mp.mpf(6) / n**2, 1, mp.inf) / mp.pi**2, 11))
    1.0
    """
    if high == mp.inf:
        return _infinite_sum(term, _whole_number(low))
    return mpmath.fsum(map(term, _indices(low, high)))


def product(term: SeriesTerm, low: MpNumber, high: MpNumber) -> MpNumber:
    """The product of `term` from `low` to `high`, which may be infinite."""
    if high == mp.inf:
        return mpmath.exp(total(lambda n: mpmath.log(term(n)), low, high))
    return mpmath.fprod(map(term, _indices(low, high)))


def hypergeometric(upper: list[MpNumber], lower: list[MpNumber], z: MpNumber) -> MpNumber:
    """The function pFq. At z = 1 its series is summed here, where mpmath would take seconds."""
    if z != 1 or len(upper) < 3:
        return mpmath.hyper(upper, lower, z)

    @cache
    def term(n: int) -> MpNumber:
        if n == 0:
            return mp.one
        if n > MOST_TERMS:
            raise UnsettledError("a hypergeometric series in it converges too slowly, if at all")
        numerator = math.prod(a + n - 1 for a in upper)
        denominator = math.prod(b + n - 1 for b in lower) * n
        return term(n - 1) * numerator / denominator

    return _infinite_sum(term, 0)


def _tolerance() -> MpNumber:
    """The relative error allowed. Extrapolation uses up the other two thirds of the digits."""
    return mp.mpf(10) ** -(mp.dps // 3 + 1)


def _whole_number(limit: MpNumber) -> int:
    if mpmath.isfinite(limit) and abs(limit) <= LARGEST_LIMIT:
        nearest = mpmath.nint(limit)
        if abs(limit - nearest) <= WHOLE_NUMBER_TOLERANCE:
            return int(nearest)
    raise ConvergenceError("a limit of a sum in it is no whole number up to a million")


def _indices(low: MpNumber, high: MpNumber) -> range:
    return range(_whole_number(low), _whole_number(high) + 1)


def _infinite_sum(term: Callable[[int], MpNumber], first_index: int) -> MpNumber:
    tolerance = _tolerance()
    terms: list[MpNumber] = []  # those that are not zero
    partial_sum = mp.zero
    negligible_run = 0
    for count in range(1, MOST_TERMS + 1):
        latest = term(first_index + count - 1)
        partial_sum += latest
        if not mpmath.isfinite(partial_sum):
            return partial_sum

        # The rest of a slowly converging series is about `count` times its latest term.
        is_small = count * abs(latest) <= tolerance * abs(partial_sum)
        if not latest or (is_small and abs(latest) < abs(terms[-1])):
            negligible_run += 1
            if negligible_run >= _run_needed(latest, partial_sum):
                return partial_sum
        else:
            negligible_run = 0
        if latest:
            terms.append(latest)

        if count not in CHECKPOINTS or len(terms) < FEWEST_TERMS_TO_EXAMINE:
            continue
        if _are_shrinking(terms):
            limit = _extrapolate(terms, tolerance)
            if limit is not None:
                return limit
        elif count > CHECKPOINTS[0] and _diverges(term, terms):
            raise DivergentError(
                f"a series in it diverges, with a term of {mpmath.nstr(latest, 6)}"
            )
    raise UnsettledError("a series in it converges too slowly, if at all")


def _run_needed(latest: MpNumber, partial_sum: MpNumber) -> int:
    if latest:
        return RUN_OF_SMALL_TERMS
    return RUN_OF_ZEROS if partial_sum else RUN_OF_LEADING_ZEROS


def _have_one_sign(terms: list[MpNumber]) -> bool:
    """Whether the last eight terms are all positive or all negative."""
    return len({mpmath.sign(term) for term in terms[-8:]}) == 1


def _ratio_at(terms: list[MpNumber], position: int) -> MpNumber:
    """A term's size over that of the term two before: odd and even terms may differ in kind."""
    return abs(terms[position] / terms[position - 2])


def _are_shrinking(terms: list[MpNumber]) -> bool:
    """Whether the terms fall fast enough to converge, and will go on falling."""
    count = len(terms)
    three_quarters = 3 * count // 4
    # The largest of four neighbours gives the size of terms that oscillate.
    earlier_size = max(abs(term) for term in terms[three_quarters - 4 : three_quarters])
    latest_size = max(abs(term) for term in terms[-4:])
    fall_needed = FALL_WITH_ONE_SIGN if _have_one_sign(terms) else FALL_WITH_MIXED_SIGNS

    # If the ratio at n is r + c/n, then twice that, less the ratio at n/2, is its limit r.
    limiting_ratio = 2 * _ratio_at(terms, count - 1) - _ratio_at(terms, count // 2 - 1)
    has_fallen = latest_size < fall_needed * earlier_size
    return bool(has_fallen and limiting_ratio < LARGEST_LIMITING_RATIO)


def _diverges(term: Callable[[int], MpNumber], terms: list[MpNumber]) -> bool:
    """Whether terms that have not begun to shrink never will, as those far ahead show."""
    try:
        with mpmath.extradps(FAR_EXTRA_DIGITS):
            far_size = abs(term(FAR_INDEX)) + abs(term(FAR_INDEX + 1))
            farther_size = abs(term(FARTHER_INDEX)) + abs(term(FARTHER_INDEX + 1))
    except (ConvergenceError, ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        return _grow_ever_faster(terms)  # an inner sum may be too long to take so far ahead

    # The growth rate ln |a_n| / n must not be falling, or the terms may shrink later still.
    far_rate = mpmath.log(far_size) / FAR_INDEX
    farther_rate = mpmath.log(farther_size) / FARTHER_INDEX
    keeps_its_rate = farther_rate > far_rate - GROWTH_RATE_TOLERANCE
    # Terms of one sign diverge if n |a_n| does not fall, and any terms do if |a_n| does not.
    if _have_one_sign(terms):
        farther_size *= FARTHER_INDEX // len(terms)
    return bool(keeps_its_rate and farther_size >= abs(terms[-1]))


def _grow_ever_faster(terms: list[MpNumber]) -> bool:
    """The ratio test on the terms in hand: whether their ratio is above 1, and is not falling."""
    count = len(terms)
    early = _ratio_at(terms, count // 4)
    middle = _ratio_at(terms, count // 2)
    late = _ratio_at(terms, count - 1)
    margin = 1 + RATIO_TOLERANCE
    return bool(LEAST_GROWING_RATIO < early < margin * middle < margin**2 * late)


def _extrapolate(terms: list[MpNumber], tolerance: MpNumber) -> MpNumber | None:
    """The sum of the series, if four fifths of the terms lead to the same as all of them."""
    fewer_terms = terms[: 4 * len(terms) // 5]
    # A lower order does better where the terms are themselves approximate.
    for order in (mp.dps // 2, mp.dps // 3, mp.dps // 4):
        rough = _levin(fewer_terms, order)
        fine = _levin(terms, order)
        # A sum that is nearly zero is judged on the scale of its first term.
        scale = max(abs(fine), abs(terms[0]) / 100)
        if abs(rough - fine) <= 10 * tolerance * scale:
            return fine
    return None


def _levin(terms: list[MpNumber], order: int) -> MpNumber:
    """The limit S of the partial sums S_n, by Levin's u-transformation.

    It takes S_n = S + n a_n P(1/n), where a_n is the last term and P is a polynomial. With k values
    of n, and P of degree k - 2, a divided difference removes P. That leaves S as a weighted mean of
    the S_n, with the weights

        w_n = n^(k - 3) / (a_n * the product of (n - m) over the other values m).

    The n are spread geometrically over the last three quarters of the terms, as in Sidi's version,
    which keeps rounding errors from growing.
    """
    partial_sums = list(accumulate(terms))
    counts = {round(len(terms) / 4 ** (j / order)) for j in range(order + 1)}
    weights = {}
    for n in counts:
        differences = math.prod(n - m for m in counts - {n})
        weights[n] = mp.mpf(n) ** (len(counts) - 3) / terms[n - 1] / differences
    total_weight = mpmath.fsum(weights.values())
    if total_weight == 0:
        return mp.nan
    return mpmath.fsum(weights[n] * partial_sums[n - 1] for n in counts) / total_weight
