"""Measured samples as the terms of a likelihood, if their families could have given them."""

from collections.abc import Sequence

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Flags, Numbers
from ssrel.estimation.models.pass_fail import why_no_spread
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.terms import Term


def likelihood_data(
    families: SampleFamilies, samples: Sequence[CensoredSample]
) -> list[list[Term]]:
    """The terms of each sample, or an InputError that says why its family cannot fit it."""
    data = []
    for i, sample in enumerate(samples):
        family = families.texts[i]
        if sample.summary and families.distributions[i].name != "normal":
            raise InputError(
                f"{sample.name}: {family} needs the values themselves; a mean and an SD are "
                "enough only for the family normal"
            )
        low, high = _known_support(families, i)
        _check_support(sample, family, low, high)
        _check_censoring(sample)
        data.append(_terms(sample, low, high))
    return data


def _known_support(families: SampleFamilies, i: int) -> tuple[float, float]:
    """The ends of a sample's support. One that is still to be fitted counts as infinite."""
    family = families.distributions[i]
    values = dict.fromkeys(family.parameters, np.nan) | dict(families.known)
    low, high = family.frozen(values).support()
    return float(np.fmax(low, -np.inf)), float(np.fmin(high, np.inf))  # these two ignore NaN


def _check_support(sample: CensoredSample, family: str, low: float, high: float) -> None:
    needs = "positive values" if low == 0 else f"values above {low:g}"
    sample.require(sample.values > low, f"{family} needs {needs}")
    lowest_given = np.where(sample.left_censored, sample.high, sample.low)
    sample.require(lowest_given < high, f"{family} needs values below {high:g}")


def _check_censoring(sample: CensoredSample) -> None:
    if sample.left_censored.all():
        raise InputError(
            f"every value of {sample.name} is left-censored, as when every specimen fails a "
            "pass/fail test, so no family can fit it"
        )
    if sample.right_censored.all():
        raise InputError(
            f"every value of {sample.name} is censored, so no family can fit it; if these are the "
            "strengths of one kind of component, R can still be bounded if you know their spread, "
            "as in --family weibull --known shape=VALUE"
        )


def _terms(sample: CensoredSample, low: float, high: float) -> list[Term]:
    """What a sample adds to the log-likelihood of a distribution from `low` to `high`.

    An interval that reaches an end of the support is censored on that side.
    """
    left = sample.low <= low
    right = (sample.high >= high) & ~left
    interval = ~(sample.exact | left | right)

    def weight(entries: Flags) -> Numbers:
        counts = sample.counts[entries]
        return 1.0 if (counts == 1).all() else counts  # a plain 1 saves a product

    terms = [
        Term("density", sample.low[sample.exact], weight(sample.exact)),
        Term("right-censored", sample.low[right], weight(right)),
        Term("left-censored", sample.high[left], weight(left)),
        Term("interval-censored", sample.low[interval], weight(interval), sample.high[interval]),
    ]
    # A record is a value drawn from beyond the record before it. So its density is divided by the
    # probability of lying there.
    if sample.records == "upper":
        terms.append(Term("right-censored", sample.values[:-1], weight=-1.0))
    if sample.records == "lower":
        terms.append(Term("left-censored", sample.values[1:], weight=-1.0))
    return [term for term in terms if term.x.size]


def check_spread(families: SampleFamilies, samples: Sequence[CensoredSample]) -> None:
    """Raise InputError if a spread is to be fitted to data that cannot show one."""
    all_equal = [sample.exact.all() and sample.values[0] == sample.values[-1] for sample in samples]
    if families.shared and families.baseline and all(all_equal):
        raise InputError("the values of each sample are all equal, so no spread can be fitted")
    for i, sample in enumerate(samples):
        if families.fits_spread_to(i) and (reason := why_no_spread(sample)):
            raise InputError(reason)
        if all_equal[i] and families.fits_spread_to(i, alone=True):
            raise InputError(
                f"the values of {sample.name} are all equal, so no spread can be fitted"
            )
