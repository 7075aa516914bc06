"""A design: one system, with a true distribution and a sample size for each of its roles."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ssrel.inference.estimators import Estimator
from ssrel.io.errors import InputError
from ssrel.model.families import Family
from ssrel.model.systems import System


@dataclass(frozen=True)
class Design:
    """What a simulation samples from. Only the baseline of `family` counts.

    >>> from ssrel import InverseRayleigh
    >>> from ssrel.model.systems import Like
    >>> Design(InverseRayleigh(1), Like(), powers=(3, 1), sizes=(30, 30)).reliability
    0.75
    """

    family: Family
    system: System
    powers: tuple[float, ...]
    sizes: tuple[int, ...]

    def __post_init__(self) -> None:
        # One spelling for equal designs: their identity seeds their random numbers.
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

    @property
    def identity(self) -> str:
        """Text that equal designs share, and no others."""
        family, system = self.family, self.system
        strengths = system.roles.count("strength")
        return repr((family.name, family.known, system.name, strengths, self.powers, self.sizes))

    @property
    def columns(self) -> dict[str, Any]:
        """The design as the leading columns of a table. Several values for a role become text."""
        columns: dict[str, Any] = {
            "family": self.family.name,
            **self.family.known,
            "system": self.system.name,
        }
        for quantity, values in (("power", self.powers), ("size", self.sizes)):
            for role in dict.fromkeys(self.system.roles):
                own = [v for v, r in zip(values, self.system.roles, strict=True) if r == role]
                columns[f"{role}_{quantity}"] = " ".join(map(str, own)) if own[1:] else own[0]
        return columns

    def check(self, estimators: Mapping[str, Estimator]) -> None:
        """Raise InputError unless every estimator is defined on this design."""
        for label, estimator in estimators.items():
            if min(self.sizes) < estimator.least_size:
                raise InputError(
                    f"sizes must be at least {estimator.least_size} for the estimator {label}; "
                    f"got {min(self.sizes)}"
                )
            estimator.check(self.system, self.sources)
