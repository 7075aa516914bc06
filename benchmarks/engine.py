"""The simulation engine against plain NumPy, on P(Y < X < Z) with three samples of 60."""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from joblib.externals.loky import get_reusable_executor

import ssrel
from ssrel.core.types import Numbers

N = 60
POWER = 2.0
TRUE_R = 1 / 6
SAMPLES = 3
THREE_ESTIMATORS = ["mle", "unbiased", "least-squares"]

LONG_SECONDS = 10  # a study this long hides the time that workers take to start
BUFFER_SIZE = 10_000  # it is reused and stays in the cache, so nothing but the drawing is timed

rng = np.random.default_rng(1)

Study = dict[str, object]


class Work(NamedTuple):
    """A function of the number of replications, and how many to time."""

    run: Callable[[int], object]
    replications: int


# The study, by ssrel and by hand.


def study(estimators: list[str], replications: int) -> Study:
    return {
        "family": "generalized-exponential",
        "system": "between",
        "powers": {"strength": POWER, "stress": POWER, "upper": POWER},
        "sizes": N,
        "estimators": estimators,
        "replications": replications,
        "seed": 1,
    }


def by_ssrel(estimators: list[str], replications: int) -> None:
    ssrel.simulate(study(estimators, replications))


def squared_error(a: Numbers, b: Numbers, c: Numbers) -> Numbers:
    return (a * c / ((a + b) * (a + b + c)) - TRUE_R) ** 2


def by_loop(replications: int) -> float:
    """The MLE's MSE as the papers describe it: in each replication, invert F and estimate."""
    total = 0.0
    for _ in range(replications):
        samples = [-np.log(1 - rng.random(N) ** (1 / POWER)) for _ in range(SAMPLES)]
        powers = [-N / np.log(1 - np.exp(-x)).sum() for x in samples]
        total += squared_error(*powers)
    return total / replications


def by_vectorised_numpy(replications: int) -> list[float]:
    """The MSEs of the three estimators, with all the replications in one array."""
    scores = np.log(np.arange(1, N + 1) / (N + 1))
    mle, unbiased, least_squares = [], [], []
    for _ in range(SAMPLES):
        x = np.sort(-np.log(1 - rng.random((replications, N)) ** (1 / POWER)), axis=1)
        logs = np.log(1 - np.exp(-x))
        total = -logs.sum(axis=1)
        mle.append(N / total)
        unbiased.append((N - 1) / total)
        least_squares.append(logs @ scores / (logs**2).sum(axis=1))
    return [np.mean(squared_error(*powers)) for powers in (mle, unbiased, least_squares)]


# The least that any engine must do: draw the random numbers.


def draw_gammas(replications: int) -> None:
    buffer = np.empty(BUFFER_SIZE)
    for _ in range(SAMPLES * replications // BUFFER_SIZE):
        rng.standard_gamma(N, out=buffer)


def draw_exponentials(replications: int) -> None:
    buffer = np.empty(BUFFER_SIZE)
    generator = np.random.default_rng(1)  # its own, so that two threads do not wait for each other
    for _ in range(SAMPLES * N * replications // BUFFER_SIZE):
        generator.standard_exponential(out=buffer)


def draw_on_two_threads(replications: int) -> None:
    """Bare drawing on two cores, which shows whether the machine has both to spare."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(draw_exponentials, [replications // 2] * 2))


# Measuring.


def seconds_each(*works: Work, rounds: int = 5) -> list[float]:
    """The least time that a replication of each work takes, with the works taking turns."""
    least = [np.inf] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            start = time.perf_counter()
            work.run(work.replications)
            seconds = time.perf_counter() - start
            least[place] = min(least[place], seconds / work.replications)
    return least


def peak_megabytes(keys: Study) -> float:
    """The whole resident memory of a fresh process that runs the study (Linux only)."""
    program = (
        f"import ssrel; ssrel.simulate({keys}); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.check_output([sys.executable, "-c", program])) / 1024


def report(what: str, ratio: float, target: str, met: bool) -> None:
    print(f"{what:<58} {ratio:8.2f}   target {target:<9} {'met' if met else 'MISSED'}", flush=True)


def report_at_least(what: str, ratio: float, least: float) -> None:
    report(what, ratio, f">= {least}", ratio >= least)


def report_at_most(what: str, ratio: float, most: float) -> None:
    report(what, ratio, f"<= {most}", ratio <= most)


def report_two_cores(
    title: str, study_of: Callable[[int], Study], replications: int, *others: Work
) -> list[float]:
    """Time a study on one core and on two. Give its time on one, and those of the `others`."""

    def on_one_core(count: int) -> None:
        ssrel.simulate(study_of(count))

    def on_two_cores(count: int) -> None:
        ssrel.simulate(study_of(count), jobs=2)
        get_reusable_executor(reuse=True).shutdown()  # so that every round pays to start workers

    runs = [on_one_core, on_two_cores, draw_exponentials, draw_on_two_threads]
    works = [Work(run, replications) for run in runs]
    one, two, bare_one, bare_two, *rest = seconds_each(*works, *others, rounds=3)
    print(f"{title} {replications:,} replications: {one * replications:.1f} s on one core")
    report_at_least("  times faster on two cores", one / two, 1.6)
    print(f"  (drawing alone is {bare_one / bare_two:.2f} times faster on two cores)")
    return [one, *rest]


def report_memory(study_of: Callable[[int], Study], exponent: int) -> None:
    """The memory at 10**exponent replications, and whether it grows with them."""
    if sys.platform != "linux":
        return
    small = peak_megabytes(study_of(10 ** (exponent - 1)))
    large = peak_megabytes(study_of(10**exponent))
    report(f"Peak memory at 10^{exponent} replications, MB", large, "< 300", large < 300)
    report(f"  over that at 10^{exponent - 1}", large / small, "about 1", large / small < 1.1)


def main() -> None:
    mle = partial(by_ssrel, ["mle"])
    ours, looped, drawn = seconds_each(
        Work(mle, 4_000_000), Work(by_loop, 10_000), Work(draw_gammas, 4_000_000)
    )
    print(f"MLE: {ours * 1e9:.0f} ns a replication")
    report_at_least("  times faster than a NumPy loop", looped / ours, 150)
    report_at_most("  times the cost of the Gamma variates", ours / drawn, 2)

    three = partial(by_ssrel, THREE_ESTIMATORS)
    ours, vectorised, drawn = seconds_each(
        Work(three, 300_000), Work(by_vectorised_numpy, 100_000), Work(draw_exponentials, 300_000)
    )
    print(f"MLE, unbiased and least squares: {ours * 1e9:.0f} ns a replication")
    report_at_least("  times faster than vectorised NumPy", vectorised / ours, 2)
    report_at_most("  times the cost of the exponentials", ours / drawn, 3)

    study_of = partial(study, THREE_ESTIMATORS)
    replications = round(LONG_SECONDS / ours)
    tenth = Work(three, replications // 10)
    in_whole, in_tenth = report_two_cores("A study of", study_of, replications, tenth)
    growth = in_whole / in_tenth
    report(
        "  time a replication, over that of a tenth of the study", growth, "about 1", growth < 1.2
    )

    report_memory(study_of, exponent=7)
