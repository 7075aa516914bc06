"""Measured samples as one replication of a study, so that a study's methods apply to them.

A study is told its sampling scheme. Here the scheme is read off each sample: run-outs that all lie
at failures were withdrawn there, as in type II or progressive censoring, and run-outs at one limit
beyond every failure are type I.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.io.errors import InputError
from ssrel.core.types import Array
from ssrel.estimation.known_roles import KnownRole, LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel, system_chances
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.inference.known_baseline import KnownBaseline
from ssrel.fitting.inference.quantities import Reliability
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.studies.sampling_schemes.censoring import (
    CompleteSample,
    ProgressiveCensoring,
    TypeICensoring,
)
from ssrel.fitting.studies.sampling_schemes.records_and_ranks import LowerRecords, UpperRecords
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.reading import read_distribution

_MOST_SPECIMENS = 100_000  # Counts are written out, one value a specimen, and this bounds the work.


class ObservedSample(NamedTuple):
    """A sample as its scheme would have drawn it."""

    scheme: SamplingScheme
    x: Array


def as_observed(sample: CensoredSample, method: str) -> ObservedSample:
    """The sample with its scheme, or an InputError if `method` has none to go by."""
    if sample.summary:
        raise InputError(f"{method} needs the values of {sample.name}, and not a mean and an SD")
    if sample.n > _MOST_SPECIMENS:
        raise InputError(f"{method} takes at most {_MOST_SPECIMENS:,} specimens in a sample")
    if sample.records == "upper":
        return ObservedSample(UpperRecords(), sample.values)
    if sample.records == "lower":
        return ObservedSample(LowerRecords(), sample.values[::-1])

    counts = sample.counts.astype(int)
    failures = np.repeat(sample.values[sample.exact], counts[sample.exact])
    run_outs = np.repeat(sample.values[sample.right_censored], counts[sample.right_censored])
    if failures.size == sample.n:
        return ObservedSample(CompleteSample(), failures)
    if failures.size and failures.size + run_outs.size == sample.n:
        if np.isin(run_outs, failures).all():
            after_failure = failures.searchsorted(run_outs, "right") - 1
            removals = np.bincount(after_failure, minlength=failures.size)
            return ObservedSample(ProgressiveCensoring(tuple(removals.tolist())), failures)
        if failures[-1] < run_outs[0] == run_outs[-1]:
            return ObservedSample(TypeICensoring(float(run_outs[0])), np.append(failures, run_outs))
    raise InputError(
        f"{method} needs a sampling scheme, and {sample.name} follows none: its values must be "
        "measured, but for run-outs that all lie at failures, or at one limit beyond them; the "
        "default estimator and interval take any censoring"
    )


@dataclass(frozen=True)
class LoadedReliability(Reliability):
    """R as a function of the samples' parameters, with the known roles filled in.

    If `complement`, it is 1 - R, whose limits keep their digits when R is near 1.
    """

    loaded: LoadedSystem
    complement: bool = False

    def chances(self, likelihood: Likelihood, theta: Array, rough: bool) -> Chances:
        roles = [
            role.distribution if isinstance(role, KnownRole) else role
            for role in self.loaded.in_role_order(likelihood.objective.value_graphs)
        ]
        works, fails = system_chances(self.system, roles, likelihood.graph_values(theta), rough)
        return Chances(fails, works) if self.complement else Chances(works, fails)


def role_distributions(model: FittedModel, loaded: LoadedSystem, method: str) -> list[Distribution]:
    """A distribution for each role, as a study's model has. A known one has no parameter."""
    if loaded.capacity is not None and loaded.capacity.fixed_value is not None:
        raise InputError(
            f"{method} does not take a fixed capacity; give the stresses as the strength and the "
            "capacity as the load, and the failure probability of that is the R that you want"
        )
    distributions = []
    for role in loaded.in_role_order(model.families.distributions):
        if not isinstance(role, KnownRole):
            distributions.append(role)
        elif role.fixed_value is not None:
            distributions.append(read_distribution(role.fixed_value))
        elif role.formula is not None:
            distributions.append(role.formula)
        else:
            raise InputError(
                f"{method} needs {role.description} as text with a number for each parameter, as "
                "in 'normal(mean=400, sigma=25)'"
            )
    return distributions


def known_baseline(model: FittedModel, loaded: LoadedSystem, method: str) -> KnownBaseline:
    """The fit as powers of a known baseline, or an InputError that says why `method` has none."""
    families = model.families
    if not all(family.power for family in families.written):
        raise InputError(
            f"{method} needs another family: exponential, weibull or one of the book's four"
        )
    if families.baseline:
        raise InputError(f"{method} needs {' and '.join(families.baseline)} to be known")
    distributions = role_distributions(model, loaded, method)
    failures = [
        0 if isinstance(role, KnownRole) else role.failures
        for role in loaded.in_role_order(model.samples)
    ]
    try:
        baseline = KnownBaseline(distributions, loaded.system, families.known, failures)
    except InputError as reason:
        raise InputError(f"{method} does not suit this model: {reason}") from None

    for sample in model.samples:
        if sample.complete:
            continue
        scheme = as_observed(sample, method).scheme
        if not scheme.has_gamma_total(sample.n, baseline.proportional_hazards):
            other = "lower records"
            if baseline.proportional_hazards:
                other = "type II or progressive censoring, or upper records"
            raise InputError(f"with this family, {method} needs uncensored samples, or {other}")
    return baseline
