"""Verdicts on printed results (`cells`), formulas (`equations`) and conclusions (`claims`)."""

from importlib import import_module
from typing import Any

REPLICATIONS = 20_000
SEED = 1

# What chapters use. Each is loaded on first use, since only formulas need SymPy.
_HOMES = {
    "Departure": "paper",
    "Equation": "paper",
    "PRIOR": "paper",
    "Paper": "paper",
    "Printed": "paper",
    "audit_conclusion": "claims",
    "audit_paper": "cells",
    "audit_table": "own_table.audit_table",
    "judge_equations": "equations",
    "papers": "paper",
    "prior": "paper",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ssrel.audit' has no attribute {name!r}")
    return getattr(import_module(f"ssrel.audit.{_HOMES[name]}"), name)
