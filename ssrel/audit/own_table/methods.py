"""Which of a study's estimators or intervals a printed result measures.

The table need not name the method if the study leaves no choice.
"""

import math
from typing import NamedTuple

from ssrel.audit.own_table.labels.meaning import Meaning
from ssrel.audit.own_table.labels.usual_words import INTERVAL_QUANTITIES
from ssrel.audit.own_table.left_out import NotInStudy
from ssrel.audit.procedures import AuditedInterval, Method
from ssrel.core.engine.job import Job
from ssrel.core.engine.power_design import PowerDesign
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS, BayesEstimator
from ssrel.fitting.studies.intervals import INTERVALS


class LabelledMethod(NamedTuple):
    """An estimator or interval, and what the audit's output calls it."""

    label: str
    method: Method


def method_of(meaning: Meaning, job: Job) -> LabelledMethod:
    """What a result measures, if its labels name one quantity and do not contradict each other."""
    (quantity,) = meaning.quantity
    if quantity in INTERVAL_QUANTITIES:
        _check_level(meaning, job)
        # In a study of powers, a coverage belongs to an estimator, and no interval has a name.
        if not isinstance(job.design, PowerDesign):
            return _interval_of(meaning, job)
    if quantity == "width":
        raise NotInStudy("a width needs a study of `parameters` and `intervals`")
    if meaning.interval and not meaning.estimator:
        raise NotInStudy(f"an interval has a coverage and a width, but no {quantity}")
    if not meaning.estimator and len(job.estimators) > 1:
        raise NotInStudy(
            f"the table names none of the estimators: {', '.join(job.estimators)}. Use these "
            "labels, or give the study's estimators the table's, as in {MPS: spacings}"
        )
    label = next(iter(meaning.estimator or job.estimators))
    return LabelledMethod(label, job.estimators[label])


def _check_level(meaning: Meaning, job: Job) -> None:
    for level in meaning.level:
        if job.confidence_level and not math.isclose(level, job.confidence_level):
            raise NotInStudy(
                f"the level is {100 * level:g}%, and the study's is {100 * job.confidence_level:g}%"
                f"; audit the table again with confidence_level: {level:g} in the study"
            )


def _intervals_round(label: str, job: Job) -> list[str]:
    """The study's intervals that go with one of its estimators."""
    estimator = job.estimators[label]
    own = [name for name in job.intervals if name not in INTERVALS]  # a user's may suit any
    if isinstance(estimator, BayesEstimator):
        return [name for name in job.intervals if name in BAYES_INTERVALS] + own
    if estimator == job.design.mle:
        return [name for name in job.intervals if name not in BAYES_INTERVALS]
    return own


def _interval_name(meaning: Meaning, job: Job) -> str:
    """An estimator's name may stand for its interval, if it has just one."""
    names = list(meaning.interval or job.intervals)
    for label in meaning.estimator:
        names = [name for name in names if name in _intervals_round(label, job)]
        if not meaning.interval:  # a user's function has to be named, if there is another
            names = [name for name in names if name in INTERVALS] or names
        if not names:
            kind = " ".join([*meaning.interval, "interval"])
            raise NotInStudy(f"the study has no {kind} that is built round {label}")
    if len(names) != 1:
        choices = ", ".join(names) or "the study lists none"
        raise NotInStudy(f"a {meaning.quantity[0]} must name an interval: {choices}")
    return names[0]


def _interval_of(meaning: Meaning, job: Job) -> LabelledMethod:
    name = _interval_name(meaning, job)
    if name not in BAYES_INTERVALS:
        return LabelledMethod(name, AuditedInterval(name, job.design.mle))
    # Each Bayes estimator has an interval of its own. The first one's has the plain name.
    first = next(label for label in job.estimators if name in _intervals_round(label, job))
    label = next(iter(meaning.estimator), first)
    interval = AuditedInterval(name, job.estimators[label])
    return LabelledMethod(name if label == first else f"{label} {name}", interval)
