"""A verdict on a paper's conclusion, from paired differences in squared error."""

from collections.abc import Iterable

import pandas as pd

from ssrel.audit import REPLICATIONS, SEED
from ssrel.audit.paper import Estimators, Paper
from ssrel.simulation.design import Design
from ssrel.simulation.engine import measure
from ssrel.simulation.summary import DECISIVE

AS_TABULATED, WITHOUT_TRUTH = "as the tables suggest", "with the data alone"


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
    """In how many designs the paper's winner is best, is beaten, or cannot be told apart."""
    winners = results[results.estimator == results.design.map(paper.winner)]
    best = int(winners.best.sum())
    beaten = int((winners.mse_minus_lowest > DECISIVE * winners.mse_minus_lowest_se).sum())
    if best == len(winners):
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
    """The conclusion over all the paper's designs, under both conditions."""
    designs = dict.fromkeys(paper.table()[1])
    return pd.DataFrame(
        {"condition": condition}
        | judge_conclusion(paper, simulate_all(designs, estimators, replications, seed))
        for condition, estimators in (
            (AS_TABULATED, paper.tabulated),
            (WITHOUT_TRUTH, paper.usable),
        )
    )
