"""Which of a study's estimators or intervals each printed result measures."""

from typing import NamedTuple

from ssrel.audit.own_table.layouts import PrintedResult
from ssrel.audit.procedures import AuditedInterval, Method
from ssrel.core.engine.job import Job
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.io.errors import InputError
from ssrel.fitting.studies.bayes_estimator import BayesEstimator

INTERVAL_QUANTITIES = ("coverage", "width")


class LabelledMethod(NamedTuple):
    """An estimator or interval, and what the audit's output calls it."""

    label: str
    method: Method


def _place(result: PrintedResult) -> str:
    return f"row {result.row}, column {result.heading!r}"


def method_of(result: PrintedResult, job: Job) -> LabelledMethod:
    """What a result measures. The table need not name it if the study leaves no choice."""
    # In a study of powers, a coverage belongs to an estimator, and no interval has a name.
    if result.quantity in INTERVAL_QUANTITIES and not isinstance(job.design, PowerDesign):
        return _interval_of(result, job)
    place = _place(result)
    if result.quantity == "width":
        raise InputError(f"{place} is a width, which needs a study of `parameters` and `intervals`")
    if result.interval and not result.estimator:
        raise InputError(
            f"{place}: an interval has a coverage and a width, but no {result.quantity}"
        )
    if not result.estimator and len(job.estimators) > 1:
        raise InputError(
            f"{place} names none of the estimators: {', '.join(job.estimators)}. Use these labels "
            "in the headings, or give the study's estimators the table's, as in {MPS: spacings}"
        )
    label = result.estimator or next(iter(job.estimators))
    return LabelledMethod(label, job.estimators[label])


def _interval_name(result: PrintedResult, job: Job, bayes_labels: list[str]) -> str:
    """An estimator's name may stand for its interval, if it has just one."""
    if result.interval:
        return result.interval
    if not result.estimator:
        names = list(job.intervals)
    elif result.estimator in bayes_labels:
        names = [name for name in job.intervals if name == "credible"]
    else:
        names = [name for name in job.intervals if name != "credible"]
    if len(names) != 1:
        choices = ", ".join(job.intervals) or "the study lists none"
        raise InputError(
            f"{_place(result)} is a {result.quantity}, so it must name an interval: {choices}"
        )
    return names[0]


def _interval_of(result: PrintedResult, job: Job) -> LabelledMethod:
    bayes_labels = [
        label
        for label, estimator in job.estimators.items()
        if isinstance(estimator, BayesEstimator)
    ]
    name = _interval_name(result, job, bayes_labels)
    if name != "credible":
        return LabelledMethod(name, AuditedInterval(name, job.design.mle))
    # Each Bayes estimator has a credible interval of its own. The first one's has the plain name.
    if result.estimator in bayes_labels[1:]:
        interval = AuditedInterval(name, job.estimators[result.estimator])
        return LabelledMethod(f"{result.estimator} credible", interval)
    return LabelledMethod(name, AuditedInterval(name, job.estimators[bayes_labels[0]]))
