"""The inverse question: the largest load survived with a given probability and confidence."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import scipy

from ssrel.core.io.checks import check_fraction
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import Like
from ssrel.estimation.intervals.distribution_free import Empirical, obstacle
from ssrel.estimation.intervals.parametric import Fitted
from ssrel.estimation.known_stress import Question
from ssrel.fitting.censored_sample import CensoredSample

BASES = {"A": 0.99, "B": 0.9}


def checked(given: Any) -> float:
    """The probability of survival, from a number or the letter of a basis value."""
    if isinstance(given, str):
        try:
            given = BASES.get(given.strip().upper()) or float(given)
        except ValueError:
            raise input_error("allowable", "a probability, A (0.99) or B (0.9)", given) from None
    return check_fraction("allowable", given)


def load(
    answer: Fitted | None,
    samples: Sequence[CensoredSample],
    question: Question,
    target: float,
    level: float,
) -> float:
    """The load at which the lower bound on R is `target`, from a fitted answer if there is one."""
    score = -scipy.special.ndtri(level)
    return (
        _from_fit(answer, target, score)
        if answer
        else _from_order(samples, question, target, score)
    )


def _from_fit(answer: Fitted, target: float, score: float) -> float:
    """The load at which the lower bound, `score` normal deviates from the estimate, is `target`."""
    law = answer.candidate.laws()[0]
    logged = np.all(law.support()[0] == 0)
    start, *quartiles = (np.log if logged else np.asarray)(law.isf([target, 0.25, 0.75]).ravel())
    stride = abs(quartiles[0] - quartiles[1]) / 2

    def at(place: float) -> float:
        return float((np.exp if logged else float)(start + stride * place))

    @cache
    def margin(place: float) -> float:
        works, fails = np.clip(answer.under(at(place))(np.array([score])), 1e-300, 1)
        return (np.log(works / fails) - scipy.special.logit(target)).item()

    near, far = 0.0, math.copysign(1, margin(0.0))
    for _ in range(16):
        if margin(near) * margin(far) <= 0:
            return at(scipy.optimize.brentq(margin, near, far, xtol=1e-8))
        near, far = far, 2 * far
    raise InputError(f"these data show no load to be survived with probability {target:g}")


def _from_order(
    samples: Sequence[CensoredSample], question: Question, target: float, score: float
) -> float:
    """With no family, the highest load just below a strength whose bound meets `target`."""
    strengths = samples[: question.system.roles.count("strength")]
    ends = [np.where(s.exact, np.nextafter(s.low, -np.inf), s.low) for s in strengths]
    loads = np.unique(np.concatenate(ends))

    def falls_short(load: float) -> bool:
        sources = question.under(load).merged(samples)
        return bool(
            obstacle(sources) or Empirical(sources, question.system)(np.array([score]))[0] < target
        )

    loads = loads[np.isfinite(loads)]
    if passed := bisect_left(loads, True, key=falls_short):
        return float(loads[passed - 1])
    needed = math.ceil(scipy.special.log_ndtr(score) / math.log(target))
    hint = f", which takes at least {needed:,} specimens" if question.system == Like() else ""
    raise InputError(
        f"with no family assumed, these data show no load to be survived with probability "
        f"{target:g}{hint}; choose a family, such as normal or weibull"
    )
