"""Studies with a common unknown shape at 30 + 30, against the loop over SciPy that papers use."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

import ssrel
from benchmarks.engine import (
    LONG_SECONDS,
    Study,
    Work,
    report_at_least,
    report_memory,
    report_two_cores,
    seconds_each,
)
from ssrel.core.types import Array

N = 30
TRUTH = {"a1": 1.5, "a2": 3.0, "c": 2.0}

rng = np.random.default_rng(1)


class FamilyByHand(NamedTuple):
    """A family's formula for ssrel, and what a paper derives by hand for its loop."""

    formula: str  # {a} stands for the sample's own parameter, and c is the common shape
    from_uniform: Callable[[Array, float, float], Array]
    log_density: Callable[[Array, float, float], Array]
    reliability: Callable[[float, float], float]
    target: int  # how many times faster than the loop ssrel should be


def lindley_reliability(a: float, b: float) -> float:
    total = a + b
    inner = (1 + a) / total + (1 + 2 * a) / total**2 + 2 * a / total**3
    return b**2 / ((1 + a) * (1 + b)) * inner


def lindley_from_uniform(u: Array, a: float, c: float) -> Array:
    lambert = special.lambertw(-(1 + a) * u * np.exp(-1 - a), -1).real
    return (-1 - (1 + lambert) / a) ** (1 / c)


def lindley_log_density(x: Array, a: float, c: float) -> Array:
    return np.log(c * a * a / (a + 1)) + np.log1p(x**c) + (c - 1) * np.log(x) - a * x**c


FAMILIES = {
    "Weibull": FamilyByHand(
        formula="1-exp(-{a}*x^c)",
        from_uniform=lambda u, a, c: (-np.log(u) / a) ** (1 / c),
        log_density=lambda x, a, c: np.log(a * c) + (c - 1) * np.log(x) - a * x**c,
        reliability=lambda a, b: b / (a + b),
        target=500,
    ),
    "Burr XII": FamilyByHand(
        formula="1-(1+x^c)^(-{a})",
        from_uniform=lambda u, a, c: (u ** (-1 / a) - 1) ** (1 / c),
        log_density=lambda x, a, c: np.log(a * c) + (c - 1) * np.log(x) - (a + 1) * np.log1p(x**c),
        reliability=lambda a, b: b / (a + b),
        target=500,
    ),
    "generalized exponential": FamilyByHand(
        formula="(1-exp(-c*x))^{a}",
        from_uniform=lambda u, a, c: -np.log1p(-(u ** (1 / a))) / c,
        log_density=lambda x, a, c: np.log(a * c) - c * x + (a - 1) * np.log1p(-np.exp(-c * x)),
        reliability=lambda a, b: a / (a + b),
        target=500,
    ),
    "Lindley with a shape": FamilyByHand(
        formula="1-(1+{a}*x^c/({a}+1))*exp(-{a}*x^c)",
        from_uniform=lindley_from_uniform,
        log_density=lindley_log_density,
        reliability=lindley_reliability,
        target=100,
    ),
}


def study(family: FamilyByHand, replications: int) -> Study:
    return {
        "strength": family.formula.format(a="a1"),
        "stress": family.formula.format(a="a2"),
        "parameters": TRUTH,
        "sizes": N,
        "estimators": ["mle"],
        "replications": replications,
        "seed": 1,
    }


def by_ssrel(family: FamilyByHand, replications: int) -> pd.DataFrame:
    return ssrel.simulate(study(family, replications))


@np.errstate(all="ignore")
def by_loop(family: FamilyByHand, replications: int) -> Array:
    """Draw by the quantile function, and minimise in the logs of the parameters from (1, 1, 1)."""

    def minus_log_likelihood(logs: Array, x: Array, y: Array) -> float:
        a, b, c = np.exp(logs)
        return -family.log_density(x, a, c).sum() - family.log_density(y, b, c).sum()

    estimates = []
    for _ in range(replications):
        x = family.from_uniform(rng.random(N), TRUTH["a1"], TRUTH["c"])
        y = family.from_uniform(rng.random(N), TRUTH["a2"], TRUTH["c"])
        minimum = optimize.minimize(minus_log_likelihood, np.zeros(3), (x, y))
        a, b, _ = np.exp(minimum.x)
        estimates.append(family.reliability(a, b))
    return np.array(estimates)


def check_same_work(family: FamilyByHand) -> None:
    """The race is fair only if ssrel never fails, and both give the same mean."""
    row = by_ssrel(family, 20_000).iloc[0]
    estimates = by_loop(family, 300)
    standard_error = row.empirical_se / np.sqrt(len(estimates))
    assert row.failed == 0
    assert abs(estimates.mean() - row["mean"]) < 4 * standard_error


def main() -> None:
    seconds = {}
    for name, family in FAMILIES.items():
        check_same_work(family)
        ours, looped = seconds_each(
            Work(partial(by_ssrel, family), 200 * family.target),
            Work(partial(by_loop, family), 100),
        )
        seconds[name] = ours
        print(f"{name}: {ours * 1e6:.1f} us a replication, the loop {looped * 1e3:.1f} ms")
        report_at_least("  times faster than the loop", looped / ours, family.target)

    burr_study = partial(study, FAMILIES["Burr XII"])
    report_two_cores("Burr XII,", burr_study, round(LONG_SECONDS / seconds["Burr XII"]))
    report_memory(burr_study, exponent=6)
