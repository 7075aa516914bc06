"""Sums, products and integrals in mpmath. An infinite one is found to a third of its precision.

mpmath's own `nsum` gives a value to a divergent series, and here divergence is the finding.
"""

import math
from collections.abc import Callable
from itertools import accumulate, count
from typing import Any

import mpmath
from mpmath import mp

from ssrel.io.errors import ConvergenceError

_CHECKPOINTS = (32, 64, 128, 256, 512)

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
                rough, fine = (_levin(terms[:end], mp.dps // 2) for end in (-5, None))
                if abs(rough - fine) <= tolerance * max(abs(fine), abs(terms[0]) / 100):
                    return fine
            elif n > _CHECKPOINTS[0] and _grows_for_ever(terms, last=n == _CHECKPOINTS[-1]):
                raise Divergent(f"a series in it diverges, with a term of {mpmath.nstr(new, 6)}")
        if n == _CHECKPOINTS[-1]:
            break
    raise Unsettled("a series in it converges too slowly, if at all")


def _shrinking(terms: list[Any]) -> bool:
    """Whether the terms fall fast enough: faster than 1/n if they keep one sign."""
    n = len(terms)
    earlier, latest = terms[3 * n // 4 - 4 : 3 * n // 4], terms[-4:]
    one_sign = len({mpmath.sign(term) for term in terms[-8:]}) == 1
    return bool(max(map(abs, latest)) < (0.745 if one_sign else 0.995) * max(map(abs, earlier)))


def _grows_for_ever(terms: list[Any], last: bool) -> bool:
    """Whether the ratio of a term to the one before is bound for 1 or more."""
    n = len(terms)
    first, second, third = (
        float(mpmath.log(abs(terms[i] / terms[i - 2]))) / 2 for i in (n // 4, n // 2, n - 1)
    )
    if not last:
        return 0.01 < first <= second + 1e-9 <= third + 2e-9
    # A ratio that levels off closes half of the gap to its limit each time that n doubles.
    levels_off = abs(third - second) <= 0.6 * abs(second - first) + 1e-9
    one_sign = len({mpmath.sign(term) for term in terms[-8:]}) == 1
    too_slow = third > (-0.9 if one_sign else -1e-9) / n
    return too_slow and (2 * third - second > -1e-4 if levels_off else 0 < second <= third)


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

    def following(term: Any, n: int) -> Any:
        return term * math.prod(a + n for a in above) / math.prod(b + n for b in [*below, 1])

    terms = accumulate(count(), following, initial=mp.one)
    return total(lambda n: next(terms), 0, mp.inf)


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
