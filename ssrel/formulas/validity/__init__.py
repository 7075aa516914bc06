"""Whether a formula is a distribution function on its support, and the remedy if it is not.

Read the files in this order:

faults.py        tracing a formula, to find a point at which it fails
trial_values.py  values at which to try a formula before any are given
supports.py      the support on which it would be a distribution function
checks.py        the error that says both
"""

from ssrel.formulas.validity.checks import check_distribution, check_valid_somewhere
from ssrel.formulas.validity.faults import is_distribution
from ssrel.formulas.validity.supports import suitable_support

__all__ = ["check_distribution", "check_valid_somewhere", "is_distribution", "suitable_support"]
