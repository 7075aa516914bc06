"""From samples to an estimate: choosing the family, the interval and the estimator."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from ssrel.core.io.checks import check_fraction
from ssrel.core.io.errors import input_error
from ssrel.core.systems import Chances, System, role_labels
from ssrel.core.types import Array
from ssrel.estimation import allowable as inverse
from ssrel.estimation import cautions
from ssrel.estimation.intervals import exact
from ssrel.estimation.intervals.distribution_free import Empirical, obstacle
from ssrel.estimation.intervals.parametric import Fitted, Unbroken, fitted
from ssrel.estimation.known_stress import Question, question_for
from ssrel.estimation.models.diagnostics import Examination
from ssrel.estimation.models.magnifying import magnified, needs_magnifying
from ssrel.estimation.models.ranking import Ranking
from ssrel.estimation.models.sample_families import families_for
from ssrel.estimation.result import Estimate, Reading, figures, probability
from ssrel.fitting.censored_sample import CensoredSample

Limits = Callable[[Array], Chances]  # the limits that many normal deviates above the estimate


@np.errstate(all="ignore")  # a search tries parameters that overflow; its results are checked
def analyse(
    samples: Sequence[CensoredSample],
    system: System,
    family: Any = None,
    known: Mapping[str, float] | None = None,
    separate: bool = False,
    estimator: str = "mle",
    prior: float | None = None,
    confidence_level: float = 0.95,
    rng: Any = 0,
    *,
    load: Any = None,
    upper_load: Any = None,
    allowable: float | str | None = None,
    checks: bool = True,
    reading: Reading | None = None,
) -> Estimate:
    """`estimate`, for checked samples in the order of the system's roles that have no load."""
    if not 0.5 <= check_fraction("confidence_level", confidence_level) <= 0.9999:
        raise input_error("confidence_level", "from 0.5 to 0.9999", confidence_level)
    prior = None if prior is None else check_fraction("prior", prior)
    target = None if allowable is None else inverse.checked(allowable)
    rng, reading = np.random.default_rng(rng), reading or Reading()
    question = question_for(samples, system, load, upper_load, target is not None)
    families = families_for(family, len(samples), known, separate, estimator)
    if families and not (question.loads or known) and needs_magnifying(samples, families.name):
        options = system, family, None, separate, estimator, prior, confidence_level, rng
        return magnified(
            samples,
            families.name,
            lambda spread: analyse(spread, *options, checks=checks, reading=reading),
        )

    ranking = Ranking(samples, separate, rng) if family is None else None
    answer = fitted(families, samples, question) if families else None
    warnings: list[str] = []
    if ranking:
        answer, warnings = _by_default(ranking, samples, question)
    allowed = target and inverse.load(answer, samples, question, target, confidence_level)
    if allowed is not None and load is None:
        question, answer = question.under(allowed), answer and answer.under(allowed)

    limits = answer or Empirical(question.merged(samples), system)
    point = (
        exact.umvue(answer.candidate, question)
        if answer and estimator == "umvue"
        else limits.chances
    )
    low, high, bound = bounds(limits, confidence_level)
    estimator = "plug-in" if any(each.summary for each in samples) else estimator.upper()
    if not answer:
        estimator = "empirical" if question.loads else "Mann-Whitney"
    if prior is not None:
        point, weight = _shrink(point, prior, limits)
        estimator += f", shrunk towards {probability(prior)} with weight {weight:.2f} on the data"
    warnings += cautions.about_interval(low[0], high[0], point[0], prior)
    warnings += cautions.about_samples(samples, limits.method)

    names = role_labels(system.roles)
    roles = question.measured(names)
    laws = {
        names[i]: each.law if each.value is None else each.value
        for i, each in question.loads.items()
    }
    summary = apart = None
    best = ranking.fits[0] if ranking and ranking.fits else None
    found = answer.candidate if answer else best
    if found and not isinstance(answer, Unbroken):  # whose fit is to a failure that never was
        examined = Examination(found, rng if checks else None)
        if answer:
            apart, doubts = examined.as_answer(question, confidence_level, bound)
            warnings += doubts
        else:
            warnings += cautions.about_ranking(found, examined.p_value, examined.baseline)
        summary = examined.summary(roles)
        laws = dict(zip(roles, found.reported.laws(), strict=True)) | laws
    stress = question.loads.get(system.roles.index("stress"))
    return Estimate(
        **figures(point, bound),
        interval=(float(low[0]), float(high[0])),
        confidence_level=float(confidence_level),
        interval_method=limits.method,
        estimator=estimator,
        family=answer.candidate.families.name if answer else "empirical",
        system=system.name,
        n={role: each.n for role, each in zip(roles, samples, strict=True)},
        censored={role: each.n - each.failures for role, each in zip(roles, samples, strict=True)},
        fit=summary,
        ranking=ranking.rows(question) if ranking else [],
        warnings=[*reading.warnings, *warnings],
        separate=apart,
        load=_rounded(stress and stress.given),
        allowable_load=_rounded(allowed),
        allowable_reliability=target,
        notes=list(reading.notes),
        _samples=samples,
        _laws=laws,
        _reading=reading,
    )


def _by_default(
    ranking: Ranking, samples: Sequence[CensoredSample], question: Question
) -> tuple[Fitted | None, list[str]]:
    """No family answers for complete samples, and the best-ranked one for any others."""
    if ranking.fits and not ranking.complete:
        return Fitted(ranking.fits[0], question), [cautions.about_choice(ranking.fits[0])]
    if obstacle(question.merged(samples)):
        raise ranking.errors["normal"]  # the family that accepts any value
    return None, list(ranking.warnings)


def bounds(limits: Limits, level: float) -> list[Chances]:
    """The two ends of the interval, and the one-sided lower bound."""
    two_sided = special.ndtri((1 + level) / 2)
    return list(zip(*limits(np.array([-two_sided, two_sided, -special.ndtri(level)])), strict=True))


def _shrink(point: Chances, prior: float, limits: Limits) -> tuple[Chances, float]:
    """Thompson's rule, with the standard error read from the limit on the prior's side."""
    distance = prior - point[0]
    error = limits(np.copysign([1], distance))[0][0] - point[0]
    weight = (distance / np.hypot(distance, error)) ** 2 if distance else 0.0
    return (prior - weight * distance, weight * point[1] + (1 - weight) * (1 - prior)), weight


def _rounded(load: Any) -> Any:
    """A load just below a strength is reported as that strength."""
    if not isinstance(load, float):
        return load
    return 0.0 if load == np.nextafter(0, -1) else float(f"{load:.15g}")
