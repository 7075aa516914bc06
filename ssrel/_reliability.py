"""`ssrel.reliability` and `ssrel.failure_probability`.

They read any distribution that is given as text, and leave the rest to the core.
"""

from ssrel.core.io.errors import InputError
from ssrel.core.reliability import Arrangement, arrange


def reliability(
    strength: object,
    stress: object,
    *,
    upper: object = None,
    s: int | None = None,
    k: int | None = None,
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
    return read_arrangement(strength, stress, upper, s, k).chance(works=True)


def failure_probability(
    strength: object,
    stress: object,
    *,
    upper: object = None,
    s: int | None = None,
    k: int | None = None,
) -> float:
    """1 - R, found directly so that a small value keeps its digits.

    Parameters
    ----------
    strength, stress, upper, s, k
        The distributions and the system, as for `reliability`. The errors are the same too.

    Returns
    -------
    float
        1 - R, with a relative error of at most 1e-9.

    Examples
    --------
    >>> from scipy import stats
    >>> print(f"{failure_probability(stats.norm(50, 3), stats.norm(0, 4)):.8e}")
    7.61985302e-24
    """
    return read_arrangement(strength, stress, upper, s, k).chance(works=False)


def read_arrangement(
    strength: object, stress: object, upper: object, s: int | None, k: int | None
) -> Arrangement:
    """The system and the distributions that the arguments of `reliability` describe."""
    strength = _read_one_or_several("strength", strength)
    stress = _read_one_or_several("stress", stress)
    return arrange(strength, stress, _read("upper", upper), s, k)


def _read_one_or_several(name: str, argument: object) -> object:
    if isinstance(argument, list | tuple) and argument:
        return [_read(f"{name}[{i}]", entry) for i, entry in enumerate(argument)]
    return _read(name, argument)


def _read(name: str, argument: object) -> object:
    """The distribution that a text describes. Anything else is left for the core to check."""
    if not isinstance(argument, str):
        return argument
    # Imported here, so that a caller who gives no text needs the core alone.
    from ssrel.formulas.reading import read_distribution
    from ssrel.formulas.validity import check_distribution

    written = read_distribution(argument, label=name)
    if written.is_fixed_load:  # a number, which the core refuses as it does any other
        return argument
    if written.parameters:
        unknown = ", ".join(written.parameters)
        raise InputError(f"{name} needs a number for {unknown}; ssrel.Model takes symbols")
    check_distribution(written, {}, name)
    return written.at({})
