"""What a user should know before trusting an estimate."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ssrel.core.systems import Chances
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel, Plateau
from ssrel.estimation.result import probability
from ssrel.fitting.censored_sample import CensoredSample

_LEVEL = 0.05
_FEW = 10
_MATERIAL = 2  # a ratio of two bounds on the odds of failure


def about_interval(low: float, high: float, point: float, prior: float | None) -> Iterator[str]:
    """Warnings for an estimate or a prior that the interval does not hold."""
    if prior is not None and not low <= prior <= high:
        yield f"the data contradict the prior {prior}: it lies outside the interval"
    if not low <= point <= high:
        yield "the estimate lies outside the interval, so go by the interval"


def about_samples(samples: Sequence[CensoredSample], method: str) -> Iterator[str]:
    """Warnings that hold whatever the family, for an interval by this method."""
    if method == "profile likelihood":
        yield "the likelihood is irregular, so the interval is uncorrected and may be too short"
    few = [f"{each.name} has {each.failures}" for each in samples if each.failures < _FEW]
    if few and not method.startswith("exact"):
        yield (
            f"the interval is approximate with fewer than {_FEW} uncensored values in a sample "
            f"({', '.join(few)}), and so few cannot show whether a family fits"
        )
    for sample in samples:
        if sample.values[0] == sample.values[-1] and sample.exact.all():
            yield f"the values of {sample.name} are all equal"
        if sample.censored.all():
            yield (
                f"no specimen of {sample.name} failed, so go by the bound and not by the estimate; "
                "such a test cannot check a family or a known value"
            )


def about_choice(best: FittedModel) -> str:
    """The warning for an answer from the best-ranked family."""
    kinds = [
        "summaries" if s.summary else "records" for s in best.samples if s.summary or s.records
    ]
    return (
        f"the data are {kinds[0] if kinds else 'censored'}, so the answer is from "
        f"{best.families.name}, the family with the lowest AIC; its interval does not allow for "
        "that choice"
    )


def about_checks(
    found: FittedModel, p_value: float | None, baseline: float | None
) -> Iterator[str]:
    """Warnings from the two tests, for an answer that rests on this fit. NaN means no test."""
    families = found.families
    names = " and ".join(families.shared or families.known)
    if p_value is not None and np.isnan(p_value):
        yield f"these data cannot test whether the {families.name} family fits"
    elif p_value is not None and p_value < _LEVEL:
        yield (
            f"the {families.name} family does not fit these data (Anderson-Darling p = "
            f"{p_value:.3g}), so R and its interval may be wrong"
        )
    if baseline is not None and np.isnan(baseline):
        yield f"the assumed {names} could not be tested, as separate fits have no maximum"
    elif baseline is not None and baseline < _LEVEL:
        assumed, cure = (
            ("a common", "ask for separate fits") if families.shared else ("the known", "fit it")
        )
        yield f"the data contradict {assumed} {names} (p = {baseline:.2g}); {cure} instead"


def about_sharing(found: FittedModel, common: Chances, separate: Chances | None) -> Iterator[str]:
    """The warning for a common baseline that makes the lower bound look materially safer.

    A test cannot tell this: with few values it seldom rejects a common spread that is false.
    """
    names = " and ".join(found.families.shared)
    if separate is None:
        yield f"the bound rests on a common {names}, and separate fits give none to compare with it"
    elif separate[1] * common[0] > _MATERIAL * common[1] * separate[0]:
        yield (
            f"assuming a common {names} makes the answer look safer: the failure probability's "
            f"upper bound is {probability(common[1])}, but {probability(separate[1])} with "
            f"separate fits; unless the samples are known to share their {names}, ask for "
            "separate fits (--separate)"
        )


def about_model(found: FittedModel, question: Question) -> Iterator[str]:
    """Warnings for an answer that rests on this fit."""
    family = found.families.name
    if any(read.name == "inverse-chen" for read in found.families.written):
        yield "inverse-chen has no scale parameter, so the result depends on the unit of the data"
    if found.has_threshold:
        yield (
            "a fitted threshold can make the likelihood unbounded as it nears the data, so "
            "this fit is the local maximum away from there; if you can, give the threshold as known"
        )
    if isinstance(found.fit, Plateau):
        yield (
            f"the intervals of {' and '.join(found.coarse)} are too wide to show a spread, and any "
            "small one fits equally well, so go by the interval and not by the estimate"
        )
    measured = [sample for sample in found.samples if not sample.summary]
    for sample in measured:
        if 2 * np.unique(sample.values[sample.exact]).size < sample.count(sample.exact):
            yield (
                f"most values of {sample.name} are tied; the fit takes them as exact, and coarse "
                "rounding alone can fail the test of fit"
            )
    spans = [(np.where(s.left_censored, s.high, s.low).min(), s.values[-1]) for s in measured]
    spans += [(load.law.ppf(1e-3), load.law.isf(1e-3)) for load in question.loads.values()]
    apart = all(a[0] > b[1] or b[0] > a[1] for a, b in combinations(spans, 2))
    if apart and len(measured) == len(found.samples):
        what = "the load lies beyond the data" if question.loads else "the samples do not overlap"
        yield f"{what}, so R rests on {family} tails that the data cannot check"


def about_ranking(
    best: FittedModel, p_value: float | None, baseline: float | None
) -> Iterator[str]:
    """Warnings for the best-ranked fit, when the answer is the empirical one."""
    if any(p is not None and p < _LEVEL for p in (p_value, baseline)):
        yield (
            f"even the best-ranked family, {best.families.name}, does not fit these data"
            f"{' with a common baseline' if best.families.shared else ''}; "
            "the empirical answer does not rest on it"
        )
