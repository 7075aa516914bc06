"""How much of a correct table `ssrel audit` flags. The tables come from plain NumPy and SciPy."""

import numpy as np
import pandas as pd
from scipy import stats

from ssrel.audit import audit_table

TABLES = 100
REPLICATIONS = 1000
SIZES = [(10, 10), (20, 20), (20, 40), (40, 40)]
Z = stats.norm.ppf(0.975)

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


def _measures(label: str, estimates: np.ndarray, truth: float) -> dict[str, float]:
    errors = estimates - truth
    return {f"{label} bias": errors.mean(), f"{label} MSE": (errors**2).mean()}


def _interval(name: str, low: np.ndarray, high: np.ndarray, truth: float) -> dict[str, float]:
    covered = (low <= truth) & (truth <= high)
    return {f"{name} CP": covered.mean(), f"{name} AL": (high - low).mean()}


def _burr_shape(samples: list[np.ndarray]) -> np.ndarray:
    """The root of the profile score, by bisection."""
    low, high = np.full((REPLICATIONS, 1), 0.1), np.full((REPLICATIONS, 1), 30.0)
    for _ in range(22):
        c, score = np.sqrt(low * high), 0
        for x in samples:
            power = x**c
            alpha = 1 / np.log1p(power).mean(1, keepdims=True)
            terms = 1 / c + np.log(x) * (1 - (alpha + 1) * power / (1 + power))
            score = score + terms.sum(1, keepdims=True)
        low, high = np.where(score > 0, c, low), np.where(score > 0, high, c)
    return c


def burr_row(rng: np.random.Generator, n: int, m: int, known: bool = False) -> dict[str, float]:
    """One row of results for `BURR`, with the shape estimated unless it is `known`."""
    truth = 2 / 3
    x, y = samples = [
        stats.burr12.rvs(2, alpha, size=(REPLICATIONS, size), random_state=rng)
        for alpha, size in ((1.5, n), (3, m))
    ]
    c = np.full((REPLICATIONS, 1), 2.0) if known else _burr_shape(samples)
    a, b = alphas = [1 / np.log1p(each**c).mean(1) for each in samples]
    information = np.zeros((REPLICATIONS, 3, 3))
    for i, (each, alpha) in enumerate(zip(samples, alphas, strict=True)):
        share, log = each**c / (1 + each**c), np.log(each)
        information[:, i, i] = each.shape[1] / alpha**2
        information[:, i, 2] = information[:, 2, i] = (share * log).sum(1) * (not known)
        curvature = 1 / c**2 + (alpha[:, None] + 1) * share * (1 - share) * log**2
        information[:, 2, 2] += curvature.sum(1)
    slope = np.stack([-b, a, 0 * a], axis=1) / (a + b)[:, None] ** 2
    half = Z * np.sqrt(np.einsum("ri,rij,rj->r", slope, np.linalg.inv(information), slope))
    mle = b / (a + b)
    stretch = np.exp(half / (mle * (1 - mle)))
    return {
        **_measures("MLE", mle, truth),
        **_measures("empirical", (y[:, :, None] < x[:, None, :]).mean((1, 2)), truth),
        **_interval("Wald", mle - half, mle + half, truth),
        **_interval("logit", b / (b + a * stretch), b / (b + a / stretch), truth),
    }


def rayleigh_row(rng: np.random.Generator, n: int, m: int) -> dict[str, float]:
    """One row of results for `RAYLEIGH`."""
    powers: dict[str, list[np.ndarray]] = {"MLE": [], "least squares": [], "shrunk": []}
    for power, size in ((2, n), (3, m)):
        x = np.sort(np.sqrt(-power / np.log(rng.random((REPLICATIONS, size)))))
        total, scores = (x**-2).sum(1), -np.log(np.arange(1, size + 1) / (size + 1))
        powers["MLE"].append(size / total)
        powers["least squares"].append((scores * x**-2).sum(1) / (x**-4).sum(1))
        powers["shrunk"].append(0.5 * (size - 1) / total + 0.5 * 3)
    row: dict[str, float] = {}
    for label, (a, b) in powers.items():
        row |= _measures(label, a / (a + b), 0.4)
    a, b = powers["MLE"]
    low, high = (1 / (1 + b / a / stats.f.ppf(tail, 2 * n, 2 * m)) for tail in (0.025, 0.975))
    return row | {"MLE CP": _interval("", low, high, 0.4)[" CP"]}


def printed(row, seed: int, **options) -> pd.DataFrame:
    """A table as a paper would print it, to five decimals."""
    rng = np.random.default_rng(seed)
    results = pd.DataFrame(row(rng, n, m, **options) for n, m in SIZES).map("{:.5f}".format)
    return pd.concat([pd.DataFrame(SIZES, columns=["n", "m"]), results], axis=1)


def main() -> None:
    for name, study, row in (("Rayleigh", RAYLEIGH, rayleigh_row), ("Burr XII", BURR, burr_row)):
        flags = []
        for seed in range(TABLES):
            cells = audit_table(study | {"seed": seed}, printed(row, seed)).cells
            flags.append((cells.verdict != "reproduced") | cells.by_chance | (cells.oddities != ""))
        print(
            f"{name}: {np.sum(flags)} of {np.size(flags):,} cells flagged ({np.mean(flags):.2%}; "
            f"target 1%), in {np.any(flags, axis=1).sum()} of {TABLES} tables"
        )
