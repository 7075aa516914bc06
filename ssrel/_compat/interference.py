"""The first release's function for checking a closed form."""

from collections.abc import Sequence

from ssrel._reliability import read_arrangement
from ssrel.core.integral import integral


def integrate(
    strengths: Sequence[object],
    stresses: Sequence[object],
    *,
    upper: object = None,
    s: int = 1,
    k: int | None = None,
) -> float:
    """R by numerical integration, even where there is a closed form to compare it with."""
    like_components = k is not None and len(strengths) == 1
    strength = strengths[0] if like_components else strengths
    system, distributions = read_arrangement(strength, stresses, upper, s, k)
    return integral(system, distributions, works=True)
