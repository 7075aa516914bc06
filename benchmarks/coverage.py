"""How often each 95% interval and lower bound covers R, with 20 values in every sample.

python -m benchmarks coverage, or python -m benchmarks.coverage REPLICATIONS [WORDS OF A ROW]...

The words spread, batches, families, staircase and ties choose the measurements below the table.
"""

import sys
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy import optimize, stats

import ssrel
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.systems import Between, Components, Like, System, Unlike
from ssrel.core.types import Continuous
from ssrel.estimation.cautions.equal_largest import suspicious_ties
from ssrel.estimation.intervals.distribution_free import DistributionFreeLimits
from ssrel.estimation.intervals.limits import confidence_bounds, lower_bound
from ssrel.estimation.intervals.over_families import LimitsOverFamilies
from ssrel.estimation.intervals.parametric import ParametricLimits, fit_with_limits
from ssrel.estimation.known_roles import KnownRole, LoadedSystem
from ssrel.estimation.models.ranking import Ranking
from ssrel.estimation.models.sample_families import families_for
from ssrel.fitting.censored_sample import CensoredSample

SIZE = 20
LEVEL = 0.95
TARGET = (93.5, 96.5)  # in per cent; with 2,000 replications, about three standard errors each way
TRUTHS = (0.5, 0.8, 0.95)
SHIFTS = (-3, 8)  # Between these, every case passes through each of the true values of R.
SERIES = Unlike(3, 3, 1)


@dataclass(frozen=True)
class Case:
    """One row of the table. `shifted(d)` is a distribution that rises with d.

    The strength is `shifted(d)`, with d chosen to give the true R. The stress is `shifted(0)`
    unless it is given, and an upper stress is `shifted(2 * d)`.
    """

    shifted: Callable[[float], Continuous]
    family: str | list[str] = "empirical"
    system: System = Like()
    known: dict[str, float] = field(default_factory=dict)
    stress: Continuous | None = None  # With a fitted family, this also asks for separate fits.
    run_outs: float = 0.0  # the expected share of strengths beyond a fixed limit
    load: float | Continuous | None = None  # in place of a sample of stresses
    undetected: float = 0.0  # the expected share of stresses below a fixed limit
    width: float = 0.0  # of the bins in which values are counted
    records: int = 0  # how many upper records make a sample

    def draw(self, source: Continuous, position: int, rng: np.random.Generator) -> CensoredSample:
        """The sample for this position among the system's roles."""
        if self.records:
            # The cumulative hazard rises by a standard exponential from one record to the next.
            x = source.isf(np.exp(-rng.standard_exponential(self.records).cumsum()))
            return CensoredSample.checked("x", x, records="upper")
        x = source.rvs(SIZE, random_state=rng)
        if self.width:
            bins, counts = np.unique(x // self.width, return_counts=True)
            return CensoredSample.checked(
                "x", bins * self.width, up_to=(bins + 1) * self.width, counts=counts
            )
        low = source.ppf(self.undetected) if position == 1 and self.undetected else -np.inf
        high = source.isf(self.run_outs) if position == 0 and self.run_outs else np.inf
        return CensoredSample.checked("x", x.clip(low, high), x > high, left_censored=x < low)

    def distributions(self, shift: float) -> list[Continuous]:
        """The distribution of each of the system's roles."""
        by_role = {"strength": self.shifted(shift), "stress": self.stress or self.shifted(0)}
        if isinstance(self.system, Between):
            by_role["upper"] = self.shifted(2 * shift)
        return [by_role[role] for role in self.system.roles]

    def reliability(self, shift: float) -> float:
        """The true R."""
        distributions = self.distributions(shift)
        strength = distributions[0]
        if isinstance(self.load, float):
            return strength.sf(self.load)
        stress = self.load or distributions[self.system.roles.index("stress")]
        if isinstance(self.system, Components):
            return ssrel.reliability(strength, stress, s=self.system.s, k=self.system.k)
        return ssrel.reliability(strength, stress, upper=distributions[-1])


class Coverage(NamedTuple):
    """How often the limits held the true R, among the data sets that got an answer."""

    interval_percent: float
    bound_percent: float
    unanswered: int


def normal(shift: float) -> Continuous:
    return stats.norm(shift)


def weibull(shift: float) -> Continuous:
    return stats.weibull_min(3, scale=np.exp(shift / 3))


def powers(family: Callable[..., Continuous], **baseline: float) -> Callable[[float], Continuous]:
    return lambda shift: family(2 * np.exp(shift), **baseline)


GE = "generalized-exponential"
EW = "exponentiated-weibull"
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


def measure_coverage(case: Case, truth: float, replications: int, seed: int) -> Coverage:
    """Simulate a case at this true R, with the limits that `ssrel.estimate` would give."""
    shift = optimize.brentq(lambda shift: case.reliability(shift) - truth, *SHIFTS)
    known_roles = {} if case.load is None else {1: KnownRole.checked("load", case.load)}
    loaded = LoadedSystem(case.system, known_roles)
    sources = loaded.only_measured(case.distributions(shift))
    separate = case.stress is not None and case.family != "empirical"
    families = families_for(case.family, len(sources), case.known, separate)

    rng = np.random.default_rng(seed)
    hits = []
    for _ in range(replications):
        samples = [case.draw(source, position, rng) for position, source in enumerate(sources)]
        try:
            with np.errstate(all="ignore"):
                if families:
                    limits = fit_with_limits(families, samples, loaded)
                else:
                    limits = DistributionFreeLimits(loaded.in_role_order(samples), case.system)
                bounds = confidence_bounds(limits, LEVEL)
        except (ConvergenceError, InputError):
            continue
        low, high = bounds.interval
        hits.append((low <= truth <= high, bounds.one_sided.works <= truth))
    interval_percent, bound_percent = 100 * np.mean(hits, axis=0)
    return Coverage(interval_percent, bound_percent, unanswered=replications - len(hits))


def silent_misses(runs: int) -> str:
    """How often a false common spread makes the bound miss, and how often with no warning."""
    rng = np.random.default_rng(0)
    truth = stats.norm.cdf((480 - 400) / np.hypot(30, 20))
    misses = misses_unwarned = misses_of_separate_fits = 0
    for _ in range(runs):
        strengths, stresses = rng.normal(480, 30, 10), rng.normal(400, 20, 50)
        result = ssrel.estimate(strengths, stresses, family="normal", checks=False)
        assert result.separate
        if result.lower_bound > truth:
            misses += 1
            if not any("separate fits" in warning for warning in result.warnings):
                misses_unwarned += 1
        if result.separate["lower_bound"] > truth:
            misses_of_separate_fits += 1
    return (
        f"With a false common spread the bound missed in {misses / runs:.1%} of runs, and with no "
        f"warning in {misses_unwarned / runs:.1%}. That of the separate fits missed in "
        f"{misses_of_separate_fits / runs:.1%}."
    )


def batch_misses(runs: int) -> str:
    """How often a B-basis value is too high, if half of the variance lies between batches."""
    rng = np.random.default_rng(0)
    truth = stats.norm.ppf(0.1, scale=np.sqrt(2))
    lines = ["| batches | specimens in each | too high if pooled | with batch |", "|---" * 4 + "|"]
    for count, size in [(3, 6), (5, 6), (10, 3)]:
        batch = np.repeat(np.arange(count), size)
        misses = np.zeros(2)
        for _ in range(runs):
            x = rng.normal(size=count)[batch] + rng.normal(size=batch.size)
            for i, labels in enumerate([None, batch]):
                result = ssrel.estimate(
                    x, allowable="B", family="normal", batch=labels, checks=False
                )
                misses[i] += result.allowable_load > truth
        lines.append(f"| {count} | {size} | {misses[0] / runs:.1%} | {misses[1] / runs:.1%} |")
    return "\n".join(lines)


def family_misses(runs: int) -> str:
    """How often an A-basis value with no family is too high, if 30% of 30 specimens run out.

    The value is too high just if the bound at the true 1% quantile exceeds 0.99.
    """
    truths = {
        "Weibull": stats.weibull_min(10, scale=500),
        "normal": stats.norm(500, 50),
        "lognormal": stats.lognorm(0.1, scale=500),
        "log-logistic, which is not ranked": stats.fisk(18, scale=500),
    }
    lines = ["| true family | best-ranked family | all that fit | no answer |", "|---" * 4 + "|"]
    for name, source in truths.items():
        rng = np.random.default_rng(0)
        loaded = LoadedSystem(Like(), {1: KnownRole.fixed(source.ppf(0.01))})
        misses = []
        for _ in range(runs):
            x, limit = source.rvs(30, random_state=rng), source.isf(0.3)
            sample = CensoredSample.checked("x", x.clip(max=limit), x > limit)
            with np.errstate(all="ignore"), suppress(ConvergenceError):
                ranking = Ranking([sample], False, rng)
                best = ParametricLimits(ranking.fits[0], loaded)
                over_families = LimitsOverFamilies(ranking.plausible, loaded)
                misses.append(
                    [lower_bound(each, LEVEL).works > 0.99 for each in (best, over_families)]
                )
        of_best, of_all = np.mean(misses, axis=0)
        lines.append(f"| {name} | {of_best:.1%} | {of_all:.1%} | {runs - len(misses)} |")
    return "\n".join(lines)


def staircase_misses(runs: int) -> str:
    """How often the bound from a staircase test, in steps of one SD, is too high."""
    lines = ["| specimens | R = 0.5 | R = 0.9 | R = 0.99 | refused |", "|---" * 5 + "|"]
    truths = np.array([0.5, 0.9, 0.99])
    for size in (15, 30, 60):
        rng = np.random.default_rng(0)
        misses = []
        for _ in range(runs):
            strengths, levels = rng.normal(size=size), [rng.uniform(-1, 1)]
            for strength in strengths[:-1]:  # Step down after a failure, and else up.
                levels.append(levels[-1] + (-1 if strength < levels[-1] else 1))
            test = {"failed": {"strength": strengths < levels}, "pass_fail": True}
            with suppress(ConvergenceError, InputError):
                results = [
                    ssrel.estimate(np.round(levels, 6), load, family="normal", checks=False, **test)
                    for load in stats.norm.isf(truths)
                ]
                misses.append([result.lower_bound for result in results] > truths)
        cells = " | ".join(f"{share:.1%}" for share in np.mean(misses, axis=0))
        lines.append(f"| {size} | {cells} | {1 - len(misses) / runs:.1%} |")
    return "\n".join(lines)


def tie_alarms(runs: int) -> str:
    """How often equal largest values draw a warning, in 5 to 50 rounded values."""
    sources = [stats.norm(500, 30), stats.weibull_min(10, scale=500), stats.lognorm(0.3, scale=500)]
    lines = [
        "| rounded to | false alarms | 2 run-outs caught | 3 | 5 |",
        "|---" * 5 + "|",
    ]
    rng = np.random.default_rng(0)
    for step in (0.1, 1, 5, 10):
        alarms = np.zeros(4)
        for run in range(runs):
            source = sources[run % len(sources)]
            x = step * np.round(source.rvs(rng.integers(5, 51), random_state=rng) / step)
            # The test stops at the next multiple of 10 above the values that were measured.
            limit = 10 * (x.max() // 10 + 1)
            for i, run_outs in enumerate([0, 2, 3, 5]):
                sample = CensoredSample.checked("x", [*x, *[limit] * run_outs])
                alarms[i] += suspicious_ties(sample) > 0
        lines.append(f"| {step} | {' | '.join(f'{count / runs:.1%}' for count in alarms)} |")
    return "\n".join(lines)


MEASUREMENTS = {
    "spread": silent_misses,
    "batches": batch_misses,
    "families": family_misses,
    "staircase": staircase_misses,
    "ties": tie_alarms,
}


def _cells(results: Sequence[Coverage]) -> str:
    """The cells of one row: a coverage for each true R, and the data sets with no answer."""
    cells = []
    for result in results:
        interval = f"{result.interval_percent:.1f}"
        if not TARGET[0] <= round(result.interval_percent, 1) <= TARGET[1]:
            interval = f"**{interval}**"
        cells.append(f"{interval}/{result.bound_percent:.1f}")
    cells.append(str(sum(result.unanswered for result in results)))
    return " | ".join(cells)


def main(replications: int = 2000, *words: str) -> None:
    """Print the table in Markdown: all of it, or the rows that hold one of the `words`."""
    error = 100 * np.sqrt(LEVEL * (1 - LEVEL) / replications)
    print(f"Coverage in per cent, interval / lower bound, with standard error {error:.1f}.")
    print(f"Bold marks an interval outside the target of {TARGET[0]} to {TARGET[1]}.\n")
    print("| method | data |", *(f"R = {truth} |" for truth in TRUTHS), "no answer |")
    print("|---" * (3 + len(TRUTHS)) + "|")

    rows = []
    jobs = []
    for method, cases in CASES.items():
        for name, case in cases.items():
            if words and not any(word in f"{method} {name}" for word in words):
                continue
            rows.append((method, name))
            for truth in TRUTHS:
                seed = zlib.crc32(f"{name}{truth}".encode())  # the same whichever rows are run
                jobs.append(delayed(measure_coverage)(case, truth, replications, seed))
    results = Parallel(n_jobs=-1, return_as="generator", batch_size=1)(jobs)
    for method, name in rows:
        print(f"| {method} | {name} | {_cells([next(results) for _ in TRUTHS])} |", flush=True)
    for word, measure in MEASUREMENTS.items():
        if not words or word in words:
            print(f"\n{measure(replications)}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main(int(sys.argv[1]), *sys.argv[2:])
    else:
        main()
