"""Studies with a common unknown shape at 30 + 30, against the loop over SciPy that papers use."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

import ssrel
from benchmarks.engine import (
    exponentials,
    peak_megabytes,
    report,
    seconds_each,
    two_cores,
    two_threads,
)

N, TRUTH = 30, {"a1": 1.5, "a2": 3.0, "c": 2.0}
rng = np.random.default_rng(1)


class Case(NamedTuple):
    """A family for ssrel, and what a paper derives by hand for its loop."""

    formula: str
    quantile: Callable[..., Any]
    log_density: Callable[..., Any]
    reliability: Callable[..., Any]
    target: int


def lindley_reliability(a: float, b: float) -> float:
    total = a + b
    inner = (1 + a) / total + (1 + 2 * a) / total**2 + 2 * a / total**3
    return b**2 / ((1 + a) * (1 + b)) * inner


CASES = {
    "Weibull": Case(
        "1-exp(-{a}*x^c)",
        lambda u, a, c: (-np.log(u) / a) ** (1 / c),
        lambda x, a, c: np.log(a * c) + (c - 1) * np.log(x) - a * x**c,
        lambda a, b: b / (a + b),
        500,
    ),
    "Burr XII": Case(
        "1-(1+x^c)^(-{a})",
        lambda u, a, c: (u ** (-1 / a) - 1) ** (1 / c),
        lambda x, a, c: np.log(a * c) + (c - 1) * np.log(x) - (a + 1) * np.log1p(x**c),
        lambda a, b: b / (a + b),
        500,
    ),
    "generalized exponential": Case(
        "(1-exp(-c*x))^{a}",
        lambda u, a, c: -np.log1p(-(u ** (1 / a))) / c,
        lambda x, a, c: np.log(a * c) - c * x + (a - 1) * np.log1p(-np.exp(-c * x)),
        lambda a, b: a / (a + b),
        500,
    ),
    "Lindley with a shape": Case(
        "1-(1+{a}*x^c/({a}+1))*exp(-{a}*x^c)",
        lambda u, a, c: (
            (-1 - (1 + special.lambertw(-(1 + a) * u * np.exp(-1 - a), -1).real) / a) ** (1 / c)
        ),
        lambda x, a, c: (
            np.log(c * a * a / (a + 1)) + np.log1p(x**c) + (c - 1) * np.log(x) - a * x**c
        ),
        lindley_reliability,
        100,
    ),
}


def study(case: Case, replications: int) -> dict[str, Any]:
    return {
        "strength": case.formula.format(a="a1"),
        "stress": case.formula.format(a="a2"),
        "parameters": TRUTH,
        "sizes": N,
        "estimators": ["mle"],
        "replications": replications,
        "seed": 1,
    }


def ours(case: Case, replications: int) -> Any:
    return ssrel.simulate(study(case, replications))


@np.errstate(all="ignore")
def loop(case: Case, replications: int) -> Any:
    """Draw by the quantile function, and minimise in the logs of the parameters from (1, 1, 1)."""

    def minus_log_likelihood(logs: Any, x: Any, y: Any) -> float:
        a, b, c = np.exp(logs)
        return -case.log_density(x, a, c).sum() - case.log_density(y, b, c).sum()

    estimates = []
    for _ in range(replications):
        x, y = (case.quantile(rng.random(N), TRUTH[a], TRUTH["c"]) for a in ("a1", "a2"))
        found = optimize.minimize(minus_log_likelihood, np.zeros(3), (x, y))
        estimates.append(case.reliability(*np.exp(found.x[:2])))
    return np.array(estimates)


def main() -> None:
    times = {}
    for name, case in CASES.items():
        row, estimates = ours(case, 20_000).iloc[0], loop(case, 300)
        # Both must do the same work: no failures, and the same mean.
        assert not row.failed and abs(estimates.mean() - row["mean"]) < 4 * row.empirical_se / 17
        pair = (partial(ours, case), 200 * case.target), (partial(loop, case), 100)
        times[name], looped = seconds_each(*pair)
        print(f"{name}: {times[name] * 1e6:.1f} us a replication, the loop {looped * 1e3:.1f} ms")
        ratio = looped / times[name]
        report("  times faster than the loop", ratio, f">= {case.target}", ratio >= case.target)

    burr = partial(study, CASES["Burr XII"])
    long = round(10 / times["Burr XII"])
    works = partial(ours, CASES["Burr XII"]), partial(two_cores, burr), exponentials, two_threads
    one, two, bare, bare_two = seconds_each(*((work, long) for work in works), rounds=3)
    print(f"Burr XII, {long:,} replications: {one * long:.1f} s on one core")
    report("  times faster on two cores", one / two, ">= 1.6", one / two >= 1.6)
    print(f"  (drawing alone is {bare / bare_two:.2f} times faster on two cores)")

    if sys.platform == "linux":
        small, large = peak_megabytes(burr(10**5)), peak_megabytes(burr(10**6))
        report("Peak memory at 10^6 replications, MB", large, "< 300", large < 300)
        report("  over that at 10^5", large / small, "about 1", large / small < 1.1)
