"""R for any continuous distributions: a closed form where there is one, or else an integral."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from ssrel.core.families import Family
from ssrel.core.integral import integral
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Between, System, Unlike, components, summable
from ssrel.formulas.distribution import distribution
from ssrel.formulas.validity import check_distribution


def reliability(
    strength: Any, stress: Any, *, upper: Any = None, s: int | None = None, k: int | None = None
) -> float:
    """The chance that a strength X withstands a stress Y, all variables being independent.

    Parameters
    ----------
    strength : distribution or list of distributions
        One of the book's families, a continuous SciPy distribution, or text such as
        ``"weibull(shape=3, scale=200)"``. A list gives unlike components, and needs `s`.
    stress : distribution or list of distributions
        Of several stresses the largest acts, on every component alike.
    upper : distribution, optional
        An upper stress Z, for P(Y < X < Z).
    s : int, optional
        How many components must hold: 1 for a parallel system, all for a series one.
    k : int, optional
        The number of like components, each with the distribution `strength`.

    Returns
    -------
    float
        R, with a relative error of at most 1e-9.

    Raises
    ------
    ValueError
        If a distribution is not continuous, or the arguments describe no single system.
    RuntimeError
        If the integral cannot be found to that accuracy.

    Examples
    --------
    >>> from scipy import stats
    >>> from ssrel import InverseChen
    >>> x, y = InverseChen(2, beta=2.5), InverseChen(3, beta=2.5)
    >>> reliability(x, y)
    0.4
    >>> round(reliability([x, x, y], y, s=1), 9)
    0.7
    >>> round(reliability(stats.norm(10, 3), stats.norm(5, 4)), 9)
    0.841344746
    """
    return _chance(strength, stress, upper, s, k, works=True)


def failure_probability(
    strength: Any, stress: Any, *, upper: Any = None, s: int | None = None, k: int | None = None
) -> float:
    """1 - R, found directly so that a small value keeps its digits.

    The arguments, accuracy and errors are those of `reliability`.

    Examples
    --------
    >>> from scipy import stats
    >>> print(f"{failure_probability(stats.norm(50, 3), stats.norm(0, 4)):.8e}")
    7.61985302e-24
    """
    return _chance(strength, stress, upper, s, k, works=False)


def integrate(
    strengths: Sequence[Any],
    stresses: Sequence[Any],
    *,
    upper: Any = None,
    s: int = 1,
    k: int | None = None,
) -> float:
    """R by numerical integration, even where there is a closed form to compare it with."""
    like = k is not None and len(strengths) == 1
    return integral(*_arrange(strengths[0] if like else strengths, stresses, upper, s, k), True)


def continuous(name: str, law: Any) -> Any:
    """`law` with the methods of a frozen SciPy distribution."""
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__)
    if discrete or not hasattr(law, "pdf") or isinstance(law, type):
        raise input_error(name, "a continuous distribution, such as scipy.stats.norm(500, 30)", law)
    if hasattr(law, "iccdf"):
        law = SimpleNamespace(
            pdf=law.pdf, cdf=law.cdf, sf=law.ccdf, ppf=law.icdf, isf=law.iccdf, support=law.support
        )
    if lacking := [m for m in ("cdf", "sf", "ppf", "isf", "support") if not hasattr(law, m)]:
        raise InputError(f"{name} lacks the methods {', '.join(lacking)} of a distribution")
    try:
        low, high = law.support()
    except TypeError:
        raise InputError(f"{name} needs its parameters, as in scipy.stats.gamma(2)") from None
    if np.ndim(low) or np.ndim(high):
        raise InputError(f"{name} has arrays as parameters; give one number for each")
    if not low < high:
        raise InputError(f"{name} has invalid parameters, such as a scale that is not positive")
    return law


def _law(name: str, given: Any) -> Any:
    if not isinstance(given, str) or (written := distribution(given, what=name)).curves is None:
        return continuous(name, given)
    if written.parameters:
        unknown = ", ".join(written.parameters)
        raise InputError(f"{name} needs a number for {unknown}; ssrel.Model takes symbols")
    check_distribution(written, {}, name)
    return written.at({})


def _laws(name: str, given: Any) -> list[Any]:
    if not isinstance(given, list | tuple):
        return [_law(name, given)]
    if not given:
        raise input_error(name, "a distribution or a list of at least one", given)
    return [_law(f"{name}[{i}]", law) for i, law in enumerate(given)]


def _arrange(
    strength: Any, stress: Any, upper: Any, s: int | None, k: int | None
) -> tuple[System, list[Any]]:
    """The system, and the law of each of its roles."""
    strengths, stresses = _laws("strength", strength), _laws("stress", stress)
    if isinstance(strength, list | tuple) and k not in (None, len(strengths)):
        raise input_error("k", f"{len(strengths)}, the number of strengths, or left out", k)
    rule = components(s, k, len(strengths))
    if upper is not None and (rule.k > 1 or len(stresses) > 1):
        raise InputError("upper is for P(Y < X < Z), with one component and one lower stress")
    if upper is not None:
        return Between(), [*strengths, *stresses, _law("upper", upper)]
    if len(strengths) > 1:
        return Unlike(rule.s, rule.k, len(stresses)), strengths + stresses
    return rule, strengths + stresses


def _chance(
    strength: Any, stress: Any, upper: Any, s: int | None, k: int | None, works: bool
) -> float:
    system, laws = _arrange(strength, stress, upper, s, k)
    if not all(isinstance(x, Family) and x.with_power(1) == laws[0].with_power(1) for x in laws):
        return integral(system, laws, works)
    powers = summable([law.power for law in laws])
    last = len(system.roles) - 1  # like components meet the largest stress, whose power is the sum
    powers[last:] = [sum(powers[last:])]
    return float(system.reliability(powers) if works else system.failure_probability(powers))
