"""With no family given: the usual families, fitted and ranked by AIC."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import Families
from ssrel.fitting.censored_sample import CensoredSample

RANKED = (
    "weibull",
    "lognormal",
    "normal",
    "exponential",
    "generalized-exponential",
    "exponentiated-weibull",
    "inverse-chen",
    "inverse-rayleigh",
)
_MOST_RANKED = 2000


class Ranking:
    """`fits` has the best first, and `errors` the reason for each family that has no fit."""

    def __init__(
        self, samples: Sequence[CensoredSample], separate: bool, rng: np.random.Generator
    ) -> None:
        self.complete = all(s.complete and not s.summary for s in samples)
        self.fits: list[FittedModel] = []
        self.errors: dict[str, Exception] = {}
        self.warnings = []
        if self.complete and max(sample.counts.size for sample in samples) > _MOST_RANKED:
            samples = [sample.thinned(_MOST_RANKED, rng) for sample in samples]
            self.warnings.append(
                f"families are fitted to at most {_MOST_RANKED:,} random values a sample"
            )
        for family in RANKED:
            try:
                self.fits.append(
                    FittedModel(Families.read([family] * len(samples), {}, separate), samples)
                )
            except (ConvergenceError, InputError) as error:
                self.errors[family] = error
        self.fits.sort(key=lambda each: each.aic)

    def rows(self, question: Question) -> list[dict[str, Any]]:
        """Each family's AIC and R, or why it has none."""
        rows: list[dict[str, Any]] = []
        errors = dict(self.errors)
        for each in self.fits:
            family = each.families.name
            try:
                chance = float(each.estimate(question)[0])
            except ConvergenceError as error:
                errors[family] = error
                continue
            note = "depends on the unit" if family == "inverse-chen" else ""
            rows.append({"family": family, "aic": each.aic, "reliability": chance, "note": note})
        for family, fault in errors.items():
            # An InputError names the value at fault, before and after its reason.
            reason = str(fault).rpartition(": ")[2].partition(";")[0].removeprefix(f"{family} ")
            note = "did not converge" if isinstance(fault, ConvergenceError) else reason
            rows.append({"family": family, "aic": None, "reliability": None, "note": note})
        return rows
