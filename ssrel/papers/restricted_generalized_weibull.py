"""Salman, Sail, Ameen and Taha: P(Y1 < X < Y2) for the restricted generalized Weibull."""

import numpy as np
import sympy as sp

from ssrel.audit.paper import Departure, Equation, Estimators, Paper, Row
from ssrel.inference.estimators import (
    MLE,
    LeastSquares,
    PlugIn,
    Prior,
    Sample,
    Shrinkage,
    plotting_scores,
)
from ssrel.io.parameters import POWER, list_of
from ssrel.model import symbolic
from ssrel.model.families import Array, GeneralizedExponential
from ssrel.model.symbolic import Model, i, inverse_moment, n, over_sample, u, x
from ssrel.model.systems import Between
from ssrel.papers.devices import Formula, Truth
from ssrel.simulation.design import Design


def design(row: Row) -> Design:
    powers, sizes = (row["alpha1"], row["alpha2"], row["alpha3"]), (row["n"], row["m"], row["k"])
    return Design(GeneralizedExponential(1), Between(), powers, sizes)


def printed_least_squares(sample: Sample) -> Array:
    """Equation 21, which divides by the square of a sum and not by a sum of squares."""
    return np.einsum("i,i...", plotting_scores(sample.n), sample.ordered) / sample.total**2


PRINTED_LS = Formula(printed_least_squares, "ordered")


def estimators(prior: Prior, least_squares: PlugIn = PRINTED_LS) -> Estimators:
    return {
        "MLE": MLE(),
        "Sh1": Shrinkage("|sin(n)/n|^(1/3)", prior),
        "Sh2": Shrinkage("B(n+1,1)/B(n,1)", prior),
        "LS": least_squares,
    }


def equations() -> list[Equation]:
    a, b, c = powers = sp.symbols("alpha_1:4", positive=True)
    baseline = 1 - sp.exp(-x)
    model, log = Model(baseline**a, a), sp.log(baseline)
    between = symbolic.reliability(Between(), powers)
    closed_form = a * c / ((a + b) * (a + b + c))
    middle = sp.Integral(a * sp.exp(-x) * baseline ** (a + b - 1), (x, 0, sp.oo))
    least_squares = over_sample(sp.log(i / (n + 1)) * log) / over_sample(log) ** 2
    return [
        Equation("3", "density", a * sp.exp(-x) * baseline ** (a - 1), model.pdf),
        Equation("8", "R", closed_form, between),
        Equation("8", "the middle lines of R", middle, between, note="They give P(Y₁ < X) alone."),
        Equation("12", "MLE", -n / over_sample(log), model.mle),
        Equation("section 2.1", "mean of the MLE", n * a / (n - 1), n * inverse_moment(1, a)),
        Equation(
            "21",
            "least squares",
            least_squares,
            model.least_squares,
            note="Equation 22, for the stresses, has the same fault, and one sum that runs to n.",
        ),
        Equation(
            "23",
            "R from the estimated powers",
            closed_form * b,
            between,
            note="Equations 14 and 18 are right.",
        ),
        Equation("step 2", "sampling", -sp.log(1 - u ** (1 / a)), model.quantile),
    ]


PAPER = Paper(
    id="restricted-generalized-weibull",
    title="Restricted generalized Weibull",
    parameters=dict.fromkeys(["alpha1", "alpha2", "alpha3"], list_of(POWER)),
    in_step=[["alpha1", "alpha2", "alpha3"]],
    size_names=["n", "m", "k"],
    design=design,
    estimators=estimators,
    prior=Truth(),
    usable=estimators(LeastSquares(), LeastSquares()),
    tabulated=estimators(Truth()),
    departures=[
        Departure(
            "one replication, MSE over 10,000",
            "Each estimate is a single replication, and each MSE is its squared error divided by "
            "10,000.",
            2,
            estimators(Truth()),
            replications=1,
            mse_divisor=10_000,
        ),
    ],
    conclusion="Sh1 is best",
    winner=lambda design: "Sh1",
    equations=equations,
    colours={"Sh1": "vanishing weight", "Sh2": "beta weight"},
)
