"""The samples and short cuts that the tests of `ssrel.estimate` share."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ssrel
from ssrel.core.families import FAMILIES
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import SampleFamilies
from ssrel.fitting.censored_sample import CensoredSample

RNG = np.random.default_rng(3)
X, Y, Z, W = (ssrel.GeneralizedExponential(a, rate=0.5).rvs(40, RNG) for a in (9, 3, 40, 6))
SCIPY = {
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda median, sigma: stats.lognorm(sigma, scale=median),
    "normal": lambda mean, sigma: stats.norm(mean, sigma),
    "exponential": lambda mean: stats.expon(scale=mean),
}
BOLTS = np.array([512, 547, 468, 531, 495, 452, 523, 505, 488, 539, 476, 518.0])
LOADS = np.array([388, 421, 352, 440, 405, 476, 367, 412, 459, 398, 431, 490.0])


def distributions(result):
    make = (SCIPY | FAMILIES)[result.family]
    return [make(**parameters) for parameters in result.fit["parameters"].values()]


def measured(*samples):
    return [CensoredSample.checked("x", sample) for sample in samples]


def fit(family, samples, **known):
    return FittedModel(SampleFamilies.read([family] * len(samples), known, False), samples)


def published(name, *groups):
    if "SSREL_DATA" not in os.environ:
        pytest.skip("SSREL_DATA does not name the folder of real data")
    table = pd.read_csv(Path(os.environ["SSREL_DATA"], f"{name}.csv"))
    return [table.value[table.group == group] for group in groups]


def estimate(*samples, **options):
    return ssrel.estimate(*samples, checks=False, **options)


def answer(result):
    return [result.reliability, *result.interval, result.lower_bound]
