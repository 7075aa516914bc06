"""How often each 95% interval and lower bound covers R, with 20 values in every sample.

python -m benchmarks coverage, or python -m benchmarks.coverage REPLICATIONS [WORDS OF A ROW]...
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
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Between, Like, System, Unlike
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import confidence_bounds
from ssrel.estimation.intervals.parametric import fit_with_limits
from ssrel.estimation.known_stress import KnownStress, LoadedSystem
from ssrel.estimation.models.sample_families import families_for
from ssrel.fitting.censored_sample import CensoredSample

SIZE, LEVEL, TARGET = 20, 0.95, (93.5, 96.5)
TRUTHS = (0.5, 0.8, 0.95)
SERIES = Unlike(3, 3, 1)


@dataclass(frozen=True)
class Case:
    """`law(d)` is a distribution that rises with d. The stress is `law(0)` unless it is given."""

    law: Callable[[float], Any]
    family: Any = "empirical"
    system: System = Like()
    known: dict[str, float] = field(default_factory=dict)
    stress: Any = None
    run_outs: float = 0.0  # the expected share of strengths beyond a fixed limit
    load: Any = None  # a number or a distribution, in place of a sample of stresses
    undetected: float = 0.0  # the expected share of stresses below a fixed limit
    width: float = 0.0  # of the bins in which values are counted
    records: int = 0  # how many upper records make a sample

    def sample(self, law: Any, place: int, rng: np.random.Generator) -> CensoredSample:
        if self.records:
            x = law.isf(np.exp(-rng.standard_exponential(self.records).cumsum()))
            return CensoredSample.checked("x", x, records="upper")
        x = law.rvs(SIZE, random_state=rng)
        if self.width:
            bins, counts = np.unique(x // self.width, return_counts=True)
            return CensoredSample.checked(
                "x", bins * self.width, up_to=(bins + 1) * self.width, counts=counts
            )
        low = law.ppf(self.undetected) if place == 1 and self.undetected else -np.inf
        high = law.isf(self.run_outs) if place == 0 and self.run_outs else np.inf
        return CensoredSample.checked("x", x.clip(low, high), x > high, left_censored=x < low)

    def laws(self, d: float) -> list[Any]:
        by_role = {"strength": self.law(d), "stress": self.stress or self.law(0)}
        return [by_role.get(role) or self.law(2 * d) for role in self.system.roles]

    def truth(self, d: float) -> float:
        laws, system = self.laws(d), self.system
        if isinstance(self.load, float):
            return laws[0].sf(self.load)
        laws[1] = self.load or laws[1]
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
    "exact chi-square": {
        "Weibull, known shape, fixed load": Case(weibull, "weibull", known={"shape": 3}, load=1.0),
    },
    "exact noncentral t": {"normal, fixed load": Case(normal, "normal", load=0.0)},
    "exact binomial": {"normal, fixed load": Case(normal, load=0.0)},
    "distribution-free score": {
        "normal": Case(normal),
        "Weibull": Case(weibull),
        "normal, stress 3 times narrower": Case(normal, stress=stats.norm(0, 1 / 3)),
        "normal, between": Case(normal, system=Between()),
        "normal, 2-of-4": Case(normal, system=Like(2, 4)),
        "normal, series of 3 unlike": Case(normal, system=SERIES),
        "normal, known stress": Case(normal, load=stats.norm()),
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
        "normal, between": Case(normal, "normal", Between()),
        "exponentiated Weibull": Case(powers(ssrel.ExponentiatedWeibull, theta=3), EW),
        "Weibull, known shape, 95% run out": Case(
            weibull, "weibull", known={"shape": 3}, run_outs=0.95
        ),
        "Weibull, fixed load": Case(weibull, "weibull", load=1.0),
        "Weibull, fixed load, 80% run out": Case(weibull, "weibull", load=1.0, run_outs=0.8),
        "Weibull, known normal stress": Case(weibull, "weibull", load=stats.norm(1, 0.2)),
        "Weibull strength, lognormal stress": Case(
            weibull, ["weibull", "lognormal"], stress=stats.lognorm(0.3)
        ),
        "gamma": Case(lambda d: stats.gamma(6, scale=np.exp(d / 2)), "gamma"),
        "Gumbel (either one)": Case(stats.gumbel_r, "gumbel-max"),
        "log-logistic": Case(lambda d: stats.fisk(5, scale=np.exp(d / 5)), "loglogistic"),
        "three-parameter Weibull": Case(
            lambda d: stats.weibull_min(3, 1, np.exp(d / 3)), "weibull-3"
        ),
        "normal, half the stresses below a limit": Case(normal, "normal", undetected=0.5),
        "normal, counted in bins of one SD": Case(normal, "normal", width=1.0),
        "Weibull, 6 upper records": Case(weibull, "weibull", records=6),
    },
}


def covers(case: Case, truth: float, replications: int, seed: int) -> tuple[float, float, int]:
    """Per cent coverage of the interval and of the bound, and how many samples got no answer."""
    laws = case.laws(optimize.brentq(lambda d: case.truth(d) - truth, -3, 8))
    rng, hits = np.random.default_rng(seed), []
    question = LoadedSystem(
        case.system, {} if case.load is None else {1: KnownStress.checked("", case.load)}
    )
    laws = laws[: len(laws) - len(question.known_stresses)]
    families = families_for(case.family, len(laws), case.known, case.stress is not None, "mle")
    for _ in range(replications):
        samples = [case.sample(law, i, rng) for i, law in enumerate(laws)]
        try:
            with np.errstate(all="ignore"):
                if families:
                    limits = fit_with_limits(families, samples, question)
                else:
                    limits = DistributionFreeLimits(question.in_role_order(samples), case.system)
                low, high, bound = (limit[0] for limit in confidence_bounds(limits, LEVEL))
        except (ConvergenceError, InputError):
            continue
        hits.append((low <= truth <= high, bound <= truth))
    interval, lower = 100 * np.mean(hits, axis=0)
    return interval, lower, replications - len(hits)


def silent_misses(runs: int) -> str:
    """How often a false common spread makes the bound miss, and how often with no warning."""
    rng, truth, counts = (
        np.random.default_rng(0),
        stats.norm.cdf(80 / np.hypot(30, 20)),
        np.zeros(3),
    )
    for _ in range(runs):
        x, y = rng.normal(480, 30, 10), rng.normal(400, 20, 50)
        result = ssrel.estimate(x, y, family="normal", checks=False)
        assert result.separate
        missed, warned = result.lower_bound > truth, "separate fits" in " ".join(result.warnings)
        counts += missed, missed and not warned, result.separate["lower_bound"] > truth
    return (
        "With a false common spread the bound missed in {:.1%} of runs, and with no warning in "
        "{:.1%}. That of the separate fits missed in {:.1%}."
    ).format(*counts / runs)


def _cells(results: Sequence[tuple[float, float, int]]) -> str:
    def marked(percent: float) -> str:
        inside = TARGET[0] <= round(percent, 1) <= TARGET[1]
        return f"{percent:.1f}" if inside else f"**{percent:.1f}**"

    cells = [f"{marked(interval)}/{lower:.1f}" for interval, lower, _ in results]
    return " | ".join([*cells, str(sum(result[2] for result in results))])


def main(replications: int = 2000, *words: str) -> None:
    error = 100 * np.sqrt(LEVEL * (1 - LEVEL) / replications)
    print(f"Coverage in per cent, interval / lower bound, with standard error {error:.1f}.")
    print(f"Bold marks an interval outside the target of {TARGET[0]} to {TARGET[1]}.\n")
    print("| method | data |", *(f"R = {truth} |" for truth in TRUTHS), "no answer |")
    print("|---" * (3 + len(TRUTHS)) + "|")
    rows = [(method, name) for method, cases in CASES.items() for name in cases]
    rows = [row for row in rows if not words or any(word in " ".join(row) for word in words)]
    results = Parallel(n_jobs=-1, return_as="generator", batch_size=1)(
        delayed(covers)(CASES[method][name], r, replications, zlib.crc32(f"{name}{r}".encode()))
        for method, name in rows
        for r in TRUTHS
    )
    for method, name in rows:
        print(f"| {method} | {name} | {_cells([next(results) for _ in TRUTHS])} |", flush=True)
    if not words or "spread" in words:
        print(f"\n{silent_misses(replications)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
