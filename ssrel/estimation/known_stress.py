"""What is asked of the samples: a system, with any stress that is known and not measured."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ssrel.core.fixed_load import FixedLoad
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Between, System
from ssrel.fitting.censored_sample import LARGEST_VALUE, CensoredSample
from ssrel.formulas.distribution import Distribution, distribution
from ssrel.formulas.validity import check_distribution

MOST_SAMPLES = 50


@dataclass(frozen=True)
class Known:
    """A known stress: the number or text that says what it is, and its law."""

    given: float | str
    law: Any

    @classmethod
    def checked(cls, name: str, given: Any, values: Mapping[str, float] | None = None) -> Self:
        """From a number, a distribution as text, or a SciPy distribution."""
        if isinstance(given, cls):
            return given
        if hasattr(given, "cdf") and not isinstance(given, Distribution):
            from ssrel.core.reliability import continuous

            return cls(_described(given), continuous(name, given))
        with suppress(ValueError):
            given = float(given) if isinstance(given, str | np.ndarray) else given
        if not isinstance(given, str | Distribution):
            if isinstance(given, bool) or not abs(given) < LARGEST_VALUE:
                raise input_error(name, "a finite number below 1e100, or a distribution", given)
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
        return cls(float(value), FixedLoad(float(value)))

    @property
    def value(self) -> float | None:
        """The load, if it is fixed."""
        return self.given if isinstance(self.given, float) else None


def _described(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(law)
    arguments = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"scipy.stats.{law.dist.name}({', '.join(arguments)})"


@dataclass(frozen=True, eq=False)
class Question:
    """A system, and the known stress in each place of its roles that has no sample."""

    system: System
    loads: dict[int, Known]

    def merged(self, measured: Sequence[Any], known: Any = lambda load: load) -> list[Any]:
        """One item for each role: the next of `measured`, or what `known` makes of its load."""
        rest, places = iter(measured), range(len(self.system.roles))
        return [known(self.loads[i]) if i in self.loads else next(rest) for i in places]

    def measured(self, each: Sequence[Any]) -> list[Any]:
        """Of one item for each role, those of the roles that have a sample."""
        return [item for i, item in enumerate(each) if i not in self.loads]

    def under(self, load: float) -> "Question":
        """The same question, with this fixed load as the stress."""
        place = self.system.roles.index("stress")
        return Question(self.system, self.loads | {place: Known.fixed(load)})


def question_for(
    samples: Sequence[CensoredSample], system: System, load: Any, upper: Any, inverse: bool
) -> Question:
    """The system with its known loads. For the `inverse` question the load may be still to find."""
    if len(samples) > MOST_SAMPLES:
        raise InputError(f"at most {MOST_SAMPLES} samples can be taken; got {len(samples)}")
    stress, last = system.roles.index("stress"), len(system.roles) - 1
    given = {stress: ("the load", load), last + 1: ("upper", upper)}
    loads = {min(i, last): Known.checked(*each) for i, each in given.items() if each[1] is not None}
    ends = [each.value for each in loads.values() if each.value is not None]
    if len(ends) == 2 and ends[0] >= ends[1]:
        raise input_error("upper", f"above the load, which is {ends[0]:g}", ends[1])
    spare = len(samples) + len(loads) - len(system.roles)
    if inverse and spare == -1 and load is None:
        return Question(system, loads).under(math.nan)
    if spare:
        wanted = "one upper stress" if isinstance(system, Between) else "no upper stress"
        raise InputError(f"the system {system.name} takes {wanted}")
    if inverse and load is None:
        raise InputError(
            "an allowable load depends on the strengths alone, so give no stress sample"
        )
    return Question(system, loads)
