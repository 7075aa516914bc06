"""A user's values, flags, counts or labels as numbers, whatever kind of sequence holds them."""

import sys
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from ssrel.core.types import Array, Indices

if TYPE_CHECKING:
    import pandas as pd

# NumPy's codes for kinds of data: integers, unsigned integers, floats, objects and booleans.
_NUMERIC_KINDS = "iufO"
_BOOLEAN_KIND = "b"


def is_series(values: object) -> TypeGuard["pd.Series"]:
    """Whether this is a pandas Series. If pandas has not been loaded, nothing is."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series)


def as_column(values: object, allow_flags: bool = False) -> Array | None:
    """The entries as floats, with NaN for a missing one. None if it is no sequence of numbers."""
    kinds = _NUMERIC_KINDS + _BOOLEAN_KIND if allow_flags else _NUMERIC_KINDS
    try:
        # NumPy's masked arrays misread the private attributes of other libraries' containers.
        plain = values if isinstance(values, list | tuple | np.ndarray) else np.asarray(values)
        column = np.ma.asarray(plain)
        if column.ndim != 1 or column.dtype.kind not in kinds:
            return None
        if column.dtype == object:
            import pandas as pd  # Only its own marks of a missing value, such as NA, need it.

            missing = pd.isna(column.data) | np.ma.getmaskarray(column)
            column = np.ma.masked_array(np.where(missing, 0, column.data), missing)
        return np.ma.filled(column.astype(float), np.nan)
    except (TypeError, ValueError, OverflowError):
        return None


def label_numbers(labels: object) -> Indices | None:
    """A number for each distinct label, and -1 for a missing one. None if it is no sequence."""
    import pandas as pd  # It is slow to load, and most estimates have no labels.

    try:
        column = np.array(labels, object)
        if column.ndim != 1:
            return None
        column[[isinstance(label, str) and not label.strip() for label in column]] = None
        return pd.factorize(column)[0]
    except (TypeError, ValueError):
        return None
