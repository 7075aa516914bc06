"""`ssrel.show`: the figures and tables that the papers' chapters have in common."""

from ssrel.display.audit_plots import curves, verdict_bars
from ssrel.display.studies import advice, claim, results, study
from ssrel.display.verdicts import cell, counts, departure, headline, ledger, verdicts

__all__ = [
    "advice",
    "cell",
    "claim",
    "counts",
    "curves",
    "departure",
    "headline",
    "ledger",
    "results",
    "study",
    "verdict_bars",
    "verdicts",
]
