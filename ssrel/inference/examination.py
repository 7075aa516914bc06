"""A fit's figures, the answer without its common baseline, and the warnings that they call for."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from ssrel.inference import cautions
from ssrel.inference.candidate import Candidate, Question
from ssrel.inference.diagnostics import goodness_of_fit, likelihood_ratio_p_value
from ssrel.inference.limits import Fitted
from ssrel.inference.result import figures
from ssrel.io.errors import ConvergenceError, InputError
from ssrel.model.systems import Chances


class Examination:
    """The two tests of a fit. A p-value is None if no test was due, and NaN if one failed."""

    def __init__(self, found: Candidate, rng: np.random.Generator | None) -> None:
        self.found = found
        self.wider: Candidate | None = None
        self.statistic = self.p_value = self.baseline = None
        if rng:
            self.statistic, self.p_value = goodness_of_fit(found, rng) or (np.nan, np.nan)
        if families := found.families.widened():
            self.baseline = np.nan
            with suppress(ConvergenceError, InputError):
                self.wider = Candidate(families, found.samples)
                self.baseline = likelihood_ratio_p_value(found, self.wider)

    def summary(self, roles: Sequence[str]) -> dict[str, Any]:
        """The field `fit` of an estimate."""
        tests = {
            "anderson_darling": self.statistic,
            "p_value": self.p_value,
            "baseline_p_value": self.baseline,
        }
        return {
            "family": self.found.families.name,
            "parameters": dict(zip(roles, self.found.parameters, strict=True)),
            "log_likelihood": float(self.found.fit.log_likelihood),
            "aic": self.found.aic,
        } | {
            name: None if value is None or np.isnan(value) else value
            for name, value in tests.items()
        }

    def as_answer(
        self, question: Question, level: float, bound: Chances
    ) -> tuple[dict[str, float] | None, list[str]]:
        """The answer from separate fits, if this one shares a baseline, and the warnings."""
        warnings = list(cautions.about_checks(self.found, self.p_value, self.baseline))
        separate = other = None
        if self.wider and self.found.families.shared:
            answer = Fitted(self.wider, question)
            with suppress(ConvergenceError):
                other = tuple(np.ravel(answer(-special.ndtri([level]))))
                separate = figures(answer.chances, other)
            warnings += cautions.about_sharing(self.found, bound, other)
        return separate, [*warnings, *cautions.about_model(self.found, question)]

    def as_best_ranked(self) -> list[str]:
        """The warnings, if the answer does not rest on this fit."""
        return list(cautions.about_ranking(self.found, self.p_value, self.baseline))
