"""The first release's names for the papers, which today are defined by their chapters."""

import pandas as pd

from ssrel.audit.chapters import CHAPTERS
from ssrel.audit.paper import Paper, papers
from ssrel.audit.printed_formulas import judge_equations


def audit_equations(paper: Paper) -> pd.DataFrame:
    """The verdict on each of a paper's formulas."""
    return judge_equations(paper.equations)


def __getattr__(name: str) -> object:
    """These two run a chapter's cells, which takes seconds, so they wait until they are used."""
    if name == "PAPERS":
        return papers()
    if name == "WITH_TRUE_PILOT":
        return CHAPTERS["generalized-exponential"].run("audit")["with_true_pilot"]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
