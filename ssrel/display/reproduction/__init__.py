"""The sections that every paper's chapter has in common, each a function of a `Reproduction`."""

from ssrel.display.reproduction.comparison import conclusion, ledger, printed_tables, summary
from ssrel.display.reproduction.results import Reproduction
from ssrel.display.reproduction.simulation import (
    advice,
    check_closed_form,
    distributions,
    exact,
    study,
)

__all__ = [
    "Reproduction",
    "advice",
    "check_closed_form",
    "conclusion",
    "distributions",
    "exact",
    "ledger",
    "printed_tables",
    "study",
    "summary",
]
