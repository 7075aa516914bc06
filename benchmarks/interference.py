"""`ssrel.failure_probability` beside `stress_strength` of the package `reliability`."""

import io
import timeit
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from importlib.metadata import version
from typing import NamedTuple

import numpy as np
from scipy import stats

import ssrel
from ssrel.core.types import Continuous

try:
    from reliability import Distributions as theirs
    from reliability.Other_functions import stress_strength
except ImportError:
    raise SystemExit("this benchmark needs: pip install reliability==0.9.0") from None

TARGET_SPEEDUP = 30
TARGET_ERROR = 1e-9


class BothWays(NamedTuple):
    """One distribution, as each of the two packages takes it."""

    ours: Continuous
    theirs: object


class InterferenceCase(NamedTuple):
    """A strength and a stress whose failure probability is known in closed form."""

    strength: BothWays
    stress: BothWays
    exact: float


def normal(mean: float, sd: float) -> BothWays:
    return BothWays(stats.norm(mean, sd), theirs.Normal_Distribution(mean, sd))


def lognormal(mu: float, sigma: float) -> BothWays:
    ours = stats.lognorm(sigma, scale=np.exp(mu))
    return BothWays(ours, theirs.Lognormal_Distribution(mu, sigma))


def weibull(scale: float, shape: float) -> BothWays:
    ours = stats.weibull_min(shape, scale=scale)
    return BothWays(ours, theirs.Weibull_Distribution(scale, shape))


def cases() -> dict[str, InterferenceCase]:
    case, tail = InterferenceCase, stats.norm.sf
    return {
        "normals": case(normal(10, 3), normal(0, 4), tail(2)),
        "normals, failure 1e-12": case(normal(35, 3), normal(0, 4), tail(7)),
        "narrow strength": case(normal(1, 1e-4), normal(0, 1), tail(1 / np.hypot(1, 1e-4))),
        "Weibulls, shape 3": case(weibull(2, 3), weibull(1, 3), 1 / 9),
        "Weibulls, shape 0.3": case(weibull(100, 0.3), weibull(1, 0.3), 1 / (1 + 100**0.3)),
        "lognormals, sigma 2": case(lognormal(3, 2), lognormal(0, 2), tail(3 / np.sqrt(8))),
    }


def seconds_and_error(
    failure_probability: Callable[[], float], exact: float
) -> tuple[float, float]:
    """The best time of five calls, and the relative error."""
    seconds = min(timeit.repeat(failure_probability, number=1, repeat=5))
    return seconds, abs(failure_probability() / exact - 1)


def main() -> None:
    print(f"time and relative error of ssrel, then of reliability {version('reliability')}")
    quiet = {"show_plot": False, "print_results": False, "warn": False}
    for name, (strength, stress, exact) in cases().items():
        our_call = partial(ssrel.failure_probability, strength.ours, stress.ours)
        their_call = partial(stress_strength, stress.theirs, strength.theirs, **quiet)
        with redirect_stdout(io.StringIO()) as printed:
            our_seconds, our_error = seconds_and_error(our_call, exact)
            their_seconds, their_error = seconds_and_error(their_call, exact)
        speedup = their_seconds / our_seconds
        verdict = "met" if speedup >= TARGET_SPEEDUP and our_error <= TARGET_ERROR else "MISSED"
        if printed.getvalue():
            verdict += " (reliability warns)"
        print(
            f"  {name:23} {1e3 * our_seconds:4.1f} ms, {our_error:5.0e} | "
            f"{1e3 * their_seconds:4.0f} ms, {their_error:7.1e} | "
            f"{speedup:3.0f}x; target {TARGET_SPEEDUP}x and 1e-9: {verdict}"
        )


if __name__ == "__main__":
    main()
