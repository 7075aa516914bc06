"""What pass/fail data can show of a spread.

Each specimen was tried at one level. If it failed, its strength lies below that level, and if it
held, above. So no strength is ever seen, and a spread shows only in how the share of failures rises
with the level. The likelihood then has a maximum just if the outcomes overlap, and rise.

- If every failure lies at or above every survival, it climbs as the spread shrinks to nothing.
- If the failures lie no higher than the survivals on average, it climbs as the spread grows
  without end. Its limit is the *flat* model, with one chance of failure at every level.

References
----------
Silvapulle, M. J. (1981). On the existence of maximum likelihood estimators for the binomial
response models. Journal of the Royal Statistical Society B 43, 310-313.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ssrel.fitting.censored_sample import CensoredSample
from ssrel.formulas.frozen import FrozenDistribution


def why_no_spread(sample: CensoredSample) -> str | None:
    """Why a sample of passes and failures cannot fix a spread. None if it can, or is another."""
    if not sample.pass_fail:
        return None
    levels, failed = sample.values, sample.left_censored
    mean_failure = np.average(levels[failed], weights=sample.counts[failed])
    mean_survival = np.average(levels[~failed], weights=sample.counts[~failed])
    if levels[0] == levels[-1]:
        cause = f"all were tried at {levels[0]:g}; test at more levels"
    elif levels[~failed].max() <= levels[failed].min():
        cause = (
            "none held at a level above one at which another failed; test more specimens near "
            f"{levels[failed].min():g}, in smaller steps"
        )
    elif mean_failure <= mean_survival:
        cause = (
            "failures are no more common at the higher levels; check which mark means a failure, "
            "and test at levels further apart"
        )
    else:
        return None
    return (
        f"the passes and failures of {sample.name} cannot fix a spread, as {cause}, or give the "
        "spread if you know it, as in --family normal --known sigma=VALUE"
    )


def with_next_outcome(sample: CensoredSample, failed: bool, share: float) -> CensoredSample:
    """The sample with `share` of one more specimen, just beyond all that had the same outcome.

    If it `failed`, that is at the next level below the lowest failure. Otherwise it held, at the
    next level above the highest survival. With no such level, it is at the last one.
    """
    levels = sample.values
    if failed:
        lowest_failure = levels[sample.left_censored].min()
        level = levels[levels < lowest_failure].max(initial=levels[0])
    else:
        highest_survival = levels[sample.right_censored].max()
        level = levels[levels > highest_survival].min(initial=levels[-1])
    entry = levels.searchsorted(level)
    return replace(
        sample,
        low=np.insert(sample.low, entry, -np.inf if failed else level),
        high=np.insert(sample.high, entry, level if failed else np.inf),
        counts=np.insert(sample.counts, entry, share),
        places=np.insert(sample.places, entry, sample.places[entry]),
    )


def share_that_held(sample: CensoredSample) -> float:
    """The best chance for the flat model."""
    return float(np.average(sample.right_censored, weights=sample.counts))


def flat_log_likelihood(sample: CensoredSample, holds: float) -> float:
    """The log-likelihood if a specimen `holds` with the same chance at every level."""
    return float(np.log(np.where(sample.right_censored, holds, 1 - holds)) @ sample.counts)


def fitted_log_likelihood(sample: CensoredSample, fitted: FrozenDistribution) -> float:
    """The log-likelihood of the outcomes under a fitted distribution."""
    levels = sample.values
    log_chances = np.where(sample.left_censored, fitted.logcdf(levels), fitted.logsf(levels))
    return float(log_chances @ sample.counts)


def trend_p_value(sample: CensoredSample, fitted: FrozenDistribution) -> float:
    """The one-sided likelihood-ratio test of the flat model against the fit."""
    flat = flat_log_likelihood(sample, share_that_held(sample))
    gain = fitted_log_likelihood(sample, fitted) - flat
    return float(special.ndtr(-np.sqrt(2 * max(gain, 0))))
