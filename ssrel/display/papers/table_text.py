"""Designs and numbers, as the tables of a paper's chapter write them."""

import pandas as pd

from ssrel.audit.paper import as_text

QUANTITY_NAMES = {"mean": "mean", "mse": "MSE"}

# Fewer digits would hide a difference, and our simulation does not support more.
_LEAST_DIGITS = 3
_MOST_DIGITS = 5


def varying_columns(designs: pd.DataFrame) -> pd.DataFrame:
    """As text, the columns that tell designs apart, or the last two if none does."""
    varies = designs.nunique() > 1
    shown = designs.loc[:, varies] if varies.any() else designs.iloc[:, -2:]
    return shown.map(as_text)


def blank_repeats(designs: pd.DataFrame) -> pd.DataFrame:
    """Designs with each one written on its first row only."""
    same_as_above = (designs == designs.shift()).all(axis="columns")
    return designs.mask(same_as_above, "", axis="index")


def settings_text(design: pd.Series) -> str:
    """A design as "n = 10, m = 30"."""
    return ", ".join(f"{name} = {as_text(value)}" for name, value in design.items())


def shared_settings_text(designs: pd.DataFrame) -> str:
    """The settings that `varying_columns` leaves out, for the table's caption."""
    shared = designs.drop(columns=list(varying_columns(designs)))
    return settings_text(shared.iloc[0])


def like_printed(value: float, printed: str) -> str:
    """Our value in the notation of a printed number, and with about as many digits.

    >>> like_printed(0.012345, "0.0119"), like_printed(0.012345, "1.190E-2")
    ('0.0123', '1.235e-02')
    """
    mantissa, exponent_mark, _ = printed.lower().partition("e")
    significant_digits = mantissa.replace(".", "").lstrip("-0")
    digits = min(max(len(significant_digits), _LEAST_DIGITS), _MOST_DIGITS)
    if exponent_mark:
        return f"{value:.{digits - 1}e}"
    return f"{value:#.{digits}g}"


def column_like_printed(values: pd.Series, printed: pd.Series) -> pd.Series:
    """`like_printed` for each of our values and the printed number beside it."""
    texts = [like_printed(value, text) for value, text in zip(values, printed, strict=True)]
    return pd.Series(texts, values.index)
