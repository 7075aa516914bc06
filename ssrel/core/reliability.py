"""R for any continuous distributions: a closed form where there is one, or else an integral."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import NamedTuple, TypeGuard

import numpy as np

from ssrel.core.family import Family
from ssrel.core.integral import integral
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Between, Like, System, rescaled, resolve_system
from ssrel.core.types import Continuous

# The methods of a frozen SciPy distribution, and their names in newer objects such as stats.Normal.
_NEWER_NAMES = {
    "pdf": "pdf",
    "cdf": "cdf",
    "sf": "ccdf",
    "ppf": "icdf",
    "isf": "iccdf",
    "support": "support",
}


class Arrangement(NamedTuple):
    """A system, and a distribution for each of its roles. Any beyond are further stresses."""

    system: System
    distributions: list[Continuous]

    def chance(self, works: bool) -> float:
        """R, or 1 - R if `works` is false."""
        powers = _powers_of_one_baseline(self.distributions)
        if powers is None:
            return integral(self.system, self.distributions, works)
        # Several stresses act as their largest, whose power is the sum of theirs.
        last = len(self.system.roles) - 1
        scaled = rescaled(powers)
        by_role = [*scaled[:last], sum(scaled[last:])]
        if works:
            return float(self.system.reliability(by_role))
        return float(self.system.failure_probability(by_role))


def _powers_of_one_baseline(distributions: Sequence[Continuous]) -> list[float] | None:
    """The powers, if every distribution is G**power for the same G."""
    members = [member for member in distributions if isinstance(member, Family)]
    baselines = {member.with_power(1) for member in members}
    if len(members) < len(distributions) or len(baselines) > 1:
        return None
    return [member.power for member in members]


def arrange(
    strength: object, stress: object, upper: object, s: int | None, k: int | None
) -> Arrangement:
    """Check the arguments of `ssrel.reliability`, and find the system that they describe."""
    strengths = _one_or_several("strength", strength)
    stresses = _one_or_several("stress", stress)
    if isinstance(strength, list | tuple) and k not in (None, len(strengths)):
        raise input_error("k", f"{len(strengths)}, the number of strengths, or left out", k)
    system = resolve_system(strengths=len(strengths), s=s, k=k)
    if upper is None:
        return Arrangement(system, strengths + stresses)
    if system != Like(s=1, k=1) or len(stresses) > 1:
        raise InputError("upper is for P(Y < X < Z), with one component and one lower stress")
    return Arrangement(Between(), [*strengths, *stresses, check_continuous("upper", upper)])


def _one_or_several(name: str, argument: object) -> list[Continuous]:
    if not isinstance(argument, list | tuple):
        return [check_continuous(name, argument)]
    if not argument:
        raise input_error(name, "a distribution or a list of at least one", argument)
    return [check_continuous(f"{name}[{i}]", entry) for i, entry in enumerate(argument)]


def check_continuous(name: str, value: object) -> Continuous:
    """`value` as one continuous distribution, with the methods of a frozen SciPy distribution."""
    # SciPy's newer discrete distributions have a pdf too. Their class is known by its name, since
    # scipy.stats is slow to import.
    discrete = any(base.__name__ == "DiscreteDistribution" for base in type(value).__mro__)
    if discrete or not hasattr(value, "pdf") or isinstance(value, type):
        example = "a continuous distribution, such as scipy.stats.norm(500, 30)"
        raise input_error(name, example, value)
    if hasattr(value, "iccdf"):
        methods = {usual: getattr(value, newer) for usual, newer in _NEWER_NAMES.items()}
        value = SimpleNamespace(**methods)
    if not _has_every_method(value):
        lacking = ", ".join(method for method in _NEWER_NAMES if not hasattr(value, method))
        raise InputError(f"{name} lacks the methods {lacking} of a distribution")

    try:
        low, high = value.support()
    except TypeError:
        raise InputError(f"{name} needs its parameters, as in scipy.stats.gamma(2)") from None
    if np.ndim(low) or np.ndim(high):
        raise InputError(f"{name} has arrays as parameters; give one number for each")
    if not low < high:  # SciPy gives NaN for both
        raise InputError(f"{name} has invalid parameters, such as a scale that is not positive")
    return value


def _has_every_method(value: object) -> TypeGuard[Continuous]:
    return all(hasattr(value, method) for method in _NEWER_NAMES)
