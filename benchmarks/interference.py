"""`ssrel.failure_probability` beside `stress_strength` of the package `reliability`."""

import io
import timeit
from contextlib import redirect_stdout
from functools import partial
from importlib.metadata import version

import numpy as np
from scipy import stats

import ssrel

TARGET = 30


def main() -> None:
    try:
        from reliability import Distributions as theirs
        from reliability.Other_functions import stress_strength
    except ImportError:
        raise SystemExit("this benchmark needs: pip install reliability==0.9.0") from None

    def normal(mean: float, sd: float) -> tuple:
        return stats.norm(mean, sd), theirs.Normal_Distribution(mean, sd)

    def lognormal(mu: float, sigma: float) -> tuple:
        return stats.lognorm(sigma, scale=np.exp(mu)), theirs.Lognormal_Distribution(mu, sigma)

    def weibull(scale: float, shape: float) -> tuple:
        return stats.weibull_min(shape, scale=scale), theirs.Weibull_Distribution(scale, shape)

    tail = stats.norm.sf
    # The strength, the stress, and the failure probability in closed form.
    cases = {
        "normals": (normal(10, 3), normal(0, 4), tail(2)),
        "normals, failure 1e-12": (normal(35, 3), normal(0, 4), tail(7)),
        "narrow strength": (normal(1, 1e-4), normal(0, 1), tail(1 / np.hypot(1, 1e-4))),
        "Weibulls, shape 3": (weibull(2, 3), weibull(1, 3), 1 / 9),
        "Weibulls, shape 0.3": (weibull(100, 0.3), weibull(1, 0.3), 1 / (1 + 100**0.3)),
        "lognormals, sigma 2": (lognormal(3, 2), lognormal(0, 2), tail(3 / np.sqrt(8))),
    }
    print(f"time and relative error of ssrel, then of reliability {version('reliability')}")
    quiet = {"show_plot": False, "print_results": False, "warn": False}
    for name, (strength, stress, exact) in cases.items():
        ours = partial(ssrel.failure_probability, strength[0], stress[0])
        other = partial(stress_strength, stress[1], strength[1], **quiet)
        with redirect_stdout(io.StringIO()) as said:
            fast, slow = (min(timeit.repeat(call, number=1, repeat=5)) for call in (ours, other))
            error, their_error = (abs(call() / exact - 1) for call in (ours, other))
        verdict = "met" if slow / fast >= TARGET and error <= 1e-9 else "MISSED"
        print(
            f"  {name:23} {1e3 * fast:4.1f} ms, {error:5.0e} | {1e3 * slow:4.0f} ms, "
            f"{their_error:7.1e} | {slow / fast:3.0f}x; target {TARGET}x and 1e-9: {verdict}"
            + " (reliability warns)"
            * bool(said.getvalue())
        )


if __name__ == "__main__":
    main()
