"""A verdict on a paper's conclusion, from paired differences in squared error."""

from collections.abc import Iterable

import pandas as pd

from ssrel.audit import REPLICATIONS, SEED
from ssrel.audit.paper import Estimators, Paper
from ssrel.core.engine.design import Design
from ssrel.core.engine.summary import DECISIVE
from ssrel.core.study.run import measure

# The three conditions under which a conclusion is tested, as results files name them.
AS_STATED, AS_TABULATED, WITHOUT_TRUTH = "as stated", "as the tables suggest", "with the data alone"


def simulate_all(
    designs: Iterable[Design], estimators: Estimators, replications: int, seed: int
) -> pd.DataFrame:
    """The engine's measures for many designs, each row with its design."""
    frames = [
        measure(design, estimators, replications, seed, confidence_level=None).assign(design=design)
        for design in designs
    ]
    return pd.concat(frames, ignore_index=True).drop(columns=["coverage", "coverage_se"])


def judge_conclusion(paper: Paper, results: pd.DataFrame) -> dict[str, object]:
    """In how many designs the paper's winner is best, is beaten, or cannot be told apart.

    `results` is a study's table, with the paper's symbols among its columns.
    """
    winners = results[results.estimator == list(map(paper.winner, results.to_dict("records")))]
    best = int(winners.best.sum())
    beaten = int((winners.mse_minus_lowest > DECISIVE * winners.mse_minus_lowest_se).sum())
    if best and best == len(winners):
        verdict = "holds"
    elif beaten:
        verdict = "holds in part" if best else "fails"
    else:
        verdict = "holds where decided" if best else "undecided"
    return {
        "verdict": verdict,
        "best": best,
        "beaten": beaten,
        "undecided": len(winners) - best - beaten,
        "efficiency": winners.efficiency.median(),
    }


def audit_conclusion(
    paper: Paper, replications: int = REPLICATIONS, seed: int = SEED
) -> pd.DataFrame:
    """The verdict on a paper's conclusion over its printed designs, under three conditions."""
    rows = paper.printed.rows.assign(design=paper.printed.designs).drop_duplicates()
    conditions = {
        AS_STATED: paper.printed.stated,
        AS_TABULATED: paper.with_departures,
        WITHOUT_TRUTH: paper.data_alone,
    }
    return pd.DataFrame(
        {"condition": condition}
        | judge_conclusion(paper, simulate_all(rows.design, each, replications, seed).merge(rows))
        for condition, each in conditions.items()
    )
