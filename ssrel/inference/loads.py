"""A stress that is known and not measured: a fixed load, or a distribution."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ssrel.inference.samples import LARGEST_VALUE
from ssrel.io.errors import InputError, refusal
from ssrel.model.distribution import Distribution, distribution
from ssrel.model.law import Load
from ssrel.model.validity import check_distribution


@dataclass(frozen=True)
class Known:
    """A number or a text that says what the stress is, and its law."""

    given: float | str
    law: Any

    @classmethod
    def checked(cls, name: str, given: Any, values: Mapping[str, float] | None = None) -> Self:
        """From a number, a distribution as text, or a SciPy distribution."""
        if isinstance(given, cls):
            return given
        if hasattr(given, "cdf") and not isinstance(given, Distribution):
            from ssrel.model.interference import continuous

            return cls(_described(given), continuous(name, given))
        with suppress(ValueError):
            given = float(given) if isinstance(given, str | np.ndarray) else given
        if not isinstance(given, str | Distribution):
            if isinstance(given, bool) or not abs(given) < LARGEST_VALUE:
                raise refusal(name, "a finite number below 1e100, or a distribution", given)
            return cls.fixed(given)
        read, values = distribution(given, what=name), values or {}
        if missing := [each for each in read.parameters if each not in values]:
            raise InputError(
                f"{name} must be fully known, as in 430 or 'normal(mean=400, sigma=25)'; "
                f"{read.text!r} has no value for {', '.join(missing)}"
            )
        check_distribution(read, values, name)
        return cls(read.text if read.fixed is None else read.fixed, read.at(values))

    @classmethod
    def fixed(cls, value: float) -> Self:
        """A load that always has this value."""
        return cls(float(value), Load(float(value)))

    @property
    def value(self) -> float | None:
        """The load, if it is fixed."""
        return self.given if isinstance(self.given, float) else None


def _described(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(law)
    arguments = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"scipy.stats.{law.dist.name}({', '.join(arguments)})"
