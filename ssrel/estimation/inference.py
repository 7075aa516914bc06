"""The estimate of R and its limits, by the default methods or by those that were asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.estimation.cautions import about_data
from ssrel.estimation.cautions.caution import Caution
from ssrel.estimation.estimators import bayes, of_studies
from ssrel.estimation.estimators.of_studies import PointEstimate
from ssrel.estimation.estimators.shrinkage import shrink
from ssrel.estimation.intervals.batches import BatchLimits
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import ConfidenceBounds, confidence_bounds
from ssrel.estimation.intervals.of_studies import credible_bounds, named_bounds
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ParametricLimits, ZeroFailureLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.rendering import format_probability
from ssrel.fitting import methods
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.bayes.losses import read_loss
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.fitting.studies.bayes_estimator import BAYES_INTERVALS


class Inference(NamedTuple):
    """The estimate of R, and its limits."""

    estimate: PointEstimate
    bounds: ConfidenceBounds
    interval_method: str
    default_bounds: ConfidenceBounds  # They differ from `bounds` if an interval was named.
    cautions: Sequence[Caution]


def infer(
    samples: Sequence[CensoredSample],
    loaded: LoadedSystem,
    parametric: ParametricLimits | None,
    options: AnalysisOptions,
    rng: np.random.Generator,
) -> Inference:
    """Estimate R, find its limits, and shrink the estimate towards any prior."""
    if isinstance(parametric, BatchLimits) and (options.estimator != "mle" or options.interval):
        raise InputError("only the default estimator and interval allow for batches; name neither")
    limits = parametric or DistributionFreeLimits(loaded.in_role_order(samples), loaded.system)
    bounds = default_bounds = confidence_bounds(limits, options.confidence_level)
    method = limits.method
    named = _NamedMethods(samples, loaded, parametric, options)
    estimate = named.estimate()

    formulas = [known.formula for known in loaded.known_roles.values() if known.formula]
    if parametric is not None:
        formulas += parametric.model.families.written
    cautions = [*about_data.about_formulas(formulas), *about_data.about_samples(samples)]
    is_already_exact = options.interval == "exact" and method.startswith("exact")
    if options.interval is not None and not is_already_exact:
        method = options.interval
        bounds = named.bounds(method, rng)
        cautions += about_data.about_named_interval(method, bounds, default_bounds)
    cautions += about_data.about_method(samples, method)
    cautions += about_data.about_schemes(samples, options.estimator, method)

    prior = None if options.prior is None else float(options.prior)
    if prior is not None:
        shrunk, weight = shrink(estimate.chances, prior, limits)
        how = f"shrunk towards {format_probability(prior)} with weight {weight:.2f} on the data"
        estimate = estimate._replace(chances=shrunk, estimator=f"{estimate.estimator}, {how}")
    cautions += about_data.about_interval(bounds.interval, float(estimate.chances.works), prior)
    return Inference(estimate, bounds, method, default_bounds, cautions)


class _NamedMethods:
    """The estimator and the interval that the options name."""

    def __init__(
        self,
        samples: Sequence[CensoredSample],
        loaded: LoadedSystem,
        parametric: ParametricLimits | None,
        options: AnalysisOptions,
    ) -> None:
        self._samples = samples
        self._loaded = loaded
        self._parametric = parametric
        self._options = options

    def _model(self, method: str) -> FittedModel:
        """The one fit that the methods of a study start from."""
        if self._parametric is None or isinstance(self._parametric, LimitsOverFamilies):
            raise InputError(f"{method} needs a fitted family, such as weibull")
        if isinstance(self._parametric, ZeroFailureLimits):
            raise InputError(f"{method} needs a test in which something failed, so leave it out")
        return self._parametric.model

    @cached_property
    def _posterior(self) -> Posterior:
        model = self._model("a Bayes estimate")
        return bayes.posterior(model, self._loaded, self._options.parameter_prior or {})

    def estimate(self) -> PointEstimate:
        name, loaded = self._options.estimator, self._loaded
        if name == "empirical" or (name == "mle" and self._parametric is None):
            found = DistributionFreeLimits(loaded.in_role_order(self._samples), loaded.system)
            label = "empirical" if loaded.known_roles else "Mann-Whitney"
            return PointEstimate(found.estimate, label)
        if name == "mle" and self._parametric is not None:
            # The SD of a summary, or of the ANOVA, is not quite that of maximum likelihood.
            has_summary = any(sample.summary for sample in self._samples)
            is_plug_in = has_summary or isinstance(self._parametric, BatchLimits)
            return PointEstimate(self._parametric.estimate, "plug-in" if is_plug_in else "MLE")

        model = self._model("the UMVUE" if name == "umvue" else f"the estimator {name}")
        if name == "umvue":
            return of_studies.umvue(model, loaded)
        if name == "bayes":
            loss = read_loss(self._options.loss or "squared", "loss")
            return of_studies.bayes(model, self._posterior, loss)
        if name in methods.ESTIMATORS:
            return of_studies.by_ranks(name, model, loaded)
        return of_studies.by_powers(name, model, loaded)

    def bounds(self, name: str, rng: np.random.Generator) -> ConfidenceBounds:
        level = self._options.confidence_level
        model = self._model(f"the interval {name}")
        if name in BAYES_INTERVALS:
            return credible_bounds(self._posterior, level, shortest=name == "hpd")
        return named_bounds(name, model, self._loaded, level, rng)
