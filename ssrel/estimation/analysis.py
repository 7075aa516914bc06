"""From checked samples to an `Estimate`. `analyse_samples` lists the steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.systems import System, role_labels
from ssrel.core.types import Continuous
from ssrel.estimation import cautions
from ssrel.estimation.allowable import allowable_load
from ssrel.estimation.estimators.shrinkage import shrink
from ssrel.estimation.estimators.umvue import umvue
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import ConfidenceBounds, confidence_bounds
from ssrel.estimation.intervals.parametric import (
    ParametricLimits,
    ZeroFailureLimits,
    fit_with_limits,
)
from ssrel.estimation.intervals.pooled_order import why_family_needed
from ssrel.estimation.intervals.separate_fits import separate_fits
from ssrel.estimation.known_stress import LoadedSystem, load_system
from ssrel.estimation.models.diagnostics import FitDiagnostics, diagnose
from ssrel.estimation.models.ranking import Ranking
from ssrel.estimation.models.sample_families import families_for
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.rendering import format_probability
from ssrel.estimation.result import Estimate
from ssrel.estimation.result_fields import EstimateDetails, ReadingLog, SeparateFits
from ssrel.fitting.censored_sample import CensoredSample


class _ModelChoice(NamedTuple):
    """What the answer rests on."""

    parametric: ParametricLimits | None  # None for an answer that assumes no family
    ranking: Ranking | None = None  # None if the user named the family
    warnings: Sequence[str] = ()


class _Inference(NamedTuple):
    """The estimate of R, and its confidence limits."""

    estimate: Chances
    estimator: str
    bounds: ConfidenceBounds
    interval_method: str
    warnings: Sequence[str]


class _FitReview(NamedTuple):
    """The tests of the answering or best-ranked fit, if there is one."""

    diagnostics: FitDiagnostics | None = None
    separate: SeparateFits | None = None
    warnings: Sequence[str] = ()


@np.errstate(all="ignore")  # A search tries parameters that overflow, and its results are checked.
def analyse_samples(
    samples: Sequence[CensoredSample],
    system: System,
    options: AnalysisOptions,
    reading: ReadingLog | None = None,
) -> Estimate:
    """Estimate R. There is a sample for each of the system's roles that has no known stress."""
    rng = np.random.default_rng(options.rng)
    required = options.allowable_reliability
    loaded = load_system(
        system, samples, options.load, options.upper_load, seeks_allowable=required is not None
    )
    choice = _choose_model(samples, loaded, options, rng)

    allowable = None
    if required is not None:
        level = options.confidence_level
        allowable = allowable_load(choice.parametric, samples, loaded, required, level)
        if options.load is None:  # R is then reported at the allowable load.
            loaded = loaded.with_fixed_load(allowable)
            if choice.parametric is not None:
                choice = choice._replace(parametric=choice.parametric.with_fixed_load(allowable))

    inference = _infer(samples, loaded, choice.parametric, options)
    review = _review_fit(choice, inference.bounds, options, rng)
    details = _details(samples, loaded, review, reading or ReadingLog())
    return _assemble(loaded, options, choice, allowable, inference, review, details)


def _choose_model(
    samples: Sequence[CensoredSample],
    loaded: LoadedSystem,
    options: AnalysisOptions,
    rng: np.random.Generator,
) -> _ModelChoice:
    """Fit the family that was asked for, or else rank the usual ones.

    By default no family answers for complete samples, and the best-ranked one for any others.
    """
    families = families_for(
        options.family, len(samples), options.known, options.separate, options.estimator
    )
    if families is not None:
        return _ModelChoice(fit_with_limits(families, samples, loaded))
    if options.family is not None:  # It is "empirical".
        return _ModelChoice(None)

    ranking = Ranking(samples, options.separate, rng)
    if ranking.fits and not ranking.complete:
        best = ranking.fits[0]
        return _ModelChoice(ParametricLimits(best, loaded), ranking, [cautions.about_choice(best)])
    if why_family_needed(loaded.in_role_order(samples)):
        # No family fits. The normal accepts any value, so its error names the real cause.
        raise ranking.errors["normal"]
    return _ModelChoice(None, ranking, ranking.warnings)


def _infer(
    samples: Sequence[CensoredSample],
    loaded: LoadedSystem,
    parametric: ParametricLimits | None,
    options: AnalysisOptions,
) -> _Inference:
    """Estimate R, find its limits, and shrink the estimate towards any prior."""
    limits = parametric or DistributionFreeLimits(loaded.in_role_order(samples), loaded.system)
    if parametric is None:
        estimate = limits.estimate
        estimator = "empirical" if loaded.known_stresses else "Mann-Whitney"
    elif options.estimator == "umvue":
        estimate = umvue(parametric.model, loaded)
        estimator = "UMVUE"
    else:
        estimate = limits.estimate
        # A summary's SD is used as it was given, which is not quite the maximum likelihood.
        estimator = "plug-in" if any(sample.summary for sample in samples) else "MLE"
    bounds = confidence_bounds(limits, options.confidence_level)

    prior = None if options.prior is None else float(options.prior)
    if prior is not None:
        estimate, weight = shrink(estimate, prior, limits)
        estimator += (
            f", shrunk towards {format_probability(prior)} with weight {weight:.2f} on the data"
        )
    warnings = [
        *cautions.about_interval(bounds.interval, float(estimate.works), prior),
        *cautions.about_samples(samples, limits.method),
    ]
    return _Inference(estimate, estimator, bounds, limits.method, warnings)


def _review_fit(
    choice: _ModelChoice,
    bounds: ConfidenceBounds,
    options: AnalysisOptions,
    rng: np.random.Generator,
) -> _FitReview:
    """Test the fit that answers, or the best-ranked one beside an answer with no family."""
    bootstrap_rng = rng if options.checks else None
    if choice.parametric is None:
        if choice.ranking is None or not choice.ranking.fits:
            return _FitReview()
        diagnostics = diagnose(choice.ranking.fits[0], bootstrap_rng)
        return _FitReview(diagnostics, warnings=list(cautions.about_best_ranked(diagnostics)))
    if isinstance(choice.parametric, ZeroFailureLimits):
        return _FitReview()  # Its fit is to a failure that did not happen.

    model, loaded = choice.parametric.model, choice.parametric.loaded
    diagnostics = diagnose(model, bootstrap_rng)
    warnings = list(cautions.about_tests(diagnostics))
    separate = None
    if diagnostics.wider_model is not None and model.families.shared:
        separate = separate_fits(diagnostics.wider_model, loaded, options.confidence_level)
        warnings += cautions.about_common_baseline(model, bounds.one_sided, separate)
    warnings += cautions.about_model(model, loaded)
    return _FitReview(diagnostics, separate, warnings)


def _details(
    samples: Sequence[CensoredSample], loaded: LoadedSystem, review: _FitReview, reading: ReadingLog
) -> EstimateDetails:
    """Each role's sample and distribution, for the plots."""
    roles = role_labels(loaded.system.roles)
    measured_roles = loaded.only_measured(roles)
    distributions: dict[str, Continuous | float] = {}
    model = review.diagnostics.model.reported if review.diagnostics else None
    if model is not None:
        distributions.update(zip(measured_roles, model.frozen(), strict=True))
    for position, stress in loaded.known_stresses.items():
        distributions[roles[position]] = stress.load_or_distribution
    by_role = dict(zip(measured_roles, samples, strict=True))
    return EstimateDetails(by_role, distributions, reading, model)


def _assemble(
    loaded: LoadedSystem,
    options: AnalysisOptions,
    choice: _ModelChoice,
    allowable: float | None,
    inference: _Inference,
    review: _FitReview,
    details: EstimateDetails,
) -> Estimate:
    reliability, failure_probability = inference.estimate
    lower_bound, failure_upper_bound = inference.bounds.one_sided
    load = None if loaded.stress is None else loaded.stress.description
    samples = details.samples
    return Estimate(
        reliability=float(reliability),
        interval=inference.bounds.interval,
        lower_bound=float(lower_bound),
        failure_probability=float(failure_probability),
        failure_upper_bound=float(failure_upper_bound),
        confidence_level=float(options.confidence_level),
        interval_method=inference.interval_method,
        estimator=inference.estimator,
        family=choice.parametric.model.families.name if choice.parametric else "empirical",
        system=loaded.system.name,
        n={role: sample.n for role, sample in samples.items()},
        censored={role: sample.n - sample.failures for role, sample in samples.items()},
        fit=review.diagnostics.summary(list(samples)) if review.diagnostics else None,
        ranking=choice.ranking.rows(loaded) if choice.ranking else [],
        warnings=[
            *details.reading.warnings,
            *choice.warnings,
            *inference.warnings,
            *review.warnings,
        ],
        separate=review.separate,
        load=_rounded_load(load) if isinstance(load, float) else load,
        allowable_load=None if allowable is None else _rounded_load(allowable),
        allowable_reliability=options.allowable_reliability,
        notes=list(details.reading.notes),
        details=details,
    )


def _rounded_load(load: float) -> float:
    """The float just below a strength of up to 15 digits as that strength; any other as it is."""
    if load == np.nextafter(0, -1):
        return 0.0
    rounded = float(f"{load:.15g}")
    return rounded if rounded == np.nextafter(load, np.inf) else load
