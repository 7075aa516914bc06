"""Ahmed, Taha and Salman (2024): series and parallel systems of generalized exponential parts."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from ssrel.audit.paper import Departure, Equation, Estimators, Paper, Row
from ssrel.inference.estimators import (
    MLE,
    Moments,
    PlugIn,
    Prior,
    Sample,
    Shrinkage,
    Thompson,
    Unbiased,
)
from ssrel.io.parameters import POWER, Kind, choice, list_of, number
from ssrel.model import symbolic
from ssrel.model.families import Array, GeneralizedExponential
from ssrel.model.symbolic import Model, inverse_moment, n, over_sample, u, x, xbar
from ssrel.model.systems import Unlike
from ssrel.papers.devices import Formula, TrueVarianceThompson, only
from ssrel.simulation.design import Design


def design(row: Row) -> Design:
    strengths, stresses = row["strength_alphas"], row["stress_alphas"]
    r = len(strengths)
    system = Unlike(r if row["system"] == "series" else 1, r, len(stresses))
    sizes = (row["m"],) * r + (row["n"],) * len(stresses)
    return Design(
        GeneralizedExponential(1, rate=row["tau"]), system, (*strengths, *stresses), sizes
    )


def power_sets(most: int) -> Kind:
    """Lists of powers. One flat list is one set."""

    def convert(name: str, value: Any) -> list[list[float]]:
        nested = isinstance(value, list | tuple) and any(isinstance(v, list | tuple) for v in value)
        return list_of(list_of(POWER, most), 8).convert(name, value if nested else [value])

    return Kind(
        f"a list of up to {most} powers, each {POWER.accepts}, or up to 8 such lists", convert
    )


def one_step_moments(sample: Sample, pilot: Any) -> Array:
    """The paper's moment estimator: one step from a pilot value, not a root."""
    scaled_mean = sample.source.known["rate"] * sample.mean
    return pilot * special.digamma(pilot + 1) / (scaled_mean + special.digamma(1))


def from_median(sample: Sample) -> Array:
    middle = sample.ordered[[(sample.n - 1) // 2, sample.n // 2]]
    median = sample.source.from_exponential(middle).mean(axis=0)
    return one_step_moments(sample, np.log(2) / sample.source.to_exponential(median))


def from_truth(sample: Sample) -> Array:
    return one_step_moments(sample, sample.source.power)


MEDIAN_PILOT, TRUE_PILOT = Formula(from_median, "ordered"), Formula(from_truth, "values")


def estimators(
    prior: Prior, moments: PlugIn = MEDIAN_PILOT, thompson: type[Thompson] = TrueVarianceThompson
) -> Estimators:
    return {
        "MLE": MLE(),
        "Ub": Unbiased(),
        "MOM": moments,
        "Sh1": Shrinkage("sin(n)/n", prior),
        "Sh2": Shrinkage(0.1, prior),
        "Th": Shrinkage(thompson(0.001), prior),
    }


WITH_TRUE_PILOT = estimators(TRUE_PILOT, TRUE_PILOT)
TABULATED = {
    **WITH_TRUE_PILOT,
    "Sh2": Shrinkage(0.5, TRUE_PILOT),
    "Th": Shrinkage(TrueVarianceThompson(0.01), TRUE_PILOT),
}


def twenty_stresses(design: Design) -> Design:
    """Stress samples of 20 in the first row of the tables for four components."""
    if design.powers != (3, 3.1, 3.2, 3.3, 3.5, 4):
        return design
    return replace(design, sizes=(*design.sizes[:4], 20, 20))


def equations() -> list[Equation]:
    alpha, tau, pilot = sp.symbols("alpha tau alpha_0", positive=True)
    weight, hat, prior, variance = sp.symbols("phi alphahat_ub alphahat_mom V", positive=True)
    *strengths, stress = powers = sp.symbols("alpha_1:4 b", positive=True)
    baseline = 1 - sp.exp(-tau * x)
    model = Model(baseline**alpha, alpha)
    pdf = alpha * tau * (1 - baseline) * baseline ** (alpha - 1)

    subsets = (each for size in (1, 2, 3) for each in itertools.combinations(strengths, size))
    series = 1 + sum((-1) ** len(each) * stress / (sum(each) + stress) for each in subsets)
    in_series = symbolic.reliability(Unlike(3, 3), powers)
    in_parallel = sp.factor(symbolic.reliability(Unlike(1, 3), powers))
    mean = (sp.digamma(alpha + 1) - sp.digamma(1)) / tau
    second = (n - 1) ** 2 * (inverse_moment(2, alpha) - inverse_moment(1, alpha) ** 2)
    median = -sp.log(1 - sp.Rational(1, 2) ** (1 / alpha)) / tau
    median_pilot = -sp.log(2) / sp.expand_log(sp.log(baseline.subs(x, median)), force=True)
    moments = pilot * sp.digamma(pilot + 1) / (tau * xbar + sp.digamma(1))
    gap = hat - prior
    return [
        Equation("section 2", "density", pdf, model.pdf),
        Equation(
            "section 2",
            "parallel R",
            sum(strengths) / sum(powers),
            in_parallel,
            note="This is for three components, and stress powers that sum to b.",
        ),
        Equation(
            "section 2",
            "series R",
            series,
            in_series,
            note="The inner sum is written loosely, over unequal indices. We read it over subsets, "
            "which gives the values of R that the paper prints.",
        ),
        Equation("section 3", "MLE", -n / over_sample(sp.log(baseline)), model.mle),
        Equation("section 4", "mean of the MLE", n / (n - 1) * alpha, n * inverse_moment(1, alpha)),
        Equation("section 4", "variance of Ub", alpha**2 / (n - 2), sp.factor(second)),
        Equation("section 5", "mean", mean, model.moment()),
        Equation("section 5", "median", median, model.quantile.subs(u, sp.Rational(1, 2))),
        Equation(
            "section 5",
            "moment estimator",
            moments,
            alpha,
            [{pilot: median_pilot, xbar: mean}],
            note="It takes one step from a pilot value, which comes from the median, and does not "
            "solve the moment equation. Given the true mean and median, it returns the true power.",
        ),
        Equation(
            "section 6",
            "shrinkage",
            weight * hat + (1 - weight * prior),
            weight * hat + (1 - weight) * prior,
            copy=True,
        ),
        Equation(
            "section 6.3",
            "Thompson's weight",
            gap / (gap + variance) / 1000,
            gap**2 / (gap**2 + variance) / 1000,
            copy=True,
        ),
    ]


PAPER = Paper(
    id="generalized-exponential",
    title="Generalized exponential",
    parameters={
        "strength_alphas": power_sets(6),
        "stress_alphas": power_sets(4),
        "tau": number(1e-6, 1e6),
        "system": list_of(choice(["parallel", "series"]), 2),
    },
    in_step=[["system"], ["strength_alphas"], ["stress_alphas"]],
    size_names=["m", "n"],
    design=design,
    estimators=estimators,
    prior=MEDIAN_PILOT,
    usable=estimators(Moments(), Moments(), Thompson),
    tabulated=TABULATED,
    departures=[
        Departure(
            "true power as the pilot",
            "The moment estimator starts from the true power, not from the sample's median.",
            1,
            only(WITH_TRUE_PILOT, "MOM", "Sh1", "Sh2", "Th"),
        ),
        Departure(
            "true pilot, weight 0.5",
            "As above, and Sh2 has the weight 0.5 in place of 0.1. Weights from 0.4 to 0.5 fit "
            "about equally well.",
            2,
            only(TABULATED, "Sh2"),
        ),
        Departure(
            "true pilot, factor 0.01",
            "The true pilot, and Th has the factor 0.01 in place of 0.001. Single cells can hardly "
            "tell the two apart.",
            2,
            only(TABULATED, "Th"),
        ),
        Departure(
            "20 stresses in the first row",
            "The first row of Tables 1 to 4 has stress samples of 20, where the heading has 15.",
            2,
            only(TABULATED, "MLE", "Ub"),
            design=twenty_stresses,
        ),
        Departure(
            "Thompson's weight without squares",
            "The weight exactly as the text copy has it, with the median as the pilot.",
            0,
            {"Th": Shrinkage(TrueVarianceThompson(0.001, (1, 1)), MEDIAN_PILOT)},
        ),
    ],
    conclusion="Sh2 is best",
    winner=lambda design: "Sh2",
    equations=equations,
    colours={"Sh1": "vanishing weight", "Sh2": "constant weight"},
)
