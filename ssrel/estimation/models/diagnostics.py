"""Whether a fit deserves trust: its two tests.

One test is of the family, and is in `goodness_of_fit`. The other is of a baseline that was
assumed to be common or known, against a wider model that fits one to each sample. If the
assumption holds, twice the gain in log-likelihood is about chi-square, with a degree of freedom
for each extra parameter.

References
----------
Wilks, S. S. (1938). The large-sample distribution of the likelihood ratio for testing composite
hypotheses. Annals of Mathematical Statistics 9, 60-62.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from scipy import special

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.goodness_of_fit import goodness_of_fit


class FitSummary(TypedDict):
    """The field `fit` of an estimate. A test that was not made gives None."""

    family: str
    parameters: dict[str, dict[str, float]]  # by role
    log_likelihood: float
    aic: float
    anderson_darling: float | None
    p_value: float | None
    baseline_p_value: float | None


@dataclass
class FitDiagnostics:
    """The two tests of a fit. A result is None if no test was due, and NaN if none was possible."""

    model: FittedModel
    anderson_darling: float | None = None
    p_value: float | None = None
    wider_model: FittedModel | None = None
    baseline_p_value: float | None = None

    def summary(self, roles: Sequence[str]) -> FitSummary:
        """The field `fit` of an estimate whose samples have these roles."""
        return FitSummary(
            family=self.model.families.name,
            parameters=dict(zip(roles, self.model.reported.parameters, strict=True)),
            log_likelihood=float(self.model.fit.log_likelihood),
            aic=self.model.aic,
            anderson_darling=_none_if_nan(self.anderson_darling),
            p_value=_none_if_nan(self.p_value),
            baseline_p_value=_none_if_nan(self.baseline_p_value),
        )


def _none_if_nan(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else value


def diagnose(model: FittedModel, rng: np.random.Generator | None) -> FitDiagnostics:
    """Test a fit. With no `rng`, the simulated test of its family is skipped."""
    diagnostics = FitDiagnostics(model)
    if rng is not None:
        test = goodness_of_fit(model, rng)
        diagnostics.anderson_darling = math.nan if test is None else test.statistic
        diagnostics.p_value = math.nan if test is None else test.p_value

    wider_families = model.families.widened()
    if wider_families is not None:
        diagnostics.baseline_p_value = math.nan
        with suppress(ConvergenceError, InputError):
            diagnostics.wider_model = FittedModel(wider_families, model.samples)
            diagnostics.baseline_p_value = likelihood_ratio_p_value(model, diagnostics.wider_model)
    return diagnostics


def likelihood_ratio_p_value(model: FittedModel, wider_model: FittedModel) -> float:
    """The test of a fit against one with more free parameters."""
    gain = max(float(wider_model.fit.log_likelihood - model.fit.log_likelihood), 0)
    extra_parameters = wider_model.fit.theta.size - model.fit.theta.size
    return float(special.chdtrc(extra_parameters, 2 * gain))
