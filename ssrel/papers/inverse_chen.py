"""Abdulateef, Salman and Luaibi (2023): P(Y < X) for the inverse Chen distribution."""

from collections.abc import Sequence
from dataclasses import dataclass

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
from ssrel.io.parameters import POWER, list_of, number
from ssrel.model import symbolic
from ssrel.model.families import Array, InverseChen
from ssrel.model.symbolic import Model, i, m, n, over_sample, u, x
from ssrel.model.systems import Like
from ssrel.papers.devices import Formula, Truth, only
from ssrel.simulation.design import Design


def design(row: Row) -> Design:
    powers, sizes = (row["lambda1"], row["lambda2"]), (row["n"], row["m"])
    return Design(InverseChen(1, beta=row["beta"]), Like(), powers, sizes)


def estimators(prior: Prior, mle: PlugIn = MLE(), sh1_weight: str = "exp(-n)/n") -> Estimators:  # noqa: B008
    return {
        "MLE": mle,
        "Sh1": Shrinkage(sh1_weight, prior, mle),
        "Sh2": Shrinkage("B(1,n)", prior, mle),
        "PCE": LeastSquares(),
    }


@dataclass(frozen=True)
class OneTermMLE(PlugIn):
    """Equation 8 with one term in its sum. It is near -1, and the signs cancel in R."""

    needs = frozenset({"drawn"})

    def power(self, sample: Sample) -> Array:
        return sample.n / (1 + sample.t[0] - sample.n)

    def powers(self, samples: Sequence[Sample]) -> list[Array]:
        return [self.power(sample) for sample in samples]


def last_term_percentile(sample: Sample) -> Array:
    return plotting_scores(sample.n)[0] / np.asarray(sample.t[0])


TABULATED = {
    **estimators(Truth(0.001), OneTermMLE(), "|sin(n)/n|"),
    "PCE": Formula(last_term_percentile, "drawn"),
}


def equations() -> list[Equation]:
    lam, lam2, beta = sp.symbols("lambda_1 lambda_2 beta", positive=True)
    hat, prior = sp.symbols("lambdahat lambda_0", positive=True)
    e = sp.exp(x**-beta)
    model = Model(sp.exp(lam * (1 - e)), lam)
    pdf = lam * beta * x ** -(beta + 1) * e * sp.exp(lam * (1 - e))
    percentile = over_sample(sp.log(i / (n + 1)) * (1 - e)) / over_sample((1 - e) ** 2)
    mixed = sp.beta(1, n) * hat + (1 - sp.beta(1, m)) * prior
    misread = "We read β where our copy has μ."
    return [
        Equation("3", "density", pdf, model.pdf),
        Equation("5", "survival function", 1 - sp.exp(lam * (1 - e)), 1 - model.cdf, note=misread),
        Equation("6", "hazard rate", pdf / (1 - model.cdf), model.pdf / (1 - model.cdf)),
        Equation("7", "R", lam / (lam + lam2), symbolic.reliability(Like(), [lam, lam2])),
        Equation(
            "8",
            "MLE",
            n / (over_sample(e, m) - n),
            model.mle,
            copy=True,
            note="It is right if the sum runs to n. Equation 9, for the stress, is right.",
        ),
        Equation(
            "11",
            "percentile estimator",
            percentile,
            model.least_squares,
            note=f"{misread} We order the data.",
        ),
        Equation(
            "16",
            "Sh2",
            mixed,
            hat / n + (1 - 1 / n) * prior,
            copy=True,
            note="It is right with n in both weights. Equation 17, for the stress, has the same "
            "mix of n and m.",
        ),
        Equation(
            "section 3", "sampling", sp.log(1 - sp.log(u) / lam) ** (-1 / beta), model.quantile
        ),
    ]


PAPER = Paper(
    id="inverse-chen",
    title="Inverse Chen",
    parameters={"lambda1": list_of(POWER), "lambda2": list_of(POWER), "beta": number(0.2, 20)},
    in_step=[["lambda1", "lambda2"]],
    size_names=["n", "m"],
    design=design,
    estimators=estimators,
    prior=Truth(),
    usable=estimators(LeastSquares()),
    tabulated=TABULATED,
    departures=[
        Departure(
            "one term in each sum",
            "Each sum in equations 8, 9 and 11 holds only its last term.",
            1,
            only(TABULATED, "MLE", "PCE"),
        ),
        Departure(
            "one term, prior 0.001 too high",
            "Sh2 shrinks the one-term MLE towards the true power plus 0.001.",
            2,
            only(TABULATED, "Sh2"),
        ),
        Departure(
            "one term, prior 0.001 too high, weight |sin n|/n",
            "Sh1 does the same, with the weight |sin n|/n in place of exp(-n)/n.",
            3,
            only(TABULATED, "Sh1"),
        ),
        Departure(
            "one term, one replication",
            "The one-term MLE comes from a single replication, and its MSE is that one's squared "
            "error.",
            2,
            only(TABULATED, "MLE"),
            replications=1,
            mse_divisor=1,
        ),
    ],
    conclusion="Sh1 is best where n = m, and Sh2 elsewhere",
    winner=lambda design: "Sh1" if design.sizes[0] == design.sizes[1] else "Sh2",
    equations=equations,
    colours={"Sh1": "vanishing weight", "Sh2": "beta weight"},
)
