"""Sums, products and integrals in mpmath. An infinite one is found to a third of its precision.

mpmath's own `nsum` gives a value to a divergent series, and here divergence is the finding.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import accumulate, count
from typing import Any

import mpmath
from mpmath import mp

from ssrel.core.io.errors import ConvergenceError

_CHECKPOINTS = (32, 64, 128, 256, 512, 1024, 2048)
_FAR = (10**20, 10**40)

Term = Callable[[Any], Any]


class Unsettled(ConvergenceError):
    """A series or an integral that may yet settle at a higher precision."""


class Divergent(Unsettled):
    """A series that has no sum. The message holds a term, which rounding errors would change."""


def _tolerance() -> Any:
    return mp.mpf(10) ** -(mp.dps // 3 + 1)


def _whole(limit: Any) -> int:
    if not mpmath.isfinite(limit) or abs(limit) > 1e6 or abs(limit - mpmath.nint(limit)) > 1e-20:
        raise ConvergenceError("a limit of a sum in it is no whole number up to a million")
    return int(mpmath.nint(limit))


def total(term: Term, low: Any, high: Any) -> Any:
    """The sum of `term` from `low` to `high`, which may be infinite.

    >>> with mpmath.workdps(36):
    ...     print(mpmath.nstr(total(lambda n: mp.mpf(6) / n**2, 1, mp.inf) / mp.pi**2, 11))
    1.0
    """
    if high != mp.inf:
        return mpmath.fsum(map(term, range(_whole(low), _whole(high) + 1)))
    terms: list[Any] = []
    running, negligible, tolerance = mp.zero, 0, _tolerance()
    for n, new in enumerate(map(term, count(_whole(low))), 1):
        running += new
        small = n * abs(new) <= tolerance * abs(running) and (not new or abs(new) < abs(terms[-1]))
        negligible = negligible + 1 if small else 0
        if negligible >= (3 if new else 12 if running else 60) or not mpmath.isfinite(running):
            return running
        terms += [new] if new else []
        if n in _CHECKPOINTS and len(terms) >= 24:
            if _shrinking(terms):
                # A lower order does better where the terms are themselves approximate.
                for order in (mp.dps // 2, mp.dps // 3, mp.dps // 4):
                    rough, fine = _levin(terms[: 4 * len(terms) // 5], order), _levin(terms, order)
                    if abs(rough - fine) <= 10 * tolerance * max(abs(fine), abs(terms[0]) / 100):
                        return fine
            elif n > _CHECKPOINTS[0] and _diverges(term, terms):
                raise Divergent(f"a series in it diverges, with a term of {mpmath.nstr(new, 6)}")
        if n == _CHECKPOINTS[-1]:
            break
    raise Unsettled("a series in it converges too slowly, if at all")


def _one_sign(terms: list[Any]) -> bool:
    return len({mpmath.sign(term) for term in terms[-8:]}) == 1


def _shrinking(terms: list[Any]) -> bool:
    """Whether the terms fall fast enough: faster than 1/n if they keep one sign, and for good."""
    n = 3 * len(terms) // 4
    earlier, latest = (max(map(abs, some)) for some in (terms[n - 4 : n], terms[-4:]))
    half, now = (abs(terms[i] / terms[i - 2]) for i in (len(terms) // 2 - 1, len(terms) - 1))
    final_ratio = 2 * now - half
    return bool(latest < (0.745 if _one_sign(terms) else 0.995) * earlier and final_ratio < 1.005)


def _diverges(term: Term, terms: list[Any]) -> bool:
    """Whether terms that have not begun to shrink never will, as those far ahead show."""
    n = len(terms)
    try:
        with mpmath.extradps(60):
            far = {place: abs(term(place)) + abs(term(place + 1)) for place in _FAR}
    except (ConvergenceError, ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        # An inner sum is too long there, so ask for a ratio of terms that is above 1 and rising.
        first, second, third = (abs(terms[i] / terms[i - 2]) for i in (n // 4, n // 2, n - 1))
        return bool(1.02 < first < 1.000001 * second < 1.000002 * third)
    nearer, further = (mpmath.log(size) / place for place, size in far.items())
    weight = _FAR[-1] // n if _one_sign(terms) else 1
    return bool(further > nearer - 1e-9 and weight * far[_FAR[-1]] >= abs(terms[-1]))


def _levin(terms: list[Any], order: int) -> Any:
    """The limit of the partial sums, by Levin's u-transformation.

    It takes the remainder after n terms to be n times the last, times a polynomial in 1/n.
    Spreading the n apart, as Sidi does, keeps rounding errors from growing.
    """
    sums = list(accumulate(terms))
    places = {round(len(terms) / 4 ** (j / order)) for j in range(order + 1)}
    weights = {
        n: mp.mpf(n) ** (len(places) - 3) / terms[n - 1] / math.prod(n - m for m in places - {n})
        for n in places
    }
    total = mpmath.fsum(weights.values())
    return mpmath.fsum(weight * sums[n - 1] for n, weight in weights.items()) / (total or mp.nan)


def hypergeometric(above: list[Any], below: list[Any], z: Any) -> Any:
    """The function pFq. At z = 1 its series is summed here, where mpmath would take seconds."""
    if z != 1 or len(above) < 3:
        return mpmath.hyper(above, below, z)

    @cache
    def term(n: int) -> Any:
        if n > _CHECKPOINTS[-1]:
            raise Unsettled("a hypergeometric series in it converges too slowly, if at all")
        rising = (math.prod(each + n - 1 for each in part) for part in (above, [*below, 1]))
        return term(n - 1) * next(rising) / next(rising) if n else mp.one

    return total(term, 0, mp.inf)


def product(term: Term, low: Any, high: Any) -> Any:
    """The product of `term` from `low` to `high`, which may be infinite."""
    if high != mp.inf:
        return mpmath.fprod(map(term, range(_whole(low), _whole(high) + 1)))
    return mpmath.exp(total(lambda n: mpmath.log(term(n)), low, high))


def integral(term: Term, low: Any, high: Any) -> Any:
    """The integral of `term` from `low` to `high`."""
    tolerance = _tolerance()
    cuts = [low, *(cut for cut in (-10, -1, 0, 1, 10) if low < cut < high), high]
    found, error = mpmath.quad(term, cuts, error=True, maxdegree=4 + mp.dps // 36)
    if not error <= tolerance * abs(found):
        raise Unsettled("an integral in it does not converge")
    return found
