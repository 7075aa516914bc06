"""The rules for when a system works, and its R when all the distributions share a baseline.

If a strength has F = G**a and a stress has F = G**b, then R = P(Y < X) = a / (a + b) whatever G
is. In the same way the R of every system here depends on the powers alone. Each formula is a sum
or product of positive terms, so neither R nor 1 - R loses digits.

References
----------
Bhattacharyya, G. K. and Johnson, R. A. (1974). Estimation of reliability in a multicomponent
stress-strength model. Journal of the American Statistical Association 69, 966-970.

Kotz, S., Lumelskii, Y. and Pensky, M. (2003). The Stress-Strength Model and its Generalizations.
World Scientific.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.chances import Chances, at_least
from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.numerics import finite_differences
from ssrel.core.types import Numbers
from ssrel.core.unlike_components import unlike_chance

# A power for each of a system's `roles`.
Powers = Sequence[Numbers]

MOST_COMPONENTS = 10_000  # far more than a real system has; R takes a step for each


class System(ABC):
    """A rule for when strengths withstand stresses."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that study files and commands use."""

    @property
    @abstractmethod
    def roles(self) -> tuple[str, ...]:
        """The role of each distribution, in the order that the powers take."""

    @abstractmethod
    def reliability(self, powers: Powers) -> Numbers:
        """R, the chance that the system works."""

    @abstractmethod
    def failure_probability(self, powers: Powers) -> Numbers:
        """1 - R, found without subtracting."""

    def elasticities(self, powers: Powers) -> Sequence[Numbers]:
        """d(ln R) / d(ln power) for each power, as the delta method needs."""
        return finite_differences.elasticities(self.reliability, powers, self.reliability(powers))


@dataclass(frozen=True)
class Components(System):
    """At least s of k components exceed the largest stress."""

    s: int = 1
    k: int = 1

    def __post_init__(self) -> None:
        # The fields of a frozen dataclass can be set in no other way.
        object.__setattr__(self, "k", check_int("k", self.k, most=MOST_COMPONENTS))
        object.__setattr__(self, "s", check_int(f"s (with k = {self.k})", self.s, most=self.k))

    @property
    def dual(self) -> Self:
        """The system that needs k - s + 1. On the values -x it works just when this one fails."""
        return replace(self, s=self.k - self.s + 1)

    def conditional_chances(self, strengths: Sequence[tuple[Numbers, Numbers]]) -> Chances:
        """The system's chances at a given stress, from 1 - F and F there of each strength.

        Like components share one entry.
        """
        if len(strengths) > 1:
            return at_least(self.s, strengths)
        holds, fails = strengths[0]
        if self.k == 1:
            return Chances(holds, fails)
        # The number that hold is binomial, and its tails are incomplete beta functions.
        fatal = self.k - self.s + 1  # so many failures bring the system down
        return Chances(
            works=scipy.special.betainc(self.s, fatal, holds),
            fails=scipy.special.betainc(fatal, self.s, fails),
        )


@dataclass(frozen=True)
class Like(Components):
    """At least s of k like components exceed one stress. The default is P(Y < X).

    With powers a and b, R is the product of j / (j + b / a) over j = k - s + 1, ..., k.

    >>> round(Like(2, 4).reliability([2, 4]), 12)
    0.4
    """

    @property
    def name(self) -> str:
        return "single" if self.k == 1 else f"{self.s}-of-{self.k}"

    @property
    def roles(self) -> tuple[str, ...]:
        return "strength", "stress"

    def reliability(self, powers: Powers) -> Numbers:
        ratio = powers[1] / powers[0]
        product = self.k / (self.k + ratio)
        for j in range(self.k - self.s + 1, self.k):
            product = product * (j / (j + ratio))
        return product

    def failure_probability(self, powers: Powers) -> Numbers:
        ratio = powers[1] / powers[0]
        minus_log_r = sum(np.log1p(ratio / j) for j in range(self.k - self.s + 1, self.k + 1))
        return -np.expm1(-minus_log_r)


@dataclass(frozen=True)
class Between(System):
    """P(Y < X < Z): the strength lies between a lower and an upper stress.

    With powers a, b and c for X, Y and Z, R is a c / ((a + b) (a + b + c)).

    >>> Between().reliability([1, 1, 2])
    0.25
    """

    @property
    def name(self) -> str:
        return "between"

    @property
    def roles(self) -> tuple[str, ...]:
        return "strength", "stress", "upper"

    def conditional_chances(self, stresses: Sequence[tuple[Numbers, Numbers]]) -> Chances:
        """The system's chances at a given strength, from 1 - F and F there of Y and of Z."""
        y_above, y_below = stresses[0]
        z_above, z_below = stresses[1]
        return Chances(works=y_below * z_above, fails=y_above + y_below * z_below)

    def reliability(self, powers: Powers) -> Numbers:
        a, b, c = rescaled(powers)
        a_plus_b = a + b
        return a / a_plus_b * (c / (a_plus_b + c))

    def failure_probability(self, powers: Powers) -> Numbers:
        a, b, c = rescaled(powers)
        return b / (a + b) + a / (a + b + c)  # Y exceeds X, or X is the largest of the three

    def elasticities(self, powers: Powers) -> Sequence[Numbers]:
        a, b, c = rescaled(powers)
        a_plus_b = a + b
        of_upper = a_plus_b / (a_plus_b + c)
        of_stress = b / a_plus_b * (-1 - of_upper)
        of_strength = -of_stress - of_upper  # they add up to 0, as only ratios of powers count
        return [of_strength, of_stress, of_upper]


@dataclass(frozen=True)
class Unlike(Components):
    """At least s of k unlike components exceed the largest of several stresses.

    >>> Unlike(s=1, k=2, stresses=2).reliability([1, 2, 0.5, 0.5])
    0.75
    """

    stresses: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_int("the number of stresses", self.stresses)

    @property
    def name(self) -> str:
        if self.s == 1:
            return "parallel"
        if self.s == self.k:
            return "series"
        return f"{self.s}-of-{self.k}"

    @property
    def roles(self) -> tuple[str, ...]:
        return ("strength",) * self.k + ("stress",) * self.stresses

    def reliability(self, powers: Powers) -> Numbers:
        return self._chance(powers, works=True)

    def failure_probability(self, powers: Powers) -> Numbers:
        return self._chance(powers, works=False)

    def _chance(self, powers: Powers, works: bool) -> Numbers:
        powers = rescaled(powers)
        largest_stress = sum(powers[self.k :])  # since G**a G**b = G**(a + b)
        return unlike_chance(self.s, powers[: self.k], largest_stress, works)


# Floats end near 1e308 and 1e-308. Powers beyond these bounds are moved inwards, by a factor that
# is a power of two and so rounds nothing.
_HUGE_POWER = 1e300
_TINY_POWER = 1e-290
_SMALLEST_FLOAT = 5e-324


def rescaled(powers: Powers) -> list[Numbers]:
    """Powers in the same ratios, which can be added and multiplied within the range of a float."""
    # Whole numbers, fractions and symbols are exact, and cannot overflow.
    floats = [power for power in powers if isinstance(power, float | np.ndarray)]
    largest = reduce(np.maximum, floats) if floats else 1.0
    huge = largest > _HUGE_POWER
    tiny = largest < _TINY_POWER
    if not np.any(huge | tiny):
        return list(powers)
    factor = np.select([huge, tiny], [2.0**-24, 2.0**200], default=1.0)
    # A positive power stays positive, however small it is beside the largest.
    floors = [np.where(power > 0, _SMALLEST_FLOAT, 0.0) for power in powers]
    return [np.maximum(power * factor, floor) for power, floor in zip(powers, floors, strict=True)]


def resolve_system(
    name: object = None,
    *,
    strengths: int = 1,
    stresses: int = 1,
    upper: bool = False,
    s: int | None = None,
    k: int | None = None,
) -> System:
    """The system that a caller asks for, by its `name` or else by `s` and `k`.

    `strengths` and `stresses` count the distributions or samples that were given, and `upper`
    says whether there is an upper stress too.
    """
    if isinstance(name, System):
        name = name.name
    if name is None and upper:
        name = "between"
    if name is None:
        name = _s_out_of_k(s, k, strengths).name
    system = parse_system(name, strengths, stresses)
    if isinstance(system, Between) != upper:
        raise InputError(f"the system {system.name} takes {'no' if upper else 'an'} upper stress")
    return system


def _s_out_of_k(s: int | None, k: int | None, strengths: int) -> Like:
    """The rule that the arguments `s` and `k` ask for, either of which may be left out."""
    if strengths == 1 and k is None and s not in (None, 1):
        raise InputError(f"s = {s!r} needs k, the number of like components")
    if k is None:
        k = strengths
    if s is None and k != 1:
        raise InputError(f"give s, how many of the {k} must hold: 1 in parallel, {k} in series")
    return Like(1 if s is None else s, k)


def parse_system(name: object, strengths: int = 1, stresses: int = 1) -> System:
    """The system called `name`, given how many strength and stress distributions it has.

    >>> parse_system("2-of-4"), parse_system("series", strengths=3, stresses=2)
    (Like(s=2, k=4), Unlike(s=3, k=3, stresses=2))
    """
    text = name.strip().lower() if isinstance(name, str) else ""
    one_of_each = strengths == 1 and stresses == 1
    if text == "between":
        if one_of_each:
            return Between()
        raise input_error("the number of strengths and of stresses", "1 for between", strengths)

    if text == "single":
        s, k = 1, 1
    elif text == "parallel":
        s, k = 1, strengths
    elif text == "series":
        s, k = strengths, strengths
    elif match := re.fullmatch(r"(\d{1,9})-(?:out-)?of-(\d{1,9})", text):
        s, k = int(match[1]), int(match[2])
    else:
        names = "single, between, series, parallel or S-of-K, as in 2-of-4"
        raise input_error("system", names, name)

    if one_of_each:
        return Like(s, k)
    if strengths != k:
        raise input_error(f"the number of strengths for {text}", str(k), strengths)
    return Unlike(s, k, stresses)


def role_numbers(roles: Sequence[str]) -> list[str]:
    """For each role its number among those of its kind, or "" if it is the only one.

    >>> role_numbers(["strength", "strength", "stress"])
    ['1', '2', '']
    """
    numbers = []
    for position, role in enumerate(roles):
        so_far = roles[: position + 1].count(role)
        numbers.append(str(so_far) if roles.count(role) > 1 else "")
    return numbers


def role_labels(roles: Sequence[str]) -> list[str]:
    """The roles, numbered where one repeats, as in "strength 2"."""
    numbered = zip(roles, role_numbers(roles), strict=True)
    return [f"{role} {number}".strip() for role, number in numbered]
