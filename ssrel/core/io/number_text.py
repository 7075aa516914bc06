"""What counts as a number in a study file, a formula or a cell that ssrel writes."""

import re

# The possessive `++` never gives digits back, so a long run of them is matched in linear time.
NUMBER_PATTERN = r"[-+]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_NUMBER = re.compile(NUMBER_PATTERN)


def is_number_text(text: str) -> bool:
    """Whether the whole text is a number such as -3, 2.5, .5 or 1e-6."""
    return _NUMBER.fullmatch(text) is not None
