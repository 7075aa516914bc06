"""The papers' model: independent samples from F = G**a, with one known baseline G."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ssrel.core.estimators.base import Estimator
from ssrel.core.family import Family
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System


@dataclass(frozen=True)
class PowerModel:
    """A system, with a true power and a sample size for each of its roles.

    This is all that an exact risk needs. `PowerDesign` adds how to simulate it.
    Only the baseline of `family` counts, and not its own power.

    >>> from ssrel import InverseRayleigh
    >>> from ssrel.core.systems import Like
    >>> PowerModel(InverseRayleigh(1), Like(), powers=(3, 1), sizes=(30, 30)).reliability
    0.75
    """

    family: Family
    system: System
    powers: tuple[float, ...]
    sizes: tuple[int, ...]

    def __post_init__(self) -> None:
        # Equal models get one spelling, since their text seeds their random numbers.
        if self.family.power != 1:
            object.__setattr__(self, "family", self.family.with_power(1))
        object.__setattr__(self, "powers", tuple(float(power) for power in self.powers))
        object.__setattr__(self, "sizes", tuple(int(size) for size in self.sizes))
        if not len(self.powers) == len(self.sizes) == len(self.system.roles):
            roles = ", ".join(self.system.roles)
            raise InputError(f"{self.system.name} needs a power and a size for each of: {roles}")

    @cached_property
    def sources(self) -> list[Family]:
        """The true distribution of each sample."""
        return [self.family.with_power(power) for power in self.powers]

    @cached_property
    def reliability(self) -> float:
        """The true R."""
        return float(self.system.reliability(self.powers))

    @cached_property
    def failure_probability(self) -> float:
        """The true 1 - R."""
        return float(self.system.failure_probability(self.powers))

    def check(self, estimators: Mapping[str, Estimator]) -> None:
        """Raise InputError unless every estimator is defined on these samples."""
        for label, estimator in estimators.items():
            if min(self.sizes) < estimator.least_size:
                raise InputError(
                    f"sizes must be at least {estimator.least_size} for the estimator {label}; "
                    f"got {min(self.sizes)}"
                )
            estimator.check(self.system, self.sources)

    def prepared(self, estimator: Estimator) -> Estimator:
        """The same estimator, knowing what it needs to read of these samples."""
        return estimator.prepared(self.sources, self.sizes)
