"""How often each 95% interval and lower bound covers R, with 20 values in every sample.

python -m benchmarks coverage, or python -m benchmarks.coverage REPLICATIONS
"""

import sys
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import optimize, stats

import ssrel
from ssrel.inference.analysis import bounds, point_and_limits
from ssrel.inference.fitting import Model, fit
from ssrel.inference.samples import Measured
from ssrel.io.errors import ConvergenceError, InputError
from ssrel.model.systems import Between, Like, System, Unlike

SIZE, LEVEL, TARGET = 20, 0.95, (93.5, 96.5)
TRUTHS = (0.5, 0.8, 0.95)
SERIES = Unlike(3, 3, 1)


@dataclass(frozen=True)
class Case:
    """`law(d)` is a distribution that rises with d. The stress is `law(0)` unless it is given."""

    law: Callable[[float], Any]
    family: str = "empirical"
    system: System = Like()
    known: dict[str, float] = field(default_factory=dict)
    stress: Any = None
    run_outs: float = 0.0  # the expected share of strengths beyond a fixed limit
    effort: float = 1.0  # the share of the replications that a slow case gets

    def laws(self, d: float) -> list[Any]:
        by_role = {"strength": self.law(d), "stress": self.stress or self.law(0)}
        return [by_role.get(role) or self.law(2 * d) for role in self.system.roles]

    def truth(self, d: float) -> float:
        laws, system = self.laws(d), self.system
        if isinstance(system, Between):
            return ssrel.reliability(laws[0], laws[1], upper=laws[2])
        assert isinstance(system, Like | Unlike)
        return ssrel.reliability(laws[0], laws[-1], s=system.s, k=system.k)


def normal(d: float) -> Any:
    return stats.norm(d)


def weibull(d: float) -> Any:
    return stats.weibull_min(3, scale=np.exp(d / 3))


def powers(family: Any, **baseline: float) -> Callable[[float], Any]:
    return lambda d: family(2 * np.exp(d), **baseline)


GE, EW = "generalized-exponential", "exponentiated-weibull"
CASES = {
    "exact F": {
        "generalized exponential, known rate": Case(
            powers(ssrel.GeneralizedExponential), GE, known={"rate": 1}
        ),
        "Weibull, known shape, 2-of-4": Case(weibull, "weibull", Like(2, 4), {"shape": 3}),
    },
    "distribution-free score": {
        "normal": Case(normal),
        "Weibull": Case(weibull),
        "normal, stress 3 times narrower": Case(normal, stress=stats.norm(0, 1 / 3)),
        "normal, between": Case(normal, system=Between()),
        "normal, 2-of-4": Case(normal, system=Like(2, 4)),
        "normal, series of 3 unlike": Case(normal, system=SERIES),
    },
    "modified profile likelihood": {
        "Weibull": Case(weibull, "weibull"),
        "Weibull, half the strengths run out": Case(weibull, "weibull", run_outs=0.5),
        "Weibull, 80% of the strengths run out": Case(weibull, "weibull", run_outs=0.8),
        "normal (and so lognormal)": Case(normal, "normal"),
        "normal, separate fits": Case(normal, "normal", stress=stats.norm(0, 1 / 3)),
        "generalized exponential": Case(powers(ssrel.GeneralizedExponential), GE),
        "inverse Chen": Case(powers(ssrel.InverseChen, beta=2.5), "inverse-chen"),
        "inverse Rayleigh, between": Case(
            powers(ssrel.InverseRayleigh), "inverse-rayleigh", Between()
        ),
        "generalized exponential, series of 3 unlike": Case(
            powers(ssrel.GeneralizedExponential), GE, SERIES
        ),
        "normal, between (a quarter of the replications)": Case(
            normal, "normal", Between(), effort=0.25
        ),
        "exponentiated Weibull": Case(powers(ssrel.ExponentiatedWeibull, theta=3), EW),
    },
}


def covers(case: Case, truth: float, replications: int, seed: int) -> tuple[float, float, int]:
    """Per cent coverage of the interval and of the bound, and how many samples got no answer."""
    laws = case.laws(optimize.brentq(lambda d: case.truth(d) - truth, -3, 8))
    rng, hits = np.random.default_rng(seed), []
    ends = [laws[0].isf(case.run_outs), *[np.inf] * (len(laws) - 1)]
    for _ in range(count := int(case.effort * replications)):
        drawn = zip((law.rvs(SIZE, random_state=rng) for law in laws), ends, strict=True)
        samples = [Measured.checked("x", np.minimum(x, end), x > end) for x, end in drawn]
        try:
            with np.errstate(all="ignore"):
                found = None
                if case.family != "empirical":
                    found = fit(Model(case.family, samples, case.known, case.stress is not None))
                limits = point_and_limits(samples, case.system, found)[1]
                low, high, bound = (limit[0] for limit in bounds(limits, LEVEL))
        except (ConvergenceError, InputError):
            continue
        hits.append((low <= truth <= high, bound <= truth))
    interval, lower = 100 * np.mean(hits, axis=0)
    return interval, lower, count - len(hits)


def _cells(results: Sequence[tuple[float, float, int]]) -> str:
    def marked(percent: float) -> str:
        inside = TARGET[0] <= round(percent, 1) <= TARGET[1]
        return f"{percent:.1f}" if inside else f"**{percent:.1f}**"

    cells = [f"{marked(interval)}/{lower:.1f}" for interval, lower, _ in results]
    return " | ".join([*cells, str(sum(result[2] for result in results))])


def main(replications: int = 2000) -> None:
    error = 100 * np.sqrt(LEVEL * (1 - LEVEL) / replications)
    print(f"Coverage in per cent, interval / lower bound, with standard error {error:.1f}.")
    print(f"Bold marks an interval outside the target of {TARGET[0]} to {TARGET[1]}.\n")
    print("| method | data |", *(f"R = {truth} |" for truth in TRUTHS), "no answer |")
    print("|---" * (3 + len(TRUTHS)) + "|")
    rows = [(method, name) for method, cases in CASES.items() for name in cases]
    results = Parallel(n_jobs=-1, return_as="generator", batch_size=1)(
        delayed(covers)(CASES[method][name], r, replications, zlib.crc32(f"{name}{r}".encode()))
        for method, name in rows
        for r in TRUTHS
    )
    for method, name in rows:
        print(f"| {method} | {name} | {_cells([next(results) for _ in TRUTHS])} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
