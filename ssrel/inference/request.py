"""Checking what is asked of `estimate`: the samples and loads of a system, and their families."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ssrel.inference.candidate import Question
from ssrel.inference.families import Families
from ssrel.inference.loads import Known
from ssrel.inference.samples import Measured
from ssrel.io.errors import InputError, one_of, refusal
from ssrel.model.named import NAMED
from ssrel.model.systems import Between, System

FAMILIES = ("empirical", *NAMED)
ESTIMATORS = ("mle", "umvue")
MOST_SAMPLES = 50


def question_for(
    samples: Sequence[Measured], system: System, load: Any, upper: Any, inverse: bool
) -> Question:
    """The system with its known loads. For the `inverse` question the load may be still to find."""
    if len(samples) > MOST_SAMPLES:
        raise InputError(f"at most {MOST_SAMPLES} samples can be taken; got {len(samples)}")
    stress, last = system.roles.index("stress"), len(system.roles) - 1
    given = {stress: ("the load", load), last + 1: ("upper", upper)}
    loads = {min(i, last): Known.checked(*each) for i, each in given.items() if each[1] is not None}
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


def families_for(
    family: Any, count: int, known: Any, separate: bool, estimator: str
) -> Families | None:
    """The families of `count` samples, or None if the answer needs none or is to choose them."""
    if not isinstance(known, Mapping | None):
        raise refusal("known", "a dict, as in {'shape': 5}", known)
    unbiased = one_of("estimator", estimator, ESTIMATORS) == "umvue"
    given = list(family) if isinstance(family, list | tuple) else [family]
    if len(given) not in (1, count):
        raise InputError(
            f"give one family, or one for each of the {count} samples; got {len(given)}"
        )
    words = [each.strip().lower() if isinstance(each, str) else each for each in given]
    if family is None or all(word == "empirical" for word in words):
        asked = {"known": known, "the UMVUE": unbiased, "separate": separate and family}
        for name in filter(asked.get, asked):
            raise InputError(f"{name} needs a fitted family, such as weibull")
        return None
    if "empirical" in words:
        raise InputError("the family empirical is for all samples or for none")
    for word in words:
        if isinstance(word, str) and word.replace("-", "").isalpha() and "x" not in word.split("-"):
            one_of("family, unless it is a formula in x,", word, FAMILIES)
    families = Families.read(given * (count // len(given)), known or {}, separate)
    if not any(map(families.free, range(count))):
        raise InputError(f"the family {families.name} leaves no parameter to fit")
    if count > 1 and len(set(families.distributions)) == 1:
        raise InputError(f"the family {families.name} leaves the samples no parameter to differ in")
    return families
