"""The cautions that hold whatever the family, or with none."""

from collections.abc import Iterator, Sequence

from ssrel.estimation.allowable import AllowableLoad
from ssrel.estimation.cautions.caution import Caution, Concern, looks_much_safer
from ssrel.estimation.cautions.equal_largest import suspicious_ties
from ssrel.estimation.intervals.limits import ConfidenceBounds
from ssrel.estimation.intervals.profile.profile_likelihood import UNMODIFIED_METHOD
from ssrel.estimation.models.as_experiment import as_observed
from ssrel.estimation.rendering import format_probability
from ssrel.fitting import methods
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.inference.bootstrap import BOOTSTRAP_INTERVALS
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS
from ssrel.formulas.distribution import Distribution

_FEW_FAILURES = 10  # a judgement, between a note that is missed and one that is always there


def about_formulas(formulas: Sequence[Distribution]) -> Iterator[Caution]:
    """A note of how each formula was read, if it was not in the plain notation."""
    for text, as_read in {formula.text: formula.as_read for formula in formulas}.items():
        if as_read is not None:
            yield Caution(Concern.ROUTINE, f"{text} is read as {as_read}")


def about_samples(samples: Sequence[CensoredSample]) -> Iterator[Caution]:
    """Warnings for samples that may not be what they seem, or that hold no failure."""
    for sample in samples:
        if sample.values[0] == sample.values[-1] and sample.exact.all():
            yield Caution(Concern.MISREAD, f"the values of {sample.name} are all equal")
        if tied := suspicious_ties(sample):
            yield Caution(
                Concern.MISREAD,
                f"the {tied:,} largest values of {sample.name} are equal, at "
                f"{sample.values[-1]:.12g}, as when a test stops at a limit; they were taken as "
                "measured, so if they are run-outs, flag them and give --censored COL (in Python, "
                "censored=)",
            )
        if sample.right_censored.all():
            yield Caution(
                Concern.NUMBER,
                f"no specimen of {sample.name} failed, so go by the bound and not by the estimate; "
                "such a test cannot check a family or a known value",
            )


def about_method(samples: Sequence[CensoredSample], interval_method: str) -> Iterator[Caution]:
    """Cautions for limits that are only approximate."""
    if interval_method == UNMODIFIED_METHOD:
        yield Caution(
            Concern.NUMBER,
            "the likelihood is irregular, so the interval is uncorrected and may be too short",
        )
    small_samples = [
        sample for sample in samples if sample.failures < _FEW_FAILURES and not sample.pass_fail
    ]
    is_approximate = not interval_method.startswith(("exact", *BAYES_INTERVALS))
    if small_samples and is_approximate:
        sizes = ", ".join(f"{sample.name} has {sample.failures}" for sample in small_samples)
        yield Caution(
            Concern.ROUTINE,
            f"the interval is approximate with fewer than {_FEW_FAILURES} uncensored values in a "
            f"sample ({sizes}), and so few cannot show whether a family fits",
        )


def about_named_interval(
    name: str, bounds: ConfidenceBounds, default_bounds: ConfidenceBounds
) -> Iterator[Caution]:
    """Cautions for an interval that was asked for in place of the default one."""
    bound, default = bounds.one_sided, default_bounds.one_sided
    default_text = format_probability(float(default.works))
    if name in BAYES_INTERVALS:
        yield Caution(
            Concern.ROUTINE,
            "the limits are the posterior's, and rest on the priors; with none, the lower "
            f"confidence bound is {default_text}",
        )
    elif name != "exact" and looks_much_safer(bound, default):
        yield Caution(
            Concern.ASSUMPTION,
            f"the interval {name} makes the answer look safer than the default, which is more "
            f"accurate and has the lower bound {default_text}; for a decision, leave out "
            "--interval",
        )
    if bounds.low.works < 0 or bounds.high.fails < 0:
        yield Caution(
            Concern.ROUTINE, f"the interval {name} is not cut at 0 and 1, and here passes one"
        )


def about_schemes(
    samples: Sequence[CensoredSample], estimator: str, interval_method: str
) -> Iterator[Caution]:
    """A note of the sampling scheme that was read off a censored sample, if a method needed one."""
    by_ranks = estimator in methods.ESTIMATORS and estimator != "mle"
    if not (by_ranks or estimator == "umvue" or interval_method in ("exact", *BOOTSTRAP_INTERVALS)):
        return
    for sample in samples:
        if sample.right_censored.any():
            scheme = "a test that stopped at a set limit (type I censoring)"
            if as_observed(sample, estimator).scheme.has_fixed_ranks:
                scheme = "planned withdrawals at failures (type II or progressive censoring)"
            yield Caution(Concern.ROUTINE, f"the run-outs of {sample.name} are taken for {scheme}")


def about_interval(
    interval: tuple[float, float], estimate: float, prior: float | None
) -> Iterator[Caution]:
    """Warnings for an estimate or a prior that the interval does not hold."""
    low, high = interval
    if prior is not None and not low <= prior <= high:
        yield Caution(
            Concern.ASSUMPTION,
            f"the data contradict the prior {prior}: it lies outside the interval",
        )
    if not low <= estimate <= high:
        yield Caution(
            Concern.NUMBER, "the estimate lies outside the interval, so go by the interval"
        )


def about_allowable(
    allowable: AllowableLoad, samples: Sequence[CensoredSample]
) -> Iterator[Caution]:
    """Cautions for an allowable load that is the least of several, or that is of no use."""
    if len(allowable.by_family) > 1:
        loads = ", ".join(f"{name} {load:.6g}" for name, load in allowable.by_family.items())
        yield Caution(
            Concern.ROUTINE, f"the allowable load is the least that these families give: {loads}"
        )
    if allowable.load <= 0 and all(sample.values[0] > 0 for sample in samples):
        has_batches = samples[0].batches is not None
        remedy = "lognormal, or test more batches" if has_batches else "weibull"
        yield Caution(
            Concern.NUMBER,
            "the allowable load is not positive, as it rests on a family that allows negative "
            f"values; if there can be none, choose a family that has none, such as {remedy}",
        )
