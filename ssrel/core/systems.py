"""The rules for when a system works, and R from the powers where all share a baseline.

Each formula is a sum or product of positive terms, so neither R nor 1 - R loses digits.
Powers are numbers or arrays, one for each of the system's `roles`.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any, Self

import numpy as np
import scipy

from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError, input_error

Powers = Sequence[Any]
Chances = tuple[Any, Any]  # of working and of failing, each to full relative precision

MOST_COMPONENTS = 10_000


def summable(powers: Powers) -> list[Any]:
    """Powers in the same ratios, on which R alone depends, but away from the ends of the floats."""
    numbers = [power for power in powers if isinstance(power, float | np.ndarray)]
    largest = reduce(np.maximum, numbers) if numbers else 1.0
    if not np.any((largest > 1e300) | (largest < 1e-290)):
        return list(powers)
    factor = np.where(largest > 1e300, 2.0**-24, np.where(largest < 1e-290, 2.0**200, 1))
    return [np.maximum(power * factor, 5e-324 * (power > 0)) for power in powers]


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
    def reliability(self, powers: Powers) -> Any:
        """R."""

    @abstractmethod
    def failure_probability(self, powers: Powers) -> Any:
        """1 - R, without the cancellation."""

    def elasticities(self, powers: Powers) -> list[Any]:
        """d(ln R) / d(ln power) for each power."""
        step = 1e-6
        base = self.reliability(powers)
        nudged = (
            [power * (1 + step * (i == j)) for j, power in enumerate(powers)]
            for i in range(len(powers))
        )
        return [(self.reliability(moved) / base - 1) / step for moved in nudged]


@dataclass(frozen=True)
class Components(System):
    """At least s of k components exceed the largest stress."""

    s: int = 1
    k: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", check_int("k", self.k, most=MOST_COMPONENTS))
        object.__setattr__(self, "s", check_int(f"s (with k = {self.k})", self.s, most=self.k))

    @property
    def dual(self) -> Self:
        """The system that needs the other k - s + 1. On -x it works when this one fails."""
        return replace(self, s=self.k - self.s + 1)

    def given(self, strengths: Sequence[Chances]) -> Chances:
        """The chances at a set stress, from those of each strength, or of one for all alike."""
        if len(strengths) > 1:
            return at_least(self.s, strengths)
        (holds, fails), spare = strengths[0], self.k - self.s
        if self.k == 1:
            return holds, fails
        tail = scipy.special.betainc
        return tail(self.s, spare + 1, holds), tail(spare + 1, self.s, fails)


@dataclass(frozen=True)
class Like(Components):
    """At least s of k like components exceed one stress. The default is P(Y < X).

    >>> round(Like(2, 4).reliability([2, 4]), 12)
    0.4
    """

    @property
    def name(self) -> str:
        return "single" if self.k == 1 else f"{self.s}-of-{self.k}"

    @property
    def roles(self) -> tuple[str, ...]:
        return "strength", "stress"

    def reliability(self, powers: Powers) -> Any:
        ratio = powers[1] / powers[0]
        product = self.k / (self.k + ratio)
        for j in range(self.k - self.s + 1, self.k):
            product = product * (j / (j + ratio))
        return product

    def failure_probability(self, powers: Powers) -> Any:
        ratio = powers[1] / powers[0]
        return -np.expm1(-sum(np.log1p(ratio / j) for j in range(self.k - self.s + 1, self.k + 1)))


@dataclass(frozen=True)
class Between(System):
    """P(Y < X < Z): the strength lies between a lower and an upper stress.

    >>> Between().reliability([1, 1, 2])
    0.25
    """

    @property
    def name(self) -> str:
        return "between"

    @property
    def roles(self) -> tuple[str, ...]:
        return "strength", "stress", "upper"

    def given(self, stresses: Sequence[Chances]) -> Chances:
        """The chances at a set strength, from 1 - F and F there of the lower and upper stress."""
        (under, over), (within, beyond) = stresses
        return over * within, under + over * beyond

    def reliability(self, powers: Powers) -> Any:
        a, b, c = summable(powers)
        lower = a + b
        return a / lower * (c / (lower + c))

    def failure_probability(self, powers: Powers) -> Any:
        a, b, c = summable(powers)
        return b / (a + b) + a / (a + b + c)

    def elasticities(self, powers: Powers) -> list[Any]:
        a, b, c = summable(powers)
        lower = a + b
        of_upper = lower / (lower + c)
        of_stress = b / lower * (-1 - of_upper)
        return [-of_stress - of_upper, of_stress, of_upper]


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
        return {self.k: "series", 1: "parallel"}.get(self.s, f"{self.s}-of-{self.k}")

    @property
    def roles(self) -> tuple[str, ...]:
        return ("strength",) * self.k + ("stress",) * self.stresses

    def reliability(self, powers: Powers) -> Any:
        return self._chance(powers, works=True)

    def failure_probability(self, powers: Powers) -> Any:
        return self._chance(powers, works=False)

    def _chance(self, powers: Powers, works: bool) -> Any:
        powers = summable(powers)
        strengths, stress = powers[: self.k], sum(powers[self.k :])
        if self.s == 1:
            return (sum(strengths) if works else stress) / (sum(strengths) + stress)
        method = self._by_race if self.k <= 7 else self._by_quadrature
        return method(strengths, stress, works)

    def _by_race(self, strengths: Powers, stress: Any, works: bool) -> Any:
        """On the scale T the values arrive as exponential clocks; s must beat the stress."""

        @cache
        def chance(waiting: frozenset[int]) -> Any:
            if self.k - len(waiting) == self.s:
                return float(works)
            order = sorted(waiting)
            onward = sum(strengths[i] * chance(waiting - {i}) for i in order)
            return (onward + (not works) * stress) / (sum(strengths[i] for i in order) + stress)

        result = chance(frozenset(range(self.k)))
        chance.cache_clear()  # the recursion is a reference cycle that would hold its arrays
        return result

    def _by_quadrature(self, strengths: Powers, stress: Any, works: bool) -> Any:
        """Average over the stress by the trapezoidal rule in ln T, in O(k s) work a node."""
        rates = np.array(np.broadcast_arrays(*(power / stress for power in strengths)))
        usable = np.where(np.isfinite(rates) & (rates > 0), rates, 1)
        step = 0.4 / np.sqrt(self.k)
        lowest = -np.log1p(usable.sum(axis=0).max()) - 36
        nodes = np.exp(np.arange(lowest // step, np.log(3 * self.k + 60) / step) * step)
        total = np.zeros(rates.shape[1:])
        batches = min(nodes.size, 1 + nodes.size * total.size * self.s // 2**18)
        for u in np.array_split(nodes, batches):
            exponents = (np.multiply.outer(rate, -u) for rate in rates)
            chances = at_least(self.s, ((-np.expm1(e), np.exp(e)) for e in exponents))
            total += np.sum(chances[not works] * u * np.exp(-u), axis=-1)
        return np.minimum(step * total, 1)[()]


def at_least(s: int, pairs: Any) -> Chances:
    """P(at least s hold) and P(fewer do), from each component's pair (holds, fails)."""
    exactly: Any = None  # row j < s: P(exactly j hold so far)
    enough = 0.0
    for holds, fails in pairs:
        if exactly is None:
            exactly = np.zeros((s, *np.shape(holds)))
            exactly[0] = 1
        moved = exactly * holds
        enough = enough + moved[-1]
        exactly *= fails
        exactly[1:] += moved[:-1]
    return enough, exactly.sum(axis=0)


def parse_system(name: Any, strengths: int = 1, stresses: int = 1) -> System:
    """The system called `name`, given how many strength and stress distributions it has.

    >>> parse_system("2-of-4"), parse_system("series", strengths=3, stresses=2)
    (Like(s=2, k=4), Unlike(s=3, k=3, stresses=2))
    """
    text = name.strip().lower() if isinstance(name, str) else ""
    if match := re.fullmatch(r"(\d{1,9})-(?:out-)?of-(\d{1,9})", text):
        s, k = int(match[1]), int(match[2])
    elif text in ("series", "parallel"):
        s, k = strengths if text == "series" else 1, strengths
    elif text in ("single", "between"):
        s, k = 1, 1
    else:
        raise input_error(
            "system", "single, between, series, parallel or S-of-K, as in 2-of-4", name
        )
    if strengths == stresses == 1:
        return Between() if text == "between" else Like(s, k)
    if text == "between":
        raise input_error("the number of strengths and of stresses", "1 for between", strengths)
    if strengths != k:
        raise input_error(f"the number of strengths for {text}", str(k), strengths)
    return Unlike(s, k, stresses)


def components(s: int | None, k: int | None, strengths: int) -> Like:
    """The rule that the arguments `s` and `k` ask for, with this many strengths given."""
    if strengths == 1 and k is None and s not in (None, 1):
        raise InputError(f"s = {s!r} needs k, the number of like components")
    k = strengths if k is None else k
    if s is None and k != 1:
        raise InputError(f"give s, how many of the {k} must hold: 1 in parallel, {k} in series")
    return Like(1 if s is None else s, k)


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
        name = components(s, k, strengths).name
    system = parse_system(name, strengths, stresses)
    if isinstance(system, Between) != upper:
        raise InputError(f"the system {system.name} takes {'no' if upper else 'an'} upper stress")
    return system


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
