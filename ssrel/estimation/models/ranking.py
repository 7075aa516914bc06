"""With no family given: the usual families, fitted and ranked by AIC."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import SampleFamilies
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

# These have no scale parameter, so a change of unit changes their R. They never answer unasked.
UNIT_DEPENDENT = {"inverse-chen"}

# A family fits if its AIC is within this of the lowest. One beyond it makes the data less likely by
# a factor of over e^3, or 20, which seldom happens to the true family.
_AIC_MARGIN = 6

# For complete samples the answer needs no family, and the ranking is only advice. This many values
# of each sample tell the families apart, and keep the eight fits quick.
_MOST_VALUES = 2000


class RankingRow(TypedDict):
    """A row of `Estimate.ranking`. A family with no fit has no AIC and no R, and a note why."""

    family: str
    aic: float | None
    reliability: float | None
    note: str


class Ranking:
    """A fit of each family in `RANKED`.

    Attributes
    ----------
    fits : list of FittedModel
        The one with the lowest AIC comes first.
    errors : dict
        Why each of the other families has no fit.
    complete : bool
        Whether the samples are plain lists of values, with nothing censored.
    notes : list of str
    """

    def __init__(
        self, samples: Sequence[CensoredSample], separate: bool, rng: np.random.Generator
    ) -> None:
        self.complete = all(sample.complete and not sample.summary for sample in samples)
        self.notes: list[str] = []
        if self.complete and max(sample.counts.size for sample in samples) > _MOST_VALUES:
            samples = [sample.thinned(_MOST_VALUES, rng) for sample in samples]
            self.notes.append(
                f"families are fitted to at most {_MOST_VALUES:,} random values a sample"
            )

        self.fits: list[FittedModel] = []
        self.errors: dict[str, Exception] = {}
        for family in RANKED:
            families = SampleFamilies.read([family] * len(samples), {}, separate)
            try:
                self.fits.append(FittedModel(families, samples))
            except (ConvergenceError, InputError) as error:
                self.errors[family] = error
        self.fits.sort(key=lambda model: model.aic)

    @property
    def plausible(self) -> list[FittedModel]:
        """The fits that the data allow, best first, but for those that depend on the unit.

        There are none if the data cannot show a spread. A family with one parameter would then
        still fit, but only because it assumes one.
        """
        fits = [fit for fit in self.fits if fit.families.name not in UNIT_DEPENDENT]
        if not any(fit.families.baseline for fit in fits):
            return []
        return [fit for fit in fits if fit.aic <= fits[0].aic + _AIC_MARGIN]

    def rows(self, loaded: LoadedSystem) -> list[RankingRow]:
        """Each family's AIC and R, best first, and then the families that have none."""
        rows = []
        errors = dict(self.errors)
        for model in self.fits:
            family = model.families.name
            try:
                works, _ = model.estimate(loaded)
            except (ConvergenceError, InputError) as error:
                errors[family] = error
                continue
            note = "depends on the unit" if family in UNIT_DEPENDENT else ""
            rows.append(
                RankingRow(family=family, aic=model.aic, reliability=float(works), note=note)
            )
        for family, failure in errors.items():
            note = _short_reason(family, failure)
            rows.append(RankingRow(family=family, aic=None, reliability=None, note=note))
        return rows


def _short_reason(family: str, error: Exception) -> str:
    """A few words from an error, such as "needs positive values".

    That one is from "stress, index 3: weibull needs positive values; got -1".
    """
    if isinstance(error, ConvergenceError):
        return "did not converge"
    if "cannot fix a spread" in str(error):
        return "cannot fix a spread"
    after_place = str(error).rpartition(": ")[2]
    before_details = after_place.partition(";")[0]
    return before_details.removeprefix(f"{family} ")
