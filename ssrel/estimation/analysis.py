"""From checked samples to an `Estimate`. `analyse_samples` lists the steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.core.systems import System, role_labels
from ssrel.core.types import Continuous
from ssrel.estimation.allowable import AllowableLoad, allowable_load
from ssrel.estimation.cautions import about_data, about_fit
from ssrel.estimation.cautions.caution import Caution, notes_among, warnings_among
from ssrel.estimation.choice import ModelChoice, choose_model
from ssrel.estimation.inference import Inference, infer
from ssrel.estimation.intervals.batches import BatchLimits
from ssrel.estimation.intervals.limits import ConfidenceBounds
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ZeroFailureLimits
from ssrel.estimation.intervals.separate_fits import separate_fits
from ssrel.estimation.known_roles import LoadedSystem, load_system
from ssrel.estimation.models.diagnostics import FitDiagnostics, diagnose
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.result import Estimate
from ssrel.estimation.result_fields import EstimateDetails, ReadingLog, SeparateFits
from ssrel.fitting.censored_sample import CensoredSample


class _FitReview(NamedTuple):
    """The tests of the answering or best-ranked fit, if there is one."""

    diagnostics: FitDiagnostics | None = None
    separate: SeparateFits | None = None
    cautions: Sequence[Caution] = ()


@np.errstate(all="ignore")  # A search tries parameters that overflow, and its results are checked.
def analyse_samples(
    samples: Sequence[CensoredSample],
    system: System,
    options: AnalysisOptions,
    reading: ReadingLog | None = None,
) -> Estimate:
    """Estimate R. There is a sample for each of the system's roles that is not known."""
    rng = np.random.default_rng(options.rng)
    loaded = load_system(system, samples, options)
    choice = choose_model(samples, loaded, options, rng)

    allowable = None
    if (required := options.allowable_reliability) is not None:
        level = options.confidence_level
        allowable = allowable_load(choice.parametric, samples, loaded, required, level)
        if options.load is None:  # R is then reported at the allowable load.
            loaded = loaded.with_fixed_load(allowable.load)
            if choice.parametric is not None:
                at_allowable = choice.parametric.with_fixed_load(allowable.load)
                choice = choice._replace(parametric=at_allowable)

    inference = infer(samples, loaded, choice.parametric, options, rng)
    review = _review_fit(choice, inference.default_bounds, options, rng)
    details = _details(samples, loaded, review, reading or ReadingLog())
    return _assemble(loaded, options, choice, allowable, inference, review, details)


def _review_fit(
    choice: ModelChoice,
    bounds: ConfidenceBounds,
    options: AnalysisOptions,
    rng: np.random.Generator,
) -> _FitReview:
    """Test the fit that answers, or the best-ranked one beside an answer with no family."""
    bootstrap_rng = rng if options.checks else None
    limits = choice.parametric
    if limits is None:
        if choice.ranking is None or not choice.ranking.fits:
            return _FitReview()
        diagnostics = diagnose(choice.ranking.fits[0], bootstrap_rng)
        return _FitReview(diagnostics, cautions=list(about_fit.about_best_ranked(diagnostics)))
    if isinstance(limits, ZeroFailureLimits):
        return _FitReview()  # Its fit is to a failure that did not happen.

    model = limits.model
    cautions: list[Caution] = []
    if isinstance(limits, LimitsOverFamilies):
        cautions += about_fit.about_families(limits)
    if isinstance(limits, BatchLimits):
        cautions += about_fit.about_batches(limits)
        bootstrap_rng = None  # The test of fit takes the values to be independent.
    diagnostics = diagnose(model, bootstrap_rng)
    cautions += about_fit.about_tests(diagnostics)
    separate = None
    if model.families.shared:
        separate = separate_fits(limits, diagnostics.wider_model, options.confidence_level)
        cautions += about_fit.about_common_baseline(model, bounds.one_sided, separate)
    cautions += about_fit.about_model(model, limits.loaded)
    return _FitReview(diagnostics, separate, cautions)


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
    for position, known in loaded.known_roles.items():
        distributions[roles[position]] = known.value_or_distribution
    by_role = dict(zip(measured_roles, samples, strict=True))
    return EstimateDetails(by_role, distributions, reading, model)


def _assemble(
    loaded: LoadedSystem,
    options: AnalysisOptions,
    choice: ModelChoice,
    allowable: AllowableLoad | None,
    inference: Inference,
    review: _FitReview,
    details: EstimateDetails,
) -> Estimate:
    reliability, failure_probability = inference.estimate.chances
    parameters = inference.estimate.parameters
    lower_bound, failure_upper_bound = inference.bounds.one_sided
    load = None if loaded.stress is None else loaded.stress.description
    samples, limits, ranking = details.samples, choice.parametric, choice.ranking
    cautions = [*inference.cautions, *review.cautions]
    if allowable is not None:
        cautions += about_data.about_allowable(allowable, list(samples.values()))
    return Estimate(
        reliability=float(reliability),
        interval=inference.bounds.interval,
        lower_bound=float(lower_bound),
        failure_probability=float(failure_probability),
        failure_upper_bound=float(failure_upper_bound),
        confidence_level=float(options.confidence_level),
        interval_method=inference.interval_method,
        estimator=inference.estimate.estimator,
        family=limits.model.families.name if limits else "empirical",
        system=loaded.system.name,
        n={role: sample.n for role, sample in samples.items()},
        censored={role: sample.n - sample.failures for role, sample in samples.items()},
        fit=review.diagnostics.summary(list(samples)) if review.diagnostics else None,
        ranking=ranking.rows(loaded) if ranking else [],
        warnings=[*details.reading.warnings, *warnings_among(cautions)],
        separate=review.separate,
        load=_rounded_load(load) if isinstance(load, float) else load,
        allowable_load=None if allowable is None else _rounded_load(allowable.load),
        allowable_reliability=options.allowable_reliability,
        notes=[*details.reading.notes, *notes_among(cautions), *(ranking.notes if ranking else ())],
        capacity=None if loaded.capacity is None else loaded.capacity.description,
        batches=limits.summary() if isinstance(limits, BatchLimits) else None,
        bound_families=list(limits.members) if isinstance(limits, LimitsOverFamilies) else None,
        parameters=dict(zip(samples, parameters, strict=True)) if parameters else None,
        details=details,
    )


def _rounded_load(load: float) -> float:
    """The float just below a strength of up to 15 digits as that strength; any other as it is."""
    if load == np.nextafter(0, -1):
        return 0.0
    rounded = float(f"{load:.15g}")
    return rounded if rounded == np.nextafter(load, np.inf) else load
