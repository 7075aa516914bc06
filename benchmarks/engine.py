"""The simulation engine against plain NumPy, on P(Y < X < Z) with three samples of 60."""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from joblib.externals.loky import get_reusable_executor

import ssrel

N, POWER, TRUTH = 60, 2.0, 1 / 6
THREE = ["mle", "unbiased", "least-squares"]
rng = np.random.default_rng(1)

Work = tuple[Callable[[int], object], int]  # a function of the replications, and how many to time


def study(estimators: list[str], replications: int) -> dict[str, Any]:
    return {
        "family": "generalized-exponential",
        "system": "between",
        "powers": {"strength": POWER, "stress": POWER, "upper": POWER},
        "sizes": N,
        "estimators": estimators,
        "replications": replications,
        "seed": 1,
    }


def squared_error(a: Any, b: Any, c: Any) -> Any:
    return (a * c / ((a + b) * (a + b + c)) - TRUTH) ** 2


def loop(replications: int) -> float:
    """As the papers describe it: in each replication, invert the CDF and estimate."""
    total = 0.0
    for _ in range(replications):
        samples = [-np.log(1 - rng.random(N) ** (1 / POWER)) for _ in range(3)]
        total += squared_error(*(-N / np.log(1 - np.exp(-x)).sum() for x in samples))
    return total / replications


def vectorised(replications: int) -> list[float]:
    scores, estimates = np.log(np.arange(1, N + 1) / (N + 1)), []
    for _ in range(3):
        x = np.sort(-np.log(1 - rng.random((replications, N)) ** (1 / POWER)), axis=1)
        logs = np.log(1 - np.exp(-x))
        total = -logs.sum(axis=1)
        estimates.append([N / total, (N - 1) / total, logs @ scores / (logs**2).sum(axis=1)])
    return [squared_error(*powers).mean() for powers in zip(*estimates, strict=True)]


def gammas(replications: int) -> None:
    buffer = np.empty(10_000)  # reused and in cache: nothing but the drawing is timed
    for _ in range(3 * replications // buffer.size):
        rng.standard_gamma(N, out=buffer)


def exponentials(replications: int) -> None:
    buffer, generator = np.empty(10_000), np.random.default_rng(1)
    for _ in range(3 * N * replications // buffer.size):
        generator.standard_exponential(out=buffer)


def seconds_each(*works: Work, rounds: int = 5) -> list[float]:
    """The least time a replication of each work takes, with the works taking turns."""
    least = [np.inf] * len(works)
    for _ in range(rounds):
        for place, (work, replications) in enumerate(works):
            start = time.perf_counter()
            work(replications)
            least[place] = min(least[place], (time.perf_counter() - start) / replications)
    return least


def peak_megabytes(declared: dict[str, Any]) -> float:
    """The whole resident memory of a fresh process that runs the study (Linux only)."""
    program = (
        f"import ssrel; ssrel.simulate({declared}); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.check_output([sys.executable, "-c", program])) / 1024


def report(what: str, ratio: float, target: str, met: bool) -> None:
    print(f"{what:<58} {ratio:8.2f}   target {target:<9} {'met' if met else 'MISSED'}", flush=True)


def two_cores(declare: Callable[[int], dict[str, Any]], replications: int) -> None:
    ssrel.simulate(declare(replications), jobs=2)
    get_reusable_executor(reuse=True).shutdown()  # so that every round pays to start its workers


def two_threads(replications: int) -> None:
    """Bare drawing on two cores, which shows whether the machine has both to spare."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(exponentials, [replications // 2] * 2))


def main() -> None:
    def mle(replications: int) -> object:
        return ssrel.simulate(study(["mle"], replications))

    def three(replications: int) -> object:
        return ssrel.simulate(study(THREE, replications))

    ours, looped, drawn = seconds_each((mle, 4_000_000), (loop, 10_000), (gammas, 4_000_000))
    print(f"MLE: {ours * 1e9:.0f} ns a replication")
    report("  times faster than a NumPy loop", looped / ours, ">= 150", looped / ours >= 150)
    report("  times the cost of the Gamma variates", ours / drawn, "<= 2", ours / drawn <= 2)

    ours, plain, drawn = seconds_each(
        (three, 300_000), (vectorised, 100_000), (exponentials, 300_000)
    )
    print(f"MLE, unbiased and least squares: {ours * 1e9:.0f} ns a replication")
    report("  times faster than vectorised NumPy", plain / ours, ">= 2", plain / ours >= 2)
    report("  times the cost of the exponentials", ours / drawn, "<= 3", ours / drawn <= 3)

    long = round(10 / ours)
    works = three, partial(two_cores, partial(study, THREE)), exponentials, two_threads
    one, two, bare, bare_two, short = seconds_each(
        *((w, long) for w in works), (three, long // 10), rounds=3
    )
    print(f"A study of {long:,} replications: {one * long:.1f} s on one core")
    report("  times faster on two cores", one / two, ">= 1.6", one / two >= 1.6)
    print(f"  (drawing alone is {bare / bare_two:.2f} times faster on two cores)")
    report(
        "  time a replication, over that of a tenth of the study",
        one / short,
        "about 1",
        one / short < 1.2,
    )

    if sys.platform == "linux":
        small, large = (peak_megabytes(study(THREE, count)) for count in (10**6, 10**7))
        report("Peak memory at 10^7 replications, MB", large, "< 300", large < 300)
        report("  over that at 10^6", large / small, "about 1", large / small < 1.1)
