"""All that an experimenter knows: the model, the known parameters, and how it is sampled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssrel.core.engine.errors import ParameterEstimates
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Chances
from ssrel.core.types import Array, Numbers
from ssrel.fitting.inference.known_baseline import KnownBaseline
from ssrel.fitting.studies.scheme_base import SamplingScheme
from ssrel.formulas.model import FormulaModel
from ssrel.formulas.parsing.names import by_parameter_name


@dataclass(frozen=True)
class Experiment:
    """A design without its true values. This is what estimators are given, so none can cheat.

    There is a size and a scheme for each of the model's distributions. A fixed load has a
    complete sample of one.
    """

    model: FormulaModel
    known: Mapping[str, float]  # what the estimators are told, which need not be the truth
    sizes: tuple[int, ...]
    schemes: tuple[SamplingScheme, ...]

    @property
    def free(self) -> list[str]:
        """The parameters that are estimated."""
        return sorted(set(self.model.parameters) - set(self.known))

    def size_for(self, parameter: str) -> int:
        """The sum of the sizes of the samples that depend on a parameter."""
        samples = zip(self.model.distributions, self.sizes, strict=True)
        return sum(n for distribution, n in samples if parameter in distribution.parameters)

    @cached_property
    def known_baseline(self) -> KnownBaseline:
        """The model as powers of a known baseline, or an InputError that says why it is not."""
        model = self.model
        samples = zip(self.schemes, self.sizes, strict=True)
        failures = [scheme.planned_failures(n) or 0 for scheme, n in samples]
        baseline = KnownBaseline(model.distributions, model.system, self.known, failures)
        survival = baseline.proportional_hazards
        for role in baseline.unknown:
            if not self.schemes[role].has_gamma_total(self.sizes[role], survival):
                suitable = "F needs complete samples or lower records"
                if survival:
                    suitable = (
                        "1 - F needs complete, type II, progressive or adaptive samples, "
                        "or upper records"
                    )
                raise InputError(f"a power of {suitable}; got {self.schemes[role]}")
        return baseline

    def chances(self, estimates: ParameterEstimates) -> Chances:
        """R and 1 - R at these estimates. One that is outside its parameter's range gives NaN."""
        return self.model.reliability_and_failure(self.parameters(estimates))

    def parameters(self, estimates: ParameterEstimates) -> dict[str, Numbers]:
        """Every parameter by name, with NaN for an estimate that is outside its range."""
        if isinstance(estimates, list):
            estimates = self._named(estimates)
        estimates = by_parameter_name(estimates, self.model.parameters)
        if not set(self.free) <= set(estimates) <= set(self.model.parameters):
            raise InputError(
                f"an estimator function must return a value for each of {', '.join(self.free)}; "
                f"it returned {', '.join(map(str, estimates))}"
            )
        values: dict[str, Numbers] = dict(self.known)
        for name, estimate in estimates.items():
            low, high = self.model.ranges[name]
            values[name] = np.where((low < estimate) & (estimate < high), estimate, np.nan)
        return values

    def _named(self, estimates: Sequence[Array]) -> dict[str, Array]:
        """Name an estimate from each sample after that sample's one unknown parameter."""
        named: dict[str, Array] = {}
        for distribution, estimate in zip(self.model.distributions, estimates, strict=True):
            unknown = [name for name in distribution.parameters if name in self.free]
            if len(unknown) > 1 or any(name in named for name in unknown):
                raise InputError(
                    "a function may return one parameter for each sample only if each sample has "
                    f"just one unknown parameter, its own; here {', '.join(self.free)} are "
                    "unknown, so take all the samples, and return R or a dict of these"
                )
            if unknown:
                named[unknown[0]] = estimate
        return named
