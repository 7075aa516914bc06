"""Verdicts on a paper: on its formulas, on each number in its tables, and on its conclusion.

Read the files in this order.

- `paper`: what a paper's chapter declares.
- `procedures`: the method as the text states it, and the departures from it.
- `printed_formulas`: the verdict on a formula, which `printed_latex` reads as the paper prints it.
- `cells`: the verdict on each printed number. Its statistical tests are in `rules/`.
- `claims`: the verdict on a conclusion.
- `own_table/`: the audit of a table that a user brings.

Two more serve the chapters. `priors` reads their parameter `prior`, and `chapters` finds the book's
notebooks and runs their cells without Jupyter.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "PRIOR",
    "Departure",
    "Equation",
    "Paper",
    "Printed",
    "audit_conclusion",
    "audit_paper",
    "audit_table",
    "judge_equations",
    "papers",
    "prior",
]

# The module that defines each public name. It is imported when the name is first used, so that
# only the audit of a formula loads SymPy, and only that of a user's table loads the file readers.
_MODULE_OF = {
    "PRIOR": "ssrel.audit.priors",
    "Departure": "ssrel.audit.procedures",
    "Equation": "ssrel.audit.paper",
    "Paper": "ssrel.audit.paper",
    "Printed": "ssrel.audit.paper",
    "audit_conclusion": "ssrel.audit.claims",
    "audit_paper": "ssrel.audit.cells",
    "audit_table": "ssrel.audit.own_table.audit_table",
    "judge_equations": "ssrel.audit.printed_formulas",
    "papers": "ssrel.audit.paper",
    "prior": "ssrel.audit.priors",
}

if TYPE_CHECKING:
    # The same names, for type checkers and editors, which do not run `__getattr__`.
    from ssrel.audit.cells import audit_paper
    from ssrel.audit.claims import audit_conclusion
    from ssrel.audit.own_table.audit_table import audit_table
    from ssrel.audit.paper import Equation, Paper, Printed, papers
    from ssrel.audit.printed_formulas import judge_equations
    from ssrel.audit.priors import PRIOR, prior
    from ssrel.audit.procedures import Departure
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'ssrel.audit' has no attribute {name!r}")
        return getattr(import_module(_MODULE_OF[name]), name)
