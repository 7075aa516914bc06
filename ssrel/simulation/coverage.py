"""The column `coverage`: the MLE's kind of interval, built round any estimated powers."""

import operator
from collections.abc import Sequence
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.model.power_families import Array
from ssrel.model.systems import Like
from ssrel.simulation.design import Design

NEAR_ONE = 1e-5  # where 1 - R is smaller, a study works with 1 - R, which has the digits


def interval_holds(design: Design, powers: Sequence[Array], chance: Array, level: float) -> Any:
    """Whether it holds R: the exact F interval for two samples, else the delta method on logit R.

    `chance` is R at these powers, or 1 - R for a design whose R is near 1.
    """
    system, quantile = design.system, (1 + level) / 2
    if isinstance(system, Like):
        n, m = design.sizes
        bounds = scipy.special.fdtri(2 * n, 2 * m, [1 - quantile, quantile])
        low, high = bounds * design.powers[1] / design.powers[0]
        ratio = powers[1] / powers[0]
        return (low <= ratio) & (ratio <= high)
    # The logit of 1 - R is that of R but for its sign, so either gives the same interval.
    if design.failure_probability < NEAR_ONE:
        truth, step = design.failure_probability, 1e-6
        nudged = (
            [power * (1 + step * (i == j)) for j, power in enumerate(powers)]
            for i in range(len(powers))
        )
        slopes = [(system.failure_probability(moved) / chance - 1) / step for moved in nudged]
    else:
        truth, slopes = design.reliability, system.elasticities(powers)
    variance = reduce(
        operator.iadd, (e * e * (1 / n) for e, n in zip(slopes, design.sizes, strict=True))
    )
    other = 1 - chance
    distance = np.log(chance / other * ((1 - truth) / truth)) * other
    return distance * distance <= NormalDist().inv_cdf(quantile) ** 2 * variance
