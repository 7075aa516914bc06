"""A design for any model, whose parameters are all estimated unless they are `known`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ssrel.core.engine.power_design import by_role
from ssrel.core.estimators.power_estimators import Estimator, Sample
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array
from ssrel.fitting.studies.estimators import Experiment, Fitted, OfModel
from ssrel.fitting.studies.sampling_schemes import Scheme
from ssrel.formulas.model import FormulaModel

LEAST_CHANCE = 1e-70  # the Monte Carlo error of an MSE needs an error's fourth power

# A parameter with one of these names would take the place of a result.
_RESULTS = {"R", "mean", "bias", "mse", "failed", "efficiency", "coverage", "best", "estimator"}
_RESULTS |= {"empirical", "width", "exact"}
_RESULTS |= {"system", "known", "replications", "seed", "version", "strength", "stress", "upper"}


@dataclass(frozen=True)
class ModelDesign:
    """A model with true `values`, and a size and a sampling scheme for each distribution.

    The estimators are given `known`, which need not be the truth. A fixed load has size 1.
    """

    model: FormulaModel = field(compare=False)
    values: Mapping[str, float] = field(compare=False)
    known: Mapping[str, float] = field(compare=False)
    sizes: tuple[int, ...]
    schemes: tuple[Scheme, ...]
    identity: str = field(init=False)  # text that equal designs share, and no others

    mle = Fitted("mle")

    def __post_init__(self) -> None:
        told = sorted(self.known.items()), sorted(self.model.ranges.items())
        object.__setattr__(self, "identity", f"{self.stream} {told}")

    @property
    def stream(self) -> str:
        """What decides the random numbers. Designs that differ in `known` see the same samples."""
        model, schemes = self.model, [str(scheme) for scheme in self.schemes]
        laws = [(each.text, str(each.support)) for each in model.distributions]
        truth = sorted(self.values.items())
        return repr((laws, model.system.name, model.system.roles, truth, self.sizes, schemes))

    @property
    def system(self) -> System:
        return self.model.system

    @property
    def free(self) -> list[str]:
        """The parameters that are estimated."""
        return sorted(set(self.model.parameters) - set(self.known))

    @cached_property
    def sources(self) -> list[Any]:
        """The true distribution of each sample."""
        return [each.at(self.values) for each in self.model.distributions]

    @cached_property
    def reliability(self) -> float:
        """The true R."""
        failure = self.failure_probability
        return 1 - failure if failure < 0.5 else float(self.model.reliability(dict(self.values)))

    @cached_property
    def failure_probability(self) -> float:
        """The true 1 - R."""
        return float(self.model.failure_probability(dict(self.values)))

    @property
    def columns(self) -> dict[str, Any]:
        """The design as the leading columns of a table."""
        system, parts = self.system, self.model.distributions
        columns = by_role(system, [each.text for each in parts], "", "; ")
        columns["system"] = system.name
        for name in sorted(self.model.parameters):
            taken = name.partition("_")[0] in _RESULTS
            columns[f"true_{name}" if taken else name] = self.values[name]
        columns["known"] = " ".join(f"{k}={v:.12g}" for k, v in self.known.items()) or "none"
        schemes = [str(scheme) for scheme in self.schemes]
        return (
            columns
            | by_role(system, self.sizes, "_size")
            | by_role(system, schemes, "_sampling", "; ")
        )

    def check(self, estimators: Mapping[str, Estimator]) -> None:
        """Raise InputError unless the design can be sampled, and suits every estimator."""
        self.model.checked(dict(self.values))
        if not self.free:
            raise InputError(
                "the model has no parameter left to estimate; write a parameter as a name, as in "
                "weibull(shape=c, scale=a), and give its true value under parameters"
            )
        if min(self.reliability, self.failure_probability) < LEAST_CHANCE:
            values = ", ".join(f"{name} = {value:g}" for name, value in self.values.items())
            raise InputError(
                f"at {values}, R is within {LEAST_CHANCE:g} of 0 or 1, where its errors are too "
                "small to measure"
            )
        roles = zip(self.system.roles, self.sizes, self.sources, self.schemes, strict=True)
        for role, n, source, scheme in roles:
            scheme.check(role, n, source)
        for estimator in estimators.values():
            estimator.check(self.system, self.sources)
            if isinstance(estimator, OfModel):
                estimator.check_design(self)

    def prepared(self, estimator: Estimator) -> Estimator:
        """Whole samples are always drawn, so an estimator need not say what it reads."""
        return estimator

    def draw(
        self,
        rng: np.random.Generator,
        replications: int,
        rows: range | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> Experiment:
        """Samples from the true distributions or those with other `values`; perhaps some `rows`."""
        rows = rows or range(replications)

        def gammas(n: int, shapes: Any) -> Array:
            size = n, replications  # transposed, this is the layout that is fitted fastest
            drawn = rng.standard_exponential(size) if shapes is None else rng.gamma(shapes, 1, size)
            return drawn.T[rows.start : rows.stop]

        samples, data = [], []
        for position, each in enumerate(self.model.distributions):
            n, scheme = self.sizes[position], self.schemes[position]
            law = self.sources[position] if values is None else each.at(values)
            if each.fixed is None:
                x, terms = scheme.draw(gammas, law, n)
                samples.append(Sample(law, n, position, x=x.T))
            else:
                x, terms = np.full((1, len(rows)), each.fixed), []
                samples.append(Sample(law, n, position, x=x, lost=np.zeros(len(rows), bool)))
            data.append(terms)
        own = np.random.default_rng([int(rng.integers(2**63)), rows.start])  # for a bootstrap
        return Experiment(samples, self, data, own)

    def chance(self, estimates: list[Array] | Mapping[str, Array], works: bool = True) -> Array:
        """R, or else 1 - R, from estimates of the parameters."""
        return np.asarray(self.chances(estimates)[not works])

    def chances(self, estimates: list[Array] | Mapping[str, Array]) -> Any:
        """R and 1 - R. An estimate outside its parameter's range is a failure."""
        if isinstance(estimates, list):
            estimates = self._one_from_each_sample(estimates)
        if not set(self.free) <= set(estimates) <= set(self.model.parameters):
            raise InputError(
                f"an estimator function must return a value for each of {', '.join(self.free)}; "
                f"it returned {', '.join(map(str, estimates))}"
            )
        values: dict[str, Any] = dict(self.known)
        for name, value in estimates.items():
            low, high = self.model.ranges[name]
            values[name] = np.where((low < value) & (value < high), value, np.nan)
        return self.model.chances(values)

    def _one_from_each_sample(self, estimates: list[Array]) -> dict[str, Array]:
        own = [[p for p in each.parameters if p in self.free] for each in self.model.distributions]
        if max(map(len, own)) > 1 or sum(map(len, own)) > len(self.free):
            raise InputError(
                "a function may return one parameter for each sample only if each sample has just "
                f"one unknown parameter, its own; here {', '.join(self.free)} are unknown, so take "
                "all the samples, and return R or a dict of these"
            )
        return {names[0]: each for names, each in zip(own, estimates, strict=True) if names}
