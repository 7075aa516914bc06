"""What a user should know before trusting an estimate, as the sentences of its warnings."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ssrel.core.chances import Chances
from ssrel.estimation.intervals.profile_likelihood import UNMODIFIED_METHOD
from ssrel.estimation.known_stress import LoadedSystem
from ssrel.estimation.models.diagnostics import FitDiagnostics
from ssrel.estimation.models.fitted_model import FittedModel, Plateau
from ssrel.estimation.rendering import format_probability
from ssrel.estimation.result_fields import SeparateFits
from ssrel.fitting.censored_sample import CensoredSample

_SIGNIFICANCE = 0.05  # the conventional level of a test

# These three are judgements, between a warning that is missed and one that is always there.
_FEW_FAILURES = 10
_MATERIAL_ODDS_RATIO = 2  # between two bounds on the odds of failure
_STRESS_TAIL = 1e-3  # A known stress is taken to range over all but this much of each tail.


def about_interval(
    interval: tuple[float, float], estimate: float, prior: float | None
) -> Iterator[str]:
    """Warnings for an estimate or a prior that the interval does not hold."""
    low, high = interval
    if prior is not None and not low <= prior <= high:
        yield f"the data contradict the prior {prior}: it lies outside the interval"
    if not low <= estimate <= high:
        yield "the estimate lies outside the interval, so go by the interval"


def about_samples(samples: Sequence[CensoredSample], interval_method: str) -> Iterator[str]:
    """Warnings that hold whatever the family."""
    if interval_method == UNMODIFIED_METHOD:
        yield "the likelihood is irregular, so the interval is uncorrected and may be too short"
    small_samples = [sample for sample in samples if sample.failures < _FEW_FAILURES]
    if small_samples and not interval_method.startswith("exact"):
        sizes = ", ".join(f"{sample.name} has {sample.failures}" for sample in small_samples)
        yield (
            f"the interval is approximate with fewer than {_FEW_FAILURES} uncensored values in a "
            f"sample ({sizes}), and so few cannot show whether a family fits"
        )
    for sample in samples:
        if sample.values[0] == sample.values[-1] and sample.exact.all():
            yield f"the values of {sample.name} are all equal"
        if sample.right_censored.all():
            yield (
                f"no specimen of {sample.name} failed, so go by the bound and not by the estimate; "
                "such a test cannot check a family or a known value"
            )


def about_choice(best: FittedModel) -> str:
    """The warning for an answer from the best-ranked family."""
    return (
        f"the data are {_kind_of_data(best.samples)}, so the answer is from "
        f"{best.families.name}, the family with the lowest AIC; its interval does not allow for "
        "that choice"
    )


def _kind_of_data(samples: Sequence[CensoredSample]) -> str:
    for sample in samples:
        if sample.summary:
            return "summaries"
        if sample.records:
            return "records"
    return "censored"


def _rejects(p_value: float | None) -> bool:
    return p_value is not None and p_value < _SIGNIFICANCE


def _was_impossible(p_value: float | None) -> bool:
    return p_value is not None and math.isnan(p_value)


def about_tests(diagnostics: FitDiagnostics) -> Iterator[str]:
    """Warnings from the two tests, for an answer that rests on their fit."""
    families = diagnostics.model.families
    if _was_impossible(diagnostics.p_value):
        yield f"these data cannot test whether the {families.name} family fits"
    elif _rejects(diagnostics.p_value):
        yield (
            f"the {families.name} family does not fit these data (Anderson-Darling p = "
            f"{diagnostics.p_value:.3g}), so R and its interval may be wrong"
        )

    names = " and ".join(families.shared or families.known)
    p_value = diagnostics.baseline_p_value
    if _was_impossible(p_value):
        yield f"the assumed {names} could not be tested, as separate fits have no maximum"
    elif _rejects(p_value) and families.shared:
        yield (
            f"the data contradict a common {names} (p = {p_value:.2g}); "
            "ask for separate fits instead"
        )
    elif _rejects(p_value):
        yield f"the data contradict the known {names} (p = {p_value:.2g}); fit it instead"


def about_best_ranked(diagnostics: FitDiagnostics) -> Iterator[str]:
    """Warnings from the two tests of the best-ranked fit, when the answer is the empirical one."""
    families = diagnostics.model.families
    if _rejects(diagnostics.p_value) or _rejects(diagnostics.baseline_p_value):
        proviso = " with a common baseline" if families.shared else ""
        yield (
            f"even the best-ranked family, {families.name}, does not fit these data{proviso}; "
            "the empirical answer does not rest on it"
        )


def about_common_baseline(
    model: FittedModel, bound: Chances, separate: SeparateFits | None
) -> Iterator[str]:
    """The warning for a common baseline that makes the lower bound look materially safer.

    A test cannot tell this: with few values it seldom rejects a common spread that is false.
    """
    names = " and ".join(model.families.shared)
    if separate is None:
        yield f"the bound rests on a common {names}, and separate fits give none to compare with it"
        return
    common_works, common_fails = float(bound.works), float(bound.fails)
    separate_works, separate_fails = separate["lower_bound"], separate["failure_upper_bound"]
    # The odds of failure are compared by cross-multiplying, since a bound may be 0.
    if separate_fails * common_works > _MATERIAL_ODDS_RATIO * common_fails * separate_works:
        yield (
            f"assuming a common {names} makes the answer look safer: the failure probability's "
            f"upper bound is {format_probability(common_fails)}, but "
            f"{format_probability(separate_fails)} with separate fits; unless the samples are "
            f"known to share their {names}, ask for separate fits (--separate)"
        )


def about_model(model: FittedModel, loaded: LoadedSystem) -> Iterator[str]:
    """Warnings for an answer that rests on this fit, whatever its tests say."""
    if any(family.name == "inverse-chen" for family in model.families.written):
        yield "inverse-chen has no scale parameter, so the result depends on the unit of the data"
    if model.has_threshold:
        yield (
            "a fitted threshold can make the likelihood unbounded as it nears the data, so "
            "this fit is the local maximum away from there; if you can, give the threshold as known"
        )
    if isinstance(model.fit, Plateau):
        yield (
            f"the intervals of {' and '.join(model.coarse_samples)} are too wide to show a spread, "
            "and any small one fits equally well, so go by the interval and not by the estimate"
        )
    for sample in model.samples:
        if _is_mostly_tied(sample):
            yield (
                f"most values of {sample.name} are tied; the fit takes them as exact, and coarse "
                "rounding alone can fail the test of fit"
            )
    if _nothing_overlaps(model.samples, loaded):
        cause = "the samples do not overlap"
        if loaded.known_stresses:
            cause = "the load lies beyond the data"
        yield f"{cause}, so R rests on {model.families.name} tails that the data cannot check"


def _is_mostly_tied(sample: CensoredSample) -> bool:
    if sample.summary:
        return False
    distinct_values = np.unique(sample.values[sample.exact]).size
    return distinct_values < sample.count(sample.exact) / 2


def _nothing_overlaps(samples: Sequence[CensoredSample], loaded: LoadedSystem) -> bool:
    """Whether no two of the samples and known stresses have any part of their ranges in common."""
    if any(sample.summary for sample in samples):
        return False  # A mean and an SD do not show a range.
    ranges = []
    for sample in samples:
        least = np.where(sample.left_censored, sample.high, sample.low).min()
        ranges.append((least, sample.values[-1]))
    for stress in loaded.known_stresses.values():
        distribution = stress.distribution
        ranges.append((distribution.ppf(_STRESS_TAIL), distribution.isf(_STRESS_TAIL)))
    return all(
        low > other_high or other_low > high
        for (low, high), (other_low, other_high) in combinations(ranges, 2)
    )
