"""Abbas and Fatima: s-out-of-k reliability for the exponentiated Weibull distribution."""

from collections.abc import Sequence
from functools import partial

import sympy as sp

from ssrel.audit.paper import ROOT_NOTE, Departure, Equation, Estimators, Paper, Row
from ssrel.inference.estimators import MLE, Moments, Prior, Sample, Shrinkage, Thompson
from ssrel.io.parameters import POWER, list_of, number, whole_number
from ssrel.model import symbolic
from ssrel.model.families import Array, ExponentiatedWeibull
from ssrel.model.symbolic import Model, inverse_moment, n, over_sample, u, x, xbar
from ssrel.model.systems import Like
from ssrel.papers.devices import Altered, Formula, TrueVarianceThompson, only
from ssrel.simulation.design import Design


def design(row: Row) -> Design:
    powers, sizes = (row["alpha1"], row["alpha2"]), (row["n"], row["m"])
    family = ExponentiatedWeibull(1, theta=row["theta"])
    return Design(family, Like(row["s"], row["k"]), powers, sizes)


def printed_moments(sample: Sample) -> Array:
    """Equation 9, whose right side holds the unknown power. The true one is put there."""
    return sample.source.power * sample.mean / sample.source.mean()


def estimators(prior: Prior, thompson: type[Thompson] = TrueVarianceThompson) -> Estimators:
    return {
        "MLE": MLE(),
        "Sh1": Shrinkage("exp(-n)", prior),
        "Sh2": Shrinkage(0.3, prior),
        "Th": Shrinkage(thompson(0.01), prior),
    }


def n_for_m(samples: Sequence[Sample], less: int) -> list[Sample]:
    """The stress estimate becomes (n - less) / total. Weights and variances keep their m."""
    strength, stress = samples
    total = stress.total * (stress.n - less) / (strength.n - less)
    return [strength, Sample(stress.source, stress.n, 1, total=total, mean=stress.mean)]


PRIOR = Formula(printed_moments, "values")
TABULATED = {
    label: Altered(estimator, partial(n_for_m, less=int(label != "MLE")), "values")
    for label, estimator in estimators(PRIOR, Thompson).items()
}


def equations() -> list[Equation]:
    alpha, alpha2, theta, root = sp.symbols("alpha_1 alpha_2 theta alpha_xbar", positive=True)
    s, k, j, h = sp.symbols("s k j i", integer=True)
    baseline = 1 - sp.exp(-(x**theta))
    model = Model(baseline**alpha, alpha)
    pdf = alpha * theta * x ** (theta - 1) * (1 - baseline) * baseline ** (alpha - 1)
    v = alpha2 / alpha
    term = sp.factorial(k) / sp.factorial(k - h) / sp.Product(k + v - j, (j, 0, h))
    closed_form = v * sp.Sum(term, (h, s, k))
    series = sp.gamma(1 / theta + 1) * sp.Sum(
        sp.binomial(alpha - 1, j) * (-1) ** j * (j + 1) ** (-1 / theta - 1),
        (j, 0, sp.floor(alpha) - 1),
    )
    mean = partial(Equation, "7", printed=alpha * series, derived=model.moment())
    unbiased = (n - 1) * inverse_moment(1, alpha)
    variance = sp.factor((n - 1) ** 2 * inverse_moment(2, alpha) - unbiased**2)
    sample_mean = model.moment().subs({alpha: 3, theta: 3}).evalf(25)
    stress_quantile = model.quantile.subs(alpha, alpha2)
    return [
        Equation("1", "density", pdf, model.pdf),
        Equation(
            "3",
            "R",
            closed_form,
            symbolic.reliability(Like(2, 4), [alpha, alpha2]),
            [{s: 2, k: 4}],
            note="This is for 2 out of 4. The chapter tests each system in force.",
        ),
        Equation("4", "MLE", -n / over_sample(sp.log(baseline)), model.mle),
        mean("mean for a whole power", cases=[{alpha: 2}, {alpha: 4}]),
        mean(
            "mean for any other power",
            cases=[{alpha: sp.Rational(5, 2)}],
            copy=True,
            note="We read the garbled coefficient as binomial, and stop at the last whole j "
            "up to α − 1. The series should not stop.",
        ),
        Equation(
            "9",
            "moment estimator",
            xbar / series,
            root,
            [{alpha: 2, theta: 3, root: 3, xbar: sample_mean}],
            note=ROOT_NOTE,
        ),
        Equation("section 2.3", "mean of the unbiased estimator", alpha, unbiased),
        Equation("section 2.3", "variance of the unbiased estimator", alpha**2 / (n - 2), variance),
        Equation(
            "step 3",
            "sampling",
            (-sp.log(1 - u**alpha2)) ** (1 / theta),
            stress_quantile,
            copy=True,
            note="This is the formula for y. The one for x is right.",
        ),
    ]


PAPER = Paper(
    id="exponentiated-weibull",
    title="Exponentiated Weibull",
    parameters={
        "alpha1": list_of(POWER),
        "alpha2": list_of(POWER),
        "theta": number(0.2, 20),
        "s": list_of(whole_number(1, 30)),
        "k": list_of(whole_number(1, 30)),
    },
    in_step=[["alpha1", "alpha2"], ["s", "k"]],
    size_names=["n", "m"],
    design=design,
    estimators=estimators,
    prior=PRIOR,
    usable=estimators(Moments(), Thompson),
    tabulated=TABULATED,
    departures=[
        Departure(
            "n in place of m",
            "The stress estimates have n above the line, where equation 5 and section 2.3 have m.",
            1,
            only(TABULATED, "MLE", "Sh2"),
        ),
        Departure(
            "n in place of m, variance at the estimate",
            "The same for Th. The variance in its weight keeps its m, and is taken at the "
            "estimate, where the text has the true power.",
            2,
            only(TABULATED, "Th"),
        ),
    ],
    conclusion="Sh1 is best",
    winner=lambda design: "Sh1",
    equations=equations,
    colours={"Sh1": "vanishing weight", "Sh2": "constant weight"},
)
