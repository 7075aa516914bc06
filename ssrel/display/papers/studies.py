"""A paper's study on its page: who beats the MLE, the paper's claim, and what to use."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ssrel.audit.claims import AS_STATED, AS_TABULATED, WITHOUT_TRUTH, judge_conclusion
from ssrel.audit.paper import Paper, as_text
from ssrel.core.engine.summary import DECISIVE
from ssrel.display import page
from ssrel.display.papers.plots import LEAST_RATIO, mse_ratios

CONDITIONS = {
    AS_STATED: "as stated",
    AS_TABULATED: "with the departures",
    WITHOUT_TRUTH: "with the data alone",
}


def varying(designs: pd.DataFrame) -> pd.DataFrame:
    """As text, the columns that tell designs apart, or the last two if none does."""
    differs = designs.nunique() > 1
    return (designs.loc[:, differs] if differs.any() else designs.iloc[:, -2:]).map(as_text)


def once(designs: pd.DataFrame) -> pd.DataFrame:
    """Designs with each one written on its first row only."""
    return designs.mask((designs == designs.shift()).all(axis="columns"), "", axis="index")


def _against_mle(results: pd.DataFrame) -> pd.DataFrame:
    margin = DECISIVE * results.mse_minus_mle_se
    rivals = results.assign(
        better=results.mse_minus_mle < -margin, worse=results.mse_minus_mle > margin
    )[results.estimator != "MLE"]
    return rivals.groupby("estimator", sort=False).agg(
        better=("better", "sum"),
        worse=("worse", "sum"),
        designs=("mse", "size"),
        failed=("failed", "sum"),
        gain=("efficiency", lambda efficiency: 1 - 1 / efficiency.max()),
    )


def study(
    results: pd.DataFrame, symbols: Sequence[str], colours: Mapping[str, str], title: str
) -> None:
    """A study's MSEs beside the MLE's as a figure, with the full table folded beneath it.

    `symbols` are the columns that make a design, and `colours` gives a label its key in
    `plots.ESTIMATOR_COLOURS`.
    """
    record = _against_mle(results)
    wins = ", ".join(f"{label} at {count}" for label, count in record.better.items() if count)
    point = f"the MLE is beaten by {wins}" if wins else "the MLE is beaten at none"
    small = f" A triangle marks a ratio below {LEAST_RATIO:g}."
    page.figure(
        mse_ratios({"": results}, colours),
        f"{title}: of the {record.designs.max()} designs, {point}. Each dot is one design."
        + small * bool((results.efficiency > 1 / LEAST_RATIO).any()),
        "For each estimator, a row of dots that give its MSE over the MLE's on a log scale.",
    )
    if failed := ", ".join(f"{n:,} of {label}" for label, n in record.failed.items() if n):
        page.say(f"Some estimates failed, and the measures leave them out: {failed}.")
    study_table(results, symbols, title)
    if "exact_mse" in results:
        exact_risks(results)


def study_table(results: pd.DataFrame, symbols: Sequence[str], title: str) -> None:
    """A study's main measures at every design, folded."""
    names = {"mse": "MSE", "mse_se": "its error", "exact_mse": "exact MSE"}
    measures = results.filter(["estimator", "mean", *names]).rename(columns=names)
    table = pd.concat([once(varying(results[list(symbols)])), measures], axis="columns")
    page.table(table.dropna(axis="columns", how="all"), f"{title}: every design.", folded=True)


def exact_risks(results: pd.DataFrame) -> None:
    """Test a study's simulated and exact values for the MLE, each by the other."""
    # Elsewhere the errors are so skewed that a simulated standard error is no yardstick.
    large = results.filter(regex="_size$").apply(pd.to_numeric, errors="coerce").min(axis=1) >= 10
    regular = results[
        (results.estimator == "MLE")
        & results.R.between(0.01, 0.99)
        & large
        & (results.replications >= 2000)
    ].dropna(subset="exact_mse")
    if len(regular):
        gaps = [(regular[q] - regular[f"exact_{q}"]) / regular[f"{q}_se"] for q in ("mean", "mse")]
        worst = pd.concat(gaps).abs().max()
        page.require(
            worst <= 6,
            f"The MLE's simulated and exact values agree, to within {worst:.1f} standard errors.",
        )


def claim(
    paper: Paper, stated: pd.DataFrame, with_departures: pd.DataFrame, data_alone: pd.DataFrame
) -> None:
    """The verdict on a paper's conclusion, from the results of its three studies."""
    printed = set(paper.printed.keys(paper.printed.rows))
    whole = printed <= set(paper.printed.keys(stated))
    titles = list(CONDITIONS.values())
    if paper.own_prior:
        titles[0] = "with your prior, not the paper's"
    verdicts = pd.DataFrame(
        {"estimators": title}
        | judge_conclusion(paper, run[paper.printed.keys(run).isin(printed)] if whole else run)
        for title, run in zip(titles, (stated, with_departures, data_alone), strict=True)
    )
    where = "the paper's designs" if whole else "this run's designs, which are not the paper's set"
    page.table(
        verdicts.drop(columns="efficiency"),
        f"The claim that {paper.conclusion}. The counts are of {where}.",
    )


def advice(data_alone: pd.DataFrame) -> None:
    """Say which estimator the results with the data alone support."""
    record = _against_mle(data_alone)
    wins = record[record.better > 0]
    if wins.empty:
        page.say(
            "With the data alone, no estimator here is shown to beat the MLE. **Use the MLE.**"
        )
        return
    gains = "\n".join(
        f"- {row.Index} beats it at {row.better} of the {row.designs} designs, and loses at "
        f"{row.worse}. Its MSE is at most {row.gain:.1%} lower."
        for row in wins.itertuples()
    )
    safe = " or ".join(wins.index[(wins.worse == 0) & (wins.failed == 0)])
    verdict = (
        f"At designs like these **use {safe}**, which never loses to the MLE."
        if safe
        else "None of them is free of losses or failures, so **the MLE is the safe choice.**"
    )
    page.say(f"With the data alone, the MLE can be beaten.\n\n{gains}\n\n{verdict}")


def results(paper: Paper, stated: pd.DataFrame, data_alone: pd.DataFrame) -> None:
    """Mark two studies as the chapter's CSV, with the printed values where there are any."""
    printed = paper.printed
    cells = printed.table.assign(key=printed.keys(printed.rows))
    values = cells.set_index(["key", "estimator", "quantity"]).printed.to_dict()
    keys = list(zip(printed.keys(stated), stated.estimator, strict=True))
    beside = {
        f"printed_{quantity}": [values.get((*key, quantity)) for key in keys]
        for quantity in ("mean", "mse")
        if not paper.own_prior and set(cells.key) & {key for key, _ in keys}
    }
    both = [stated.assign(methods=AS_STATED, **beside), data_alone.assign(methods=WITHOUT_TRUTH)]
    table = pd.concat(both, ignore_index=True)
    first = [*printed.symbols, "methods", "estimator"]
    page.results(table[first + [name for name in table if name not in first]])
