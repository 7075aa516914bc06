"""R from the powers alone, for strengths and stresses that share a baseline.

Each formula is a sum or product of positive terms, so neither R nor 1 - R loses digits.
Powers are numbers or arrays, one for each of the system's `roles`.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np

from ssrel.io.errors import refusal, whole

Powers = Sequence[Any]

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
class Like(System):
    """At least s of k like components exceed one stress. The default is P(Y < X).

    >>> round(Like(2, 4).reliability([2, 4]), 12)
    0.4
    """

    s: int = 1
    k: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", whole("k", self.k, most=MOST_COMPONENTS))
        object.__setattr__(self, "s", whole(f"s (with k = {self.k})", self.s, most=self.k))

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
class Unlike(System):
    """At least s of k unlike components exceed the largest of several stresses.

    >>> Unlike(s=1, k=2, stresses=2).reliability([1, 2, 0.5, 0.5])
    0.75
    """

    s: int
    k: int
    stresses: int = 1

    def __post_init__(self) -> None:
        Like(self.s, self.k)
        whole("the number of stresses", self.stresses)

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


def at_least(s: int, components: Any) -> tuple[Any, Any]:
    """P(at least s hold) and P(fewer do), from each component's pair (holds, fails)."""
    exactly: Any = None  # row j < s: P(exactly j hold so far)
    enough = 0.0
    for holds, fails in components:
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
        raise refusal("system", "single, between, series, parallel or S-of-K, as in 2-of-4", name)
    if strengths == stresses == 1:
        return Between() if text == "between" else Like(s, k)
    if text == "between":
        raise refusal("the number of strengths and of stresses", "1 for between", strengths)
    if strengths != k:
        raise refusal(f"the number of strengths for {text}", str(k), strengths)
    return Unlike(s, k, stresses)
