"""The cautions for an answer that rests on a fitted family."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ssrel.core.chances import Chances
from ssrel.estimation.cautions.caution import Caution, Concern, looks_much_safer
from ssrel.estimation.intervals.batches import BatchLimits
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.diagnostics import FitDiagnostics
from ssrel.estimation.models.fitted_model import FittedModel, Plateau
from ssrel.estimation.models.pass_fail import trend_p_value
from ssrel.estimation.models.ranking import UNIT_DEPENDENT
from ssrel.estimation.rendering import format_probability
from ssrel.estimation.result_fields import SeparateFits
from ssrel.fitting.censored_sample import CensoredSample

_SIGNIFICANCE = 0.05  # the conventional level of a test
_ENOUGH_BATCHES = 5  # as CMH-17 asks for its ANOVA method

_KNOWN_TAIL = 1e-3  # A known distribution is taken to range over all but this much of each tail.


def about_families(limits: LimitsOverFamilies) -> Iterator[Caution]:
    """Cautions for an answer from the families that fit, when none was named."""
    samples, best = limits.model.samples, limits.model.families.name
    others = [name for name in limits.members if name != best]
    reach = "no other family fits nearly as well"
    if others:
        reach = f"the limits hold for {', '.join(others)} too, which fit nearly as well"
    yield Caution(
        Concern.ROUTINE,
        f"the data are {_kind_of_data(samples)}, so the estimate is from {best}, the best-ranked "
        f"family that does not depend on the unit; {reach}",
    )
    for name in limits.left_out:
        # The search often fails along the ridge of a third parameter that the data cannot fix.
        is_routine = name == "exponentiated-weibull" and "weibull" in limits.members
        yield Caution(
            Concern.ROUTINE if is_routine else Concern.ASSUMPTION,
            f"no confidence limit was found under {name}, so the bound may be too high if that is "
            "the true family, which the data allow",
        )


def _kind_of_data(samples: Sequence[CensoredSample]) -> str:
    for sample in samples:
        if sample.summary:
            return "summaries"
        if sample.records:
            return "records"
        if sample.pass_fail:
            return "passes and failures"
    return "censored"


def about_batches(limits: BatchLimits) -> Iterator[Caution]:
    """Cautions for an answer by the ANOVA method."""
    if limits.anova.batches > limits.anova.n / 2:  # so some batches hold just one specimen
        yield Caution(
            Concern.MISREAD,
            f"the {limits.anova.n} specimens are in {limits.anova.batches} batches, so they are "
            "taken as all but independent; if the labels name specimens, the bound may be too "
            "high: give each specimen the label of its batch",
        )
    yield Caution(
        Concern.ROUTINE,
        "R, its limits and any allowable load allow for the batches, by the ANOVA method of "
        f"CMH-17, which assumes {limits.model.families.name} values with one spread in every "
        "batch; the fit and its plots pool the batches, and that family is not tested",
    )
    if limits.anova.batches < _ENOUGH_BATCHES:
        yield Caution(
            Concern.ROUTINE,
            f"CMH-17 asks for at least {_ENOUGH_BATCHES} batches, and there are "
            f"{limits.anova.batches}; so few say little of how batches differ, so the bound is "
            "only rough, and often very low; more batches help more than more specimens of these",
        )


def _rejects(p_value: float | None) -> bool:
    return p_value is not None and p_value < _SIGNIFICANCE


def _was_impossible(p_value: float | None) -> bool:
    return p_value is not None and math.isnan(p_value)


def about_tests(diagnostics: FitDiagnostics) -> Iterator[Caution]:
    """Cautions from the two tests, for an answer that rests on their fit."""
    families = diagnostics.model.families
    if _was_impossible(diagnostics.p_value):
        yield Caution(
            Concern.ROUTINE, f"these data cannot test whether the {families.name} family fits"
        )
    elif _rejects(diagnostics.p_value):
        yield Caution(
            Concern.ASSUMPTION,
            f"the {families.name} family does not fit these data (Anderson-Darling p = "
            f"{diagnostics.p_value:.3g}), so R and its interval may be wrong",
        )

    names = " and ".join(families.shared or families.known)
    p_value = diagnostics.baseline_p_value
    if _was_impossible(p_value):
        yield Caution(
            Concern.ROUTINE,
            f"the assumed {names} could not be tested, as separate fits have no maximum",
        )
    elif _rejects(p_value) and families.shared:
        yield Caution(
            Concern.ASSUMPTION,
            f"the data contradict a common {names} (p = {p_value:.2g}); "
            "ask for separate fits instead (--separate)",
        )
    elif _rejects(p_value):
        remedy = "leave out --known" + (" and give --separate" if len(families.texts) > 1 else "")
        yield Caution(
            Concern.ASSUMPTION,
            f"the data contradict the known {names} (p = {p_value:.2g}); to fit it, {remedy}",
        )


def about_best_ranked(diagnostics: FitDiagnostics) -> Iterator[Caution]:
    """The note from the two tests of the best-ranked fit, when the answer is the empirical one."""
    families = diagnostics.model.families
    if _rejects(diagnostics.p_value) or _rejects(diagnostics.baseline_p_value):
        proviso = " with a common baseline" if families.shared else ""
        yield Caution(
            Concern.ROUTINE,
            f"even the best-ranked family, {families.name}, does not fit these data{proviso}; "
            "the empirical answer does not rest on it",
        )


def about_common_baseline(
    model: FittedModel, bound: Chances, separate: SeparateFits | None
) -> Iterator[Caution]:
    """The warning for a common baseline that makes the lower bound look materially safer.

    A test cannot tell this: with few values it seldom rejects a common spread that is false.
    """
    names = " and ".join(model.families.shared)
    if separate is None:
        yield Caution(
            Concern.ASSUMPTION,
            f"the bound rests on a common {names}, and separate fits give none to compare with it",
        )
        return
    separate_fails = separate["failure_upper_bound"]
    if looks_much_safer(bound, Chances(separate["lower_bound"], separate_fails)):
        yield Caution(
            Concern.ASSUMPTION,
            f"assuming a common {names} makes the answer look safer: the failure probability's "
            f"upper bound is {format_probability(float(bound.fails))}, but "
            f"{format_probability(separate_fails)} with separate fits; unless the samples are "
            f"known to share their {names}, ask for separate fits (--separate)",
        )


def about_model(model: FittedModel, loaded: LoadedSystem) -> Iterator[Caution]:
    """Cautions for an answer that rests on this fit, whatever its tests say."""
    for name in UNIT_DEPENDENT & {family.name for family in model.families.written}:
        yield Caution(
            Concern.ASSUMPTION,
            f"{name} has no scale parameter, so the result depends on the unit of the data",
        )
    if model.fit.on_boundary:
        yield Caution(
            Concern.ASSUMPTION,
            "the fit lies on a boundary, such as a threshold at the nearest value, so it allows "
            "nothing beyond the data on that side; go by the bound and not by the estimate",
        )
    elif model.has_threshold:
        yield Caution(
            Concern.ROUTINE,
            "a fitted threshold can make the likelihood unbounded as it nears the data, so this "
            "fit is the local maximum away from there; if you can, give the threshold as known",
        )
    if isinstance(model.fit, Plateau):
        yield Caution(
            Concern.NUMBER,
            f"the intervals of {' and '.join(model.coarse_samples)} are too wide to show a spread, "
            "and any small one fits equally well, so go by the interval and not by the estimate",
        )
    for position, sample in enumerate(model.samples):
        if _is_mostly_tied(sample):
            yield Caution(
                Concern.ROUTINE,
                f"most values of {sample.name} are tied; the fit takes them as exact, and coarse "
                "rounding alone can fail the test of fit",
            )
        if model.families.fits_spread_to(position) and sample.pass_fail:
            yield from _about_trend(sample, trend_p_value(sample, model.frozen()[position]))
    if _nothing_overlaps(model.samples, loaded):
        cause = "the samples do not overlap"
        if loaded.known_roles:
            cause = f"the {'capacity' if loaded.capacity else 'load'} lies beyond the data"
        yield Caution(
            Concern.ROUTINE,
            f"{cause}, so R rests on {model.families.name} tails that the data cannot check",
        )


def _about_trend(sample: CensoredSample, p_value: float) -> Iterator[Caution]:
    if not _rejects(p_value):
        yield Caution(
            Concern.NUMBER,
            f"the outcomes of {sample.name} hardly show a spread, as one chance of failure at "
            f"every level fits them too (p = {p_value:.2g}), so go by the bound and not by the "
            "estimate; tests at levels further apart would show more",
        )


def _is_mostly_tied(sample: CensoredSample) -> bool:
    if sample.summary:
        return False
    distinct_values = np.unique(sample.values[sample.exact]).size
    return distinct_values < sample.count(sample.exact) / 2


def _nothing_overlaps(samples: Sequence[CensoredSample], loaded: LoadedSystem) -> bool:
    """Whether no two of the samples and known roles have any part of their ranges in common."""
    if any(sample.summary for sample in samples):
        return False  # A mean and an SD do not show a range.
    ranges = []
    for sample in samples:
        least = np.where(sample.left_censored, sample.high, sample.low).min()
        ranges.append((least, sample.values[-1]))
    for known in loaded.known_roles.values():
        distribution = known.distribution
        ranges.append((distribution.ppf(_KNOWN_TAIL), distribution.isf(_KNOWN_TAIL)))
    return all(
        low > other_high or other_low > high
        for (low, high), (other_low, other_high) in combinations(ranges, 2)
    )
