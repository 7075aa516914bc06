"""Raheem, Kalaf and Salman (2021): P(Y < X < Z) for the inverse Rayleigh distribution."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from ssrel.audit.paper import Departure, Equation, Estimators, Paper, Row
from ssrel.inference.estimators import (
    MLE,
    LeastSquares,
    Moments,
    PlugIn,
    Prior,
    Sample,
    Shrinkage,
    Thompson,
    Unbiased,
    plotting_scores,
)
from ssrel.io.parameters import POWER, list_of
from ssrel.model import symbolic
from ssrel.model.families import Array, InverseRayleigh
from ssrel.model.symbolic import Model, i, inverse_moment, n, over_sample, u, x, xbar
from ssrel.model.systems import Between
from ssrel.papers.devices import Altered, Formula, TrueVarianceThompson, Truth, only
from ssrel.simulation.design import Design


def design(row: Row) -> Design:
    powers, sizes = (row["gamma1"], row["gamma2"], row["gamma3"]), (row["n"], row["m1"], row["m2"])
    return Design(InverseRayleigh(1), Between(), powers, sizes)


def printed_moments(sample: Sample) -> Array:
    """Equation 12, which estimates the square root of the power."""
    return sample.mean / np.sqrt(np.pi)


def printed_least_squares(sample: Sample) -> Array:
    """Equation 29, which lacks a square below the line."""
    return np.einsum("i,i...", plotting_scores(sample.n), sample.ordered) / sample.total


PRINTED_MOM = Formula(printed_moments, "values")
PRINTED_LS = Formula(printed_least_squares, "ordered")


def estimators(
    prior: Prior,
    moments: PlugIn = PRINTED_MOM,
    least_squares: PlugIn = PRINTED_LS,
    thompson: type[Thompson] = TrueVarianceThompson,
) -> Estimators:
    return {
        "MLE": MLE(),
        "Ub": Unbiased(),
        "MOM": moments,
        "LS": least_squares,
        "Sh1": Shrinkage(0.03, prior),
        "Sh2": Shrinkage("exp(-n)/n", prior),
        "Th": Shrinkage(thompson(0.03), prior),
    }


def one_uniform_for_both_stresses(samples: Sequence[Sample]) -> list[Sample]:
    strength, *stresses = samples
    shared = stresses[0].t[0] * stresses[0].source.power
    repeated = [strength]
    for stress in stresses:
        value = shared / stress.source.power
        t = np.broadcast_to(value, stress.t.shape)
        repeated.append(
            Sample(stress.source, stress.n, stress.position, t=t, ordered=t, total=stress.n * value)
        )
    return repeated


def total(sample: Sample) -> Array:
    return sample.total


TABULATED = {
    label: Altered(estimator, one_uniform_for_both_stresses, "drawn")
    for label, estimator in {
        **estimators(Truth(-0.001), Formula(total, "total"), LeastSquares()),
        "Th": Shrinkage(TrueVarianceThompson(0.001), Truth(-0.001)),
    }.items()
}


def moved(**holds: str) -> Estimators:
    """Columns that hold another estimator's values."""
    return {column: TABULATED[label] for column, label in holds.items()}


def equations() -> list[Equation]:
    a, b, c = powers = sp.symbols("gamma_1:4", positive=True)
    hat, prior, variance = sp.symbols("gammahat gamma_0 V", positive=True)
    model, position = Model(sp.exp(-a / x**2), a), i / (n + 1)
    between = symbolic.reliability(Between(), powers)
    first = model.moment().doit()
    unbiased = (n - 1) * inverse_moment(1, a)
    second = sp.factor((n - 1) ** 2 * inverse_moment(2, a) - unbiased**2)
    below, gap = over_sample(x**-2), hat - prior
    return [
        Equation("1", "density", 2 * a / x**3 * sp.exp(-a / x**2), model.pdf),
        Equation(
            "after equation 2",
            "hazard rate",
            -sp.log(1 - model.cdf),
            model.pdf / (1 - model.cdf),
            note="The printed formula is right for the cumulative hazard.",
        ),
        Equation("6", "R", a * c / ((a + b) * (a + b + c)), between),
        Equation("8", "MLE", n / below, model.mle),
        Equation(
            "11",
            "R from the estimated powers",
            a * b / ((a + b) * (a + b + c)),
            between,
            note="The line above it is right, as are equations 15, 22, 32, 37, 41 and 43.",
        ),
        Equation(
            "before equation 12",
            "mean",
            sp.gamma(sp.S.Half) * a,
            first,
            note="The paper gives its formula for every order, but from order 2 "
            "the moments are infinite.",
        ),
        Equation("12", "moment estimator", xbar / sp.sqrt(sp.pi), sp.solve(first - xbar, a)[0]),
        Equation("19", "mean of the unbiased estimator", a, unbiased),
        Equation(
            "29",
            "least squares",
            -over_sample(sp.log(position) / x**2) / below,
            model.least_squares,
            note="Equations 30 and 31, for the stresses, have the same fault, and 31 also lacks "
            "the logarithm.",
        ),
        Equation(
            "before equation 33", "variance of the unbiased estimator", a**2 / (n - 2), second
        ),
        Equation(
            "39",
            "weight of Sh2",
            sp.exp(n) / n,
            sp.exp(-n) / n,
            copy=True,
            note="This is the weight for Y. Those for X and Z are right.",
        ),
        Equation(
            "before equation 42",
            "Thompson's weight",
            3 * gap**2 / (gap + variance) / 100,
            3 * gap**2 / (gap**2 + variance) / 100,
            copy=True,
        ),
        Equation(
            "step 2",
            "sampling",
            sp.sqrt(b / -sp.log(u)),
            model.quantile.subs(a, c),
            note="This is the formula for z. Those for x and y are right.",
        ),
    ]


PAPER = Paper(
    id="inverse-rayleigh",
    title="Inverse Rayleigh",
    parameters=dict.fromkeys(["gamma1", "gamma2", "gamma3"], list_of(POWER)),
    in_step=[["gamma1", "gamma2", "gamma3"]],
    size_names=["n", "m1", "m2"],
    readings={"2075": "75"},
    design=design,
    estimators=estimators,
    prior=Truth(),
    usable=estimators(LeastSquares(), Moments(), LeastSquares(), Thompson),
    tabulated=TABULATED,
    departures=[
        Departure(
            "one uniform for both stresses",
            "In each replication every y and every z comes from one and the same uniform number.",
            1,
            only(TABULATED, "MLE", "Ub"),
        ),
        Departure(
            "one uniform, correct least squares",
            "With those samples, LS is the correct least-squares estimator.",
            2,
            only(TABULATED, "LS"),
        ),
        Departure(
            "prior 0.001 too low",
            "Sh2 has the true power minus 0.001 as its prior.",
            1,
            {"Sh2": Shrinkage("exp(-n)/n", Truth(-0.001))},
        ),
        Departure(
            "one uniform, prior 0.001 too low",
            "Sh1 with those samples and that prior.",
            2,
            only(TABULATED, "Sh1"),
        ),
        Departure(
            "one uniform, prior too low, factor 0.001",
            "The same for Th, whose weight has the factor 0.001 in place of 0.03.",
            3,
            only(TABULATED, "Th"),
        ),
        Departure(
            "one uniform, MOM is the sum of 1/x²",
            "With those samples, MOM takes the sum of 1/x² as the power. This is only close: some "
            "cells are far off, and the rest stray further than chance allows.",
            2,
            only(TABULATED, "MOM"),
        ),
        Departure("MOM repeats Ub", "The column MOM holds Ub, as above.", 2, moved(MOM="Ub")),
        Departure(
            "Sh1 and Th swapped",
            "The columns Sh1 and Th hold each other's values, as above.",
            4,
            moved(Sh1="Th", Th="Sh1"),
        ),
        Departure(
            "LS and Sh2 swapped",
            "The columns LS and Sh2 hold each other's values, as above.",
            4,
            moved(LS="Sh2", Sh2="LS"),
        ),
        Departure(
            "Thompson's weight without a square",
            "The weight exactly as the text copy has it, on correct samples.",
            0,
            {"Th": Shrinkage(TrueVarianceThompson(0.03, (2, 1)), Truth())},
        ),
    ],
    conclusion="Sh2 is best",
    winner=lambda design: "Sh2",
    equations=equations,
    colours={"Sh1": "constant weight", "Sh2": "vanishing weight"},
)
