"""R for the samples' own distributions."""

from collections.abc import Sequence
from math import prod

from ssrel.core.systems import Between, Chances, Components, System
from ssrel.core.types import Array


def integrands(system: System, f: Sequence[Array], cdf: Sequence[Array]) -> Chances:
    """The densities of success and of failure at a point, from each sample's functions there."""
    if isinstance(system, Between):
        works, fails = system.given([(1 - each, each) for each in cdf[1:]])
        return f[0] * works, f[0] * fails
    assert isinstance(system, Components)
    count = system.roles.count("strength")
    works, fails = system.given([(1 - each, each) for each in cdf[:count]])
    stresses = range(count, len(f))
    largest = sum(f[i] * prod(cdf[j] for j in stresses if j != i) for i in stresses)
    return largest * works, largest * fails
