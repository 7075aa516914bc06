"""How much of a correct table `ssrel audit` flags, and how often it finds a planted slip.

The tables come from plain NumPy and SciPy, so they share no code with the audit. An array of
samples has a row for each replication.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks import printed_tables
from ssrel.audit import audit_table
from ssrel.audit.cells import Audit
from ssrel.core.io.errors import Note

Row = dict[str, float]  # one row of a printed table, by heading

# How many tables of each kind. Burr XII needs a search for each fit, so it is much the slowest.
TABLES_IN_EACH_LAYOUT = 12
RAYLEIGH_TABLES = 40
BURR_TABLES = 10
TABLES_WITH_EACH_SLIP = 5
OURS = 4000  # the audit's own replications, for the tables with a slip

REPLICATIONS = 1000
SIZES = [(10, 10), (20, 20), (20, 40), (40, 40)]
Z = stats.norm.ppf(0.975)

# Bisection of ln c between these ends leaves an error of about a millionth.
SHAPE_RANGE = (0.1, 30.0)
BISECTIONS = 22

_COMMON = {
    "sizes": [{"strength": n, "stress": m} for n, m in SIZES],
    "replications": REPLICATIONS,
    "seed": 1,
}
BURR = {
    "strength": "1-(1+x^c)^(-alpha1)",
    "stress": "1-(1+x^c)^(-alpha2)",
    "parameters": [{"alpha1": 1.5, "alpha2": 3, "c": 2}],
    "estimators": ["mle", "empirical"],
    "intervals": ["wald", "logit"],
} | _COMMON
RAYLEIGH = {
    "family": "inverse-rayleigh",
    "system": "single",
    "powers": [{"strength": 2, "stress": 3}],
    "estimators": ["mle", "least-squares", {"name": "shrunk", "weight": 0.5, "prior": 3}],
} | _COMMON


def _bias_and_mse(label: str, estimates: np.ndarray, truth: float) -> Row:
    errors = estimates - truth
    return {f"{label} bias": errors.mean(), f"{label} MSE": (errors**2).mean()}


def _coverage(low: np.ndarray, high: np.ndarray, truth: float) -> float:
    return ((low <= truth) & (truth <= high)).mean()


def _coverage_and_width(name: str, low: np.ndarray, high: np.ndarray, truth: float) -> Row:
    return {f"{name} CP": _coverage(low, high, truth), f"{name} AL": (high - low).mean()}


def _burr_alpha(x: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The MLE of alpha at the shape c, which is n / sum ln(1 + x^c)."""
    return 1 / np.log1p(x**c).mean(axis=1)


def _burr_shape(samples: list[np.ndarray]) -> np.ndarray:
    """The MLE of the shared shape c: the root of the profile score, by bisection."""
    low = np.full((REPLICATIONS, 1), SHAPE_RANGE[0])
    high = np.full((REPLICATIONS, 1), SHAPE_RANGE[1])
    for _ in range(BISECTIONS):
        c = np.sqrt(low * high)
        score = np.zeros_like(c)
        for x in samples:
            power = x**c
            alpha = _burr_alpha(x, c)[:, None]
            terms = 1 / c + np.log(x) * (1 - (alpha + 1) * power / (1 + power))
            score += terms.sum(axis=1, keepdims=True)
        low = np.where(score > 0, c, low)
        high = np.where(score > 0, high, c)
    return c


def _burr_information(samples: list[np.ndarray], c: np.ndarray, known: bool) -> np.ndarray:
    """The observed information on (alpha1, alpha2, c), for each replication."""
    information = np.zeros((REPLICATIONS, 3, 3))
    for i, x in enumerate(samples):
        alpha = _burr_alpha(x, c)
        share = x**c / (1 + x**c)
        information[:, i, i] = x.shape[1] / alpha**2
        if not known:  # without these terms, c adds nothing to the variance of the alphas
            information[:, i, 2] = information[:, 2, i] = (share * np.log(x)).sum(axis=1)
        curvature = 1 / c**2 + (alpha[:, None] + 1) * share * (1 - share) * np.log(x) ** 2
        information[:, 2, 2] += curvature.sum(axis=1)
    return information


def burr_row(rng: np.random.Generator, n: int, m: int, known: bool = False) -> Row:
    """One row of results for `BURR`, with the shape estimated unless it is `known`."""
    truth = 2 / 3
    x = stats.burr12.rvs(2, 1.5, size=(REPLICATIONS, n), random_state=rng)
    y = stats.burr12.rvs(2, 3, size=(REPLICATIONS, m), random_state=rng)
    c = np.full((REPLICATIONS, 1), 2.0) if known else _burr_shape([x, y])
    a = _burr_alpha(x, c)
    b = _burr_alpha(y, c)
    mle = b / (a + b)
    empirical = (y[:, :, None] < x[:, None, :]).mean(axis=(1, 2))

    # The delta method: the variance of R is g' I^-1 g, for its gradient g in (alpha1, alpha2, c).
    gradient = np.stack([-b, a, np.zeros_like(a)], axis=1) / (a + b)[:, None] ** 2
    covariance = np.linalg.inv(_burr_information([x, y], c, known))
    half_width = Z * np.sqrt(np.einsum("ri,rij,rj->r", gradient, covariance, gradient))
    # On the logit scale, the limits multiply and divide the odds b / a by this.
    odds_factor = np.exp(half_width / (mle * (1 - mle)))
    logit_low = b / (b + a * odds_factor)
    logit_high = b / (b + a / odds_factor)
    return {
        **_bias_and_mse("MLE", mle, truth),
        **_bias_and_mse("empirical", empirical, truth),
        **_coverage_and_width("Wald", mle - half_width, mle + half_width, truth),
        **_coverage_and_width("logit", logit_low, logit_high, truth),
    }


def _rayleigh_powers(rng: np.random.Generator, power: float, size: int) -> dict[str, np.ndarray]:
    """Draw inverse Rayleigh samples, and estimate their power in each way, by label."""
    x = np.sort(np.sqrt(-power / np.log(rng.random((REPLICATIONS, size)))))
    total = (x**-2).sum(axis=1)
    scores = -np.log(np.arange(1, size + 1) / (size + 1))
    return {
        "MLE": size / total,
        "least squares": (scores * x**-2).sum(axis=1) / (x**-4).sum(axis=1),
        "shrunk": 0.5 * (size - 1) / total + 0.5 * 3,
    }


def rayleigh_row(rng: np.random.Generator, n: int, m: int) -> Row:
    """One row of results for `RAYLEIGH`."""
    truth = 0.4
    strength = _rayleigh_powers(rng, 2, n)
    stress = _rayleigh_powers(rng, 3, m)
    row: Row = {}
    for label in strength:
        row |= _bias_and_mse(label, strength[label] / (strength[label] + stress[label]), truth)
    # The exact interval: this ratio over its true value has an F distribution.
    ratio = stress["MLE"] / strength["MLE"]
    low, high = (1 / (1 + ratio / stats.f.ppf(tail, 2 * n, 2 * m)) for tail in (0.025, 0.975))
    return row | {"MLE CP": _coverage(low, high, truth)}


def printed(make_row: Callable[..., Row], seed: int, **options: bool) -> pd.DataFrame:
    """A table as a paper would print it, to five decimals."""
    rng = np.random.default_rng(seed)
    results = pd.DataFrame(make_row(rng, n, m, **options) for n, m in SIZES).map("{:.5f}".format)
    return pd.concat([pd.DataFrame(SIZES, columns=["n", "m"]), results], axis=1)


class FalseAlarms(NamedTuple):
    """What the audits of some correct tables said."""

    tables: int
    cells: int
    flagged_cells: int
    flagged_tables: int
    tables_with_a_slip: int

    @classmethod
    def of(cls, audits: Iterable[Audit]) -> "FalseAlarms":
        tables = [audit.cells for audit in audits]
        flags = [
            (cells.verdict != "reproduced") | cells.by_chance | (cells.oddities != "")
            for cells in tables
        ]
        return cls(
            tables=len(tables),
            cells=sum(map(len, tables)),
            flagged_cells=sum(int(flagged.sum()) for flagged in flags),
            flagged_tables=sum(bool(flagged.any()) for flagged in flags),
            tables_with_a_slip=sum(bool((cells.verdict == "explained").any()) for cells in tables),
        )

    def __str__(self) -> str:
        return (
            f"{self.flagged_cells} of {self.cells:,} cells flagged "
            f"({self.flagged_cells / self.cells:.2%}; target 1%), in {self.flagged_tables} of "
            f"{self.tables} tables; {self.tables_with_a_slip} given a named slip"
        )


class LayoutTrial(NamedTuple):
    """The audit of one table, and whether it judged just the results that the study has."""

    audit: Audit
    read_rightly: bool


def layout_trials(tables_in_each: int, replications: int | None = None) -> Iterator[LayoutTrial]:
    """Audit tables in every layout. Each has its own numbers, and the audit its own seed."""
    layouts = list(printed_tables.LAYOUTS.values()) * tables_in_each
    for seed, layout in enumerate(layouts):
        results = printed_tables.simulated(seed)
        study = printed_tables.STUDY | {"seed": seed}
        audit = audit_table(study, layout.rows(results), replications=replications)
        own = [text for name in layout.in_study for pair in results[name].values() for text in pair]
        yield LayoutTrial(audit, Counter(audit.cells.printed) == Counter(own))


def _swapped_sizes(seed: int) -> pd.DataFrame:
    return printed(lambda rng, n, m: rayleigh_row(rng, m, n), seed)


def _swapped_columns(seed: int) -> pd.DataFrame:
    names = {"MLE MSE": "shrunk MSE", "shrunk MSE": "MLE MSE"}
    return printed(rayleigh_row, seed).rename(columns=names)


def _one_replication(seed: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    rows = []
    for n, m in SIZES:
        a, b = _rayleigh_powers(rng, 2, n)["MLE"][:1], _rayleigh_powers(rng, 3, m)["MLE"][:1]
        rows.append({"n": n, "m": m} | _bias_and_mse("MLE", a / (a + b), 0.4))
    return pd.DataFrame(rows).round(6)


def _bayes_by_rate(seed: int) -> pd.DataFrame:
    by_size = printed_tables.simulated(seed)["Bayes"]
    return pd.DataFrame([[n, *pair] for n, pair in by_size.items()], columns=["n", "bias", "MSE"])


_BY_SCALE = dict.fromkeys("ab", "gamma(shape=3, scale=3)")
# For each slip: the words that name it, the study, and a table with that slip from a seed.
PLANTED: dict[str, tuple[dict[str, object], Callable[[int], pd.DataFrame]]] = {
    "holds the values of": (RAYLEIGH, _swapped_columns),
    "sizes swapped": (RAYLEIGH, _swapped_sizes),
    "one replication": (RAYLEIGH, _one_replication),
    "c taken as known": (BURR, lambda seed: printed(burr_row, seed, known=True)),
    "rate and scale swapped": (
        printed_tables.STUDY | {"estimators": [{"name": "bayes", "priors": _BY_SCALE}]},
        _bayes_by_rate,
    ),
}


def slips_named(slip: str, seed: int, replications: int = OURS) -> set[str]:
    """The slips that the audit names in a table with this one."""
    study, make_table = PLANTED[slip]
    cells = audit_table(study | {"seed": seed}, make_table(seed), replications=replications).cells
    return set(cells.explanation[cells.verdict == "explained"])


def main() -> None:
    warnings.simplefilter("ignore", Note)  # on the results that are left out
    trials = list(layout_trials(TABLES_IN_EACH_LAYOUT))
    print(
        f"{len(printed_tables.LAYOUTS)} layouts: {FalseAlarms.of(trial.audit for trial in trials)}"
    )
    print(f"  {sum(not trial.read_rightly for trial in trials)} tables misread")

    for name, study, make_row, count in (
        ("Rayleigh", RAYLEIGH, rayleigh_row, RAYLEIGH_TABLES),
        ("Burr XII", BURR, burr_row, BURR_TABLES),
    ):
        seeds = range(count)
        audits = (audit_table(study | {"seed": seed}, printed(make_row, seed)) for seed in seeds)
        print(f"{name}: {FalseAlarms.of(audits)}")

    for slip in PLANTED:
        named = [slips_named(slip, seed) for seed in range(TABLES_WITH_EACH_SLIP)]
        found = sum(any(slip in name for name in names) for names in named)
        wrong = sum(any(slip not in name for name in names) for names in named)
        print(f"{slip}: named in {found} of {len(named)} tables, and another slip in {wrong}")
