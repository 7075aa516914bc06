"""What a user should know before trusting an estimate."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ssrel.inference.fitting import Model
from ssrel.inference.samples import Measured

_LEVEL = 0.05
_FEW = 10


def about_samples(samples: Sequence[Measured], method: str) -> Iterator[str]:
    """Warnings that hold whatever the family, for an interval by this method."""
    if method == "profile likelihood":
        yield "the likelihood is irregular, so the interval is uncorrected and may be too short"
    few = [f"{each.name} has {each.failures}" for each in samples if each.failures < _FEW]
    if few and method != "exact F":
        yield (
            f"the interval is approximate with fewer than {_FEW} uncensored values in a sample "
            f"({', '.join(few)}), and so few cannot show whether a family fits"
        )
    for sample in samples:
        if sample.values[0] == sample.values[-1] and not sample.censored.any():
            yield f"the values of {sample.name} are all equal"


def about_model(model: Model, p_value: float, baseline: float | None) -> Iterator[str]:
    """Warnings for an answer that rests on this model."""
    family, names = model.family, " and ".join(model.free or model.known)
    if p_value < _LEVEL:
        yield (
            f"the {family} family does not fit these data (Anderson-Darling p = {p_value:.3g}), "
            "so R and its interval may be wrong"
        )
    if baseline is not None and np.isnan(baseline):
        yield f"the assumed {names} could not be tested, as separate fits have no maximum"
    elif baseline is not None and baseline < _LEVEL:
        assumed, cure = (
            ("a common", "ask for separate fits") if model.free else ("the known", "fit it")
        )
        yield f"the data contradict {assumed} {names} (p = {baseline:.2g}); {cure} instead"
    if family == "inverse-chen":
        yield "inverse-chen has no scale parameter, so the result depends on the unit of the data"
    for sample in model.samples:
        if 2 * np.unique(sample.values[~sample.censored]).size < sample.failures:
            yield (
                f"most values of {sample.name} are tied; the fit takes them as exact, and coarse "
                "rounding alone can fail the test of fit"
            )
    pairs = combinations(model.samples, 2)
    if all(a.values[0] > b.values[-1] or b.values[0] > a.values[-1] for a, b in pairs):
        yield f"the samples do not overlap, so R rests on {family} tails that the data cannot check"


def about_ranking(model: Model, p_value: float, baseline: float | None) -> Iterator[str]:
    """Warnings for the best-ranked model, when the answer is the empirical one."""
    if p_value < _LEVEL or (baseline is not None and baseline < _LEVEL):
        yield (
            f"even the best-ranked family, {model.family}, does not fit these data"
            f"{'' if model.separate or not model.free else ' with a common baseline'}; "
            "the empirical answer does not rest on it"
        )
