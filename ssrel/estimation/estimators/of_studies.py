"""The estimators that a study offers, applied to measured samples by the same code."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.estimators import classical
from ssrel.core.estimators.sample import Sample
from ssrel.core.families import FAMILIES
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.as_experiment import LoadedReliability, as_observed, known_baseline
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting import methods
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.bayes.losses import Loss
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.newton import fit
from ssrel.fitting.terms import Term

# Each sample's parameters under the family's own names, with None for one that has no estimate.
SampleParameters = Sequence[Mapping[str, float | None]]


class PointEstimate(NamedTuple):
    """An estimate of R and 1 - R, the name of its estimator, and any parameters behind it."""

    chances: Chances
    estimator: str
    parameters: SampleParameters | None = None


def _by_sample(model: FittedModel, estimate_of: Callable[[str], object]) -> SampleParameters:
    """Known parameters as they are, and `estimate_of` each other's name in the likelihood."""
    known = model.families.known

    def value(name: str) -> float | None:
        number = known[name] if name in known else np.asarray(estimate_of(name), float).item()
        return number if np.isfinite(number) else None

    return [{own: value(name) for own, name in names.items()} for names in model.families.names]


def umvue(model: FittedModel, loaded: LoadedSystem) -> PointEstimate:
    """The unbiased estimate with the least variance, or an InputError if there is none."""
    baseline = known_baseline(model, loaded, "the UMVUE")
    try:
        chances = baseline.umvue(model.fit)
    except InputError as reason:
        raise InputError(f"the UMVUE does not suit this system: {reason}") from None
    parameters = _by_sample(model, lambda name: baseline.umvue_of_parameter(model.fit, name))
    return PointEstimate(chances, "UMVUE", parameters)


def bayes(model: FittedModel, posterior: Posterior, loss: Loss) -> PointEstimate:
    """The estimate whose mean loss over the posterior is least."""
    chances = posterior.chances(loss)
    if np.isnan(chances.works):
        raise ConvergenceError(posterior.failure_cause(loss=loss))

    def estimate_of(name: str) -> object:
        try:
            return posterior.parameter(name, loss)
        except InputError:  # Entropy loss is not for a parameter that may be negative.
            return np.nan

    return PointEstimate(chances, f"Bayes, under {loss}", _by_sample(model, estimate_of))


def by_ranks(name: str, model: FittedModel, loaded: LoadedSystem) -> PointEstimate:
    """R at the parameters that spacings or least squares give."""
    data = []
    for sample in model.samples:
        scheme, x = as_observed(sample, name)
        if not scheme.has_fixed_ranks:
            raise InputError(f"{name} needs complete, type II or progressive samples")
        data.append(scheme.terms(x, sample.n))
    terms = [_with_ties_as_densities(of_sample) for of_sample in methods.terms_for(name, data)]
    found = fit(Likelihood(model.families.distributions, terms, model.families.known))
    quantity = LoadedReliability(loaded.system, loaded)
    chances = quantity.chances(found.likelihood, found.theta, rough=False)
    if np.isnan(chances.works):
        raise ConvergenceError(f"the fit by {name} did not converge; choose another estimator")
    return PointEstimate(chances, name, _by_sample(model, found.parameters.get))


def _with_ties_as_densities(terms: Sequence[Term]) -> list[Term]:
    """Measured values may be tied, and a spacing of zero is then replaced by the density."""
    spacings, *others = terms
    if spacings.upper is None:  # These are least squares.
        return list(terms)
    tied = spacings.x == spacings.upper
    apart = replace(spacings, x=spacings.x[~tied], upper=spacings.upper[~tied])
    return [term for term in (apart, Term("density", spacings.x[tied]), *others) if term.x.size]


def by_powers(name: str, model: FittedModel, loaded: LoadedSystem) -> PointEstimate:
    """R at the powers that one of the papers' estimators gives."""
    families = model.families
    names = {family.name for family in families.written}
    all_measured = not loaded.known_roles and all(sample.complete for sample in model.samples)
    if not (names <= set(FAMILIES) and all_measured):
        raise InputError(
            f"the estimator {name} needs complete samples of every strength and stress, and one "
            f"of the families {', '.join(FAMILIES)}"
        )
    baseline = known_baseline(model, loaded, f"the estimator {name}")
    samples = []
    for sample, written, fitted in zip(
        model.samples, families.written, model.parameters, strict=True
    ):
        if set(fitted) != set(written.arguments):
            raise InputError(f"the estimator {name} needs its family by the name alone")
        source = FAMILIES[str(written.name)](**fitted)
        x = as_observed(sample, name).x[:, None]
        samples.append(Sample(source, sample.n, x=x, t=source.to_exponential(x)))

    estimator = classical.ESTIMATORS[name]
    estimator.check(loaded.system, [sample.source for sample in samples])
    powers = [power.item() for power in estimator.powers(samples)]
    if np.isnan(powers).any():
        raise ConvergenceError(f"the estimator {name} gives no power; choose another estimator")
    chances = Chances(loaded.system.reliability(powers), loaded.system.failure_probability(powers))
    by_name = dict(zip(baseline.unknown.values(), powers, strict=True))
    return PointEstimate(chances, name, _by_sample(model, by_name.get))
