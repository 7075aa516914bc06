"""What an answer rests on: the family that was named, the families that fit, or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssrel.estimation.intervals.batches import fit_with_batches
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ParametricLimits, fit_with_limits
from ssrel.estimation.intervals.pooled_order import why_family_needed
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.ranking import Ranking
from ssrel.estimation.models.sample_families import families_for
from ssrel.estimation.options import AnalysisOptions
from ssrel.fitting.censored_sample import CensoredSample


class ModelChoice(NamedTuple):
    """The fit that answers, and the ranking that it was taken from."""

    parametric: ParametricLimits | None  # None for an answer that assumes no family
    ranking: Ranking | None = None  # None if the user named the family


def choose_model(
    samples: Sequence[CensoredSample],
    loaded: LoadedSystem,
    options: AnalysisOptions,
    rng: np.random.Generator,
) -> ModelChoice:
    """Fit the family that was asked for, or else rank the usual ones.

    By default no family answers for complete samples, and those that fit for any others. Batches
    need the normal family, so that is their default.
    """
    has_batches = any(sample.batches is not None for sample in samples)
    family = options.family
    if family is None and has_batches:
        family = "normal"
    elif family is None and options.estimator == "empirical":
        family = "empirical"
    families = families_for(family, len(samples), options.known, options.separate)
    if has_batches:
        return ModelChoice(fit_with_batches(families, list(samples), loaded))
    if families is not None:
        return ModelChoice(fit_with_limits(families, samples, loaded))
    if family is not None:  # It is "empirical".
        return ModelChoice(None)

    ranking = Ranking(samples, options.separate, rng)
    if ranking.plausible and not ranking.complete:
        return ModelChoice(LimitsOverFamilies(ranking.plausible, loaded), ranking)
    if why_family_needed(loaded.in_role_order(samples)):
        # No family fits. The normal accepts any value, so its error names the real cause.
        raise ranking.errors["normal"]
    return ModelChoice(None, ranking)
