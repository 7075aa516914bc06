"""Correct tables of two exponential samples, printed in many layouts, for `false_alarms`.

The numbers come from plain NumPy and SciPy. Every table also prints results that `STUDY` lacks:
another estimator, another interval or level, a censored test, or a parameter.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

REPLICATIONS = 1000
SIZES = (10, 20, 40)
RATES = (1, 2)  # of the strength and of the stress
TRUTH = 2 / 3
PRIOR_SHAPE = 3
PRIOR_RATE = 3
POSTERIOR_POINTS = 100  # equally likely values that stand for a posterior

STUDY = {
    "strength": "1-exp(-a*x)",
    "stress": "1-exp(-b*x)",
    "parameters": [{"a": RATES[0], "b": RATES[1]}],
    "sizes": list(SIZES),
    "estimators": ["mle"],
    "intervals": ["wald"],
    "replications": REPLICATIONS,
    "seed": 1,
}

# Two printed numbers for each method and size: a bias and an MSE, or a coverage and a width.
Results = dict[str, dict[int, list[str]]]
Rows = list[list[str]]


def _bias_and_mse(estimates: np.ndarray, truth: float = TRUTH) -> list[str]:
    errors = estimates - truth
    return [f"{errors.mean():.5f}", f"{(errors**2).mean():.5f}"]


def _coverage_and_width(low: np.ndarray, high: np.ndarray) -> list[str]:
    return [f"{((low <= TRUTH) & (high >= TRUTH)).mean():.3f}", f"{(high - low).mean():.4f}"]


def _posterior(x: np.ndarray, y: np.ndarray, n: int) -> np.ndarray:
    """Values of R in rising order, from the totals. Each rate has a Gamma posterior."""
    shares = (np.arange(POSTERIOR_POINTS) + 0.5) / POSTERIOR_POINTS
    beta = special.betaincinv(n + PRIOR_SHAPE, n + PRIOR_SHAPE, shares)
    odds = beta / (1 - beta) * ((x + PRIOR_RATE) / (y + PRIOR_RATE))[:, None]
    return odds / (1 + odds)


def _shortest_interval(posterior: np.ndarray) -> list[str]:
    inside = round(0.95 * POSTERIOR_POINTS)
    start = (posterior[:, inside:] - posterior[:, :-inside]).argmin(axis=1)
    rows = np.arange(len(posterior))
    return _coverage_and_width(posterior[rows, start], posterior[rows, start + inside])


def _results_at(rng: np.random.Generator, n: int) -> dict[str, list[str]]:
    samples = [np.sort(rng.exponential(1 / rate, (REPLICATIONS, n))) for rate in RATES]
    x, y = (sample.sum(axis=1) for sample in samples)
    mle = x / (x + y)
    se = mle * (1 - mle) * np.sqrt(2 / n)
    posterior = _posterior(x, y, n)
    r = n // 2
    x_r, y_r = (sample[:, :r].sum(axis=1) + (n - r) * sample[:, r - 1] for sample in samples)
    results = {
        "MLE": _bias_and_mse(mle),
        "Bayes": _bias_and_mse(posterior.mean(axis=1)),
        "LINEX": _bias_and_mse(-np.log(np.exp(-2 * posterior).mean(axis=1)) / 2),
        "censored": _bias_and_mse(x_r / (x_r + y_r)),
        "1/a": _bias_and_mse(x / n, 1 / RATES[0]),
        "HPD": _shortest_interval(posterior),
    }
    for level in (90, 95):
        half_width = stats.norm.ppf(0.5 + level / 200) * se
        results[f"Wald {level}"] = _coverage_and_width(mle - half_width, mle + half_width)
    return results


def simulated(seed: int) -> Results:
    """The results of one paper."""
    rng = np.random.default_rng(seed)
    by_size = {n: _results_at(rng, n) for n in SIZES}
    return {method: {n: by_size[n][method] for n in SIZES} for method in by_size[SIZES[0]]}


def _side_by_side(results: Results, *methods: str) -> Rows:
    return [[str(n), *(text for name in methods for text in results[name][n])] for n in SIZES]


def _labelled(results: Results, labels: dict[str, str]) -> Rows:
    """A row for each size and method, with the size beside the first row of its block."""
    rows = []
    for n in SIZES:
        for place, (method, label) in enumerate(labels.items()):
            rows.append(["" if place else str(n), label, *results[method][n]])
    return rows


def _split(*lines: str) -> Rows:
    return [line.split(",") for line in lines]


def _blocks(results: Results, header: Rows, repeated: bool) -> Rows:
    rows = [] if repeated else header
    for method in ("Bayes", "MLE", "LINEX"):
        rows = [*rows, [method], *(header if repeated else []), *_side_by_side(results, method)]
    return rows


def _pairs(results: Results) -> Rows:
    def pair(method: str, n: int) -> str:
        return "{} ({})".format(*results[method][n])

    rows = [[f"({n}, {n})", pair("Bayes", n), pair("MLE", n)] for n in SIZES]
    return [["(n, m)", "Bayes bias (MSE)", "MLE bias (MSE)"], *rows]


def _one_number_a_row(results: Results) -> Rows:
    rows = _split("n,estimator,quantity,printed")
    for method in ("LINEX", "MLE"):
        for n, texts in results[method].items():
            rows += [[str(n), method, "bias", texts[0]], [str(n), method, "MSE", texts[1]]]
    return rows


def _with_failures(results: Results) -> Rows:
    rows = _split("n,r,MLE bias,MLE MSE")
    for n in SIZES:
        rows.append([str(n), str(n // 2), *results["censored"][n]])
        rows.append(["", str(n), *results["MLE"][n]])
    return rows


class Layout(NamedTuple):
    """How a table is printed, and the methods in it that the study has."""

    rows: Callable[[Results], Rows]
    in_study: Sequence[str] = ("MLE",)


def _columns(header: Rows, *methods: str) -> Layout:
    in_study = [method for method in methods if method in ("MLE", "Wald 95")]
    return Layout(lambda results: header + _side_by_side(results, *methods), in_study)


def _rows(header: str, labels: dict[str, str]) -> Layout:
    in_study = [method for method in labels if method in ("MLE", "Wald 95")]
    return Layout(lambda results: _split(header) + _labelled(results, labels), in_study)


LAYOUTS = {
    "one row of headings": _columns(
        _split("n,Bias(Bayes),MSE(Bayes),Bias(MLE),MSE(MLE)"), "Bayes", "MLE"
    ),
    "spanning headings": _columns(_split("n,MLE,,Bayes,", ",Bias,MSE,Bias,MSE"), "MLE", "Bayes"),
    "three rows of headings": _columns(
        _split(
            "Table 4: results", ",Bayes,,,,MLE,", ",SEL,,LINEX,,,", "n,Bias,MSE,Bias,MSE,Bias,MSE"
        ),
        *("Bayes", "LINEX", "MLE"),
    ),
    "two intervals": _columns(_split(",HPD,,Wald,", "n,CP,AL,CP,AL"), "HPD", "Wald 95"),
    "two levels": _columns(_split(",90%,,95%,", "n,CP,AL,CP,AL"), "Wald 90", "Wald 95"),
    "estimates and intervals": _columns(
        _split(",MLE,,ACI,,Bayes,,HPD,", "n,Bias,MSE,CP,AL,Bias,MSE,CP,AL"),
        *("MLE", "Wald 95", "Bayes", "HPD"),
    ),
    "a row for each method": _rows("n,Method,Bias,MSE", {"MLE": "MLE", "Bayes": "Bayes"}),
    "rows with no heading": _rows("n,,Bias,MSE", {"LINEX": "LINEX", "MLE": "MLE"}),
    "a row for each interval": _rows("n,Type,CP,AL", {"Wald 95": "Wald", "HPD": "HPD"}),
    "a row for each level": _rows("n,level,CP,AL", {"Wald 90": "0.90", "Wald 95": "0.95"}),
    "a row for each parameter": _rows("n,Parameter,Bias,MSE", {"1/a": "θ", "MLE": "R"}),
    "a row for each scheme": _rows("n,Scheme,Bias,MSE", {"MLE": "complete", "censored": "II"}),
    "a column of failures": Layout(_with_failures),
    "blocks with titles": Layout(lambda results: _blocks(results, _split("n,Bias,MSE"), False)),
    "stacked tables": Layout(lambda results: _blocks(results, _split("n,Bias,MSE"), True)),
    "pairs": Layout(_pairs),
    "one number a row": Layout(_one_number_a_row),
}
