# TRANSITIONAL: formulas.parser -> formulas.parsing.parser
from ssrel.formulas.parsing.parser import FUNCTIONS, parse  # noqa: F401
