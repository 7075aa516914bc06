"""A Bayes estimate of R with its credible interval, against the Metropolis chain that papers use.

Each replication has 30 + 30 Weibull values, and every parameter has a gamma prior. Both sides run
on one core, in turn, and are timed by the processor's clock.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import ssrel
from benchmarks.engine import report_at_least
from ssrel.core.types import Array
from ssrel.fitting.bayes import Posterior
from ssrel.fitting.terms import Term

N = 30
PRIOR_SHAPE, PRIOR_RATE = 2, 1
PRIOR = f"gamma(shape={PRIOR_SHAPE}, scale={1 / PRIOR_RATE})"
LEVEL = 0.95

STEPS = 5000
BURN_IN = 1000  # of those steps
STEP_SIZE = 0.15  # in the logarithms of the parameters; about a third of the steps are accepted
NODES, NODE_WEIGHTS = np.polynomial.laguerre.laggauss(40)

TURNS = 9
CHAINS_IN_A_TURN = 5

rng = np.random.default_rng(1)


class Case(NamedTuple):
    """Strength 1 - exp(-a x^c), and stress 1 - exp(-b x^d), or with c again in place of d."""

    truth: dict[str, float]
    replications: int  # in a turn of ssrel's
    target: int  # how many times faster than the chain ssrel should be

    @property
    def formulas(self) -> tuple[str, str]:
        return "1-exp(-a*x^c)", "1-exp(-b*x^d)" if "d" in self.truth else "1-exp(-b*x^c)"


CASES = {
    "a common shape": Case({"a": 1.0, "b": 2.0, "c": 2.0}, replications=2000, target=400),
    "two shapes": Case({"a": 1.0, "b": 2.0, "c": 2.0, "d": 3.0}, replications=400, target=80),
}


def by_ssrel(case: Case, replications: int) -> None:
    strength, stress = case.formulas
    table = ssrel.simulate(
        {
            "strength": strength,
            "stress": stress,
            "parameters": case.truth,
            "sizes": N,
            "estimators": [{"name": "bayes", "priors": dict.fromkeys(case.truth, PRIOR)}],
            "intervals": ["credible"],
            "confidence_level": LEVEL,
            "replications": replications,
            "seed": 1,
        }
    )
    assert table.failed[0] == 0 and table.failed_credible[0] == 0


def draw(case: Case) -> tuple[Array, Array]:
    a, b, *shapes = case.truth.values()
    strengths = (rng.standard_exponential(N) / a) ** (1 / shapes[0])
    stresses = (rng.standard_exponential(N) / b) ** (1 / shapes[-1])
    return strengths, stresses


def chain(case: Case, x: Array, y: Array, steps: int = STEPS) -> Array:
    """R along a random walk in the logarithms of the parameters, which starts at the truth.

    It is written with care: what depends only on the data is found once, the random numbers are
    drawn beforehand, and R is found afterwards for all the steps at once.
    """
    log_x, log_y = np.log(x).sum(), np.log(y).sum()

    def log_posterior(logs: Array) -> float:
        values = np.exp(logs)
        a, b, c, d = values[0], values[1], values[2], values[-1]
        of_x = N * math.log(a * c) + (c - 1) * log_x - a * np.sum(x**c)
        of_y = N * math.log(b * d) + (d - 1) * log_y - b * np.sum(y**d)
        return of_x + of_y + np.sum(PRIOR_SHAPE * logs - PRIOR_RATE * values)

    moves = rng.normal(0, STEP_SIZE, (steps, len(case.truth)))
    thresholds = np.log(rng.random(steps))
    point = np.log(list(case.truth.values()))
    height = log_posterior(point)
    path = np.empty_like(moves)
    for step in range(steps):
        trial = point + moves[step]
        trial_height = log_posterior(trial)
        if trial_height - height > thresholds[step]:
            point, height = trial, trial_height
        path[step] = point

    a, b, *shapes = np.exp(path[BURN_IN:]).T
    if len(shapes) == 1:
        return b / (a + b)
    # R = E[exp(-a Y^c)], where b Y^d is a standard exponential variable.
    c, d = shapes
    return NODE_WEIGHTS @ np.exp(-a * (NODES[:, None] / b) ** (c / d))


def by_chain(case: Case, replications: int) -> list[tuple[float, Array]]:
    results = []
    for _ in range(replications):
        values = chain(case, *draw(case))
        results.append((values.mean(), np.quantile(values, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])))
    return results


def report_errors(case: Case) -> None:
    """The race is fair only if ssrel is at least as near to a very long chain as a short one is."""

    def summary(values: Array) -> Array:
        return np.array([values.mean(), *np.quantile(values, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])])

    samples = draw(case)
    long_chain = chain(case, *samples, steps=100 * STEPS)
    data = [[Term("density", sample[None])] for sample in samples]  # a study of one replication
    model = ssrel.Model(*case.formulas)
    found = Posterior(model.distributions, model.system, data, {}, dict.fromkeys(case.truth, PRIOR))
    ours = np.ravel([found.chances().works, *found.interval(LEVEL)])
    short_chains = np.array([summary(chain(case, *samples)) for _ in range(10)])

    print("  distance from a chain 100 times as long, in posterior sds: mean, low, high")
    for name, results in (("ssrel", ours[None]), ("the chain", short_chains)):
        distance = np.sqrt(np.mean((results - summary(long_chain)) ** 2, axis=0))
        print(f"    {name}: {np.round(distance / long_chain.std(), 3)}")


def cpu_seconds_each(run: Callable[[int], object], replications: int) -> float:
    start = time.process_time()
    run(replications)
    return (time.process_time() - start) / replications


def race(case: Case) -> None:
    by_ssrel(case, 2)  # which builds the graphs
    ours, chained = [], []
    for _ in range(TURNS):
        ours.append(cpu_seconds_each(partial(by_ssrel, case), case.replications))
        chained.append(cpu_seconds_each(partial(by_chain, case), CHAINS_IN_A_TURN))
    our_time, chain_time = np.median(ours), np.median(chained)
    print(f"  {our_time * 1e3:.3f} ms a replication, the chain {chain_time * 1e3:.1f} ms")
    ratios = np.divide(chained, ours)
    print(f"  the turns' ratios run from {ratios.min():.0f} to {ratios.max():.0f}")
    report_at_least("  times faster than the chain", float(np.median(ratios)), case.target)


def main() -> None:
    for name, case in CASES.items():
        print(name)
        race(case)
        report_errors(case)
