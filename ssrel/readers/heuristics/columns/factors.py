"""Whether the rows are pooled over a factor, such as a temperature, that affects the values.

That is tested by a one-way analysis of variance within each sample. The p-values of k samples are
combined by Fisher's method: if the factor has no effect, then -2 (ln p_1 + ... + ln p_k) is
chi-squared on 2k degrees of freedom. The factors of a table share one chance of a false alarm.

References
----------
Fisher, R. A. (1932). Statistical Methods for Research Workers, 4th edition. Oliver and Boyd.
"""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ssrel.core.types import Array, Indices
from ssrel.readers.cells.numerals import is_number
from ssrel.readers.cells.table import ColumnLevels, Stake, Table, listing
from ssrel.readers.heuristics.columns.headings import (
    describes_specimens,
    may_name_batches,
    names_batches,
    names_condition,
)
from ssrel.readers.request import SampleRequest

# A factor has few levels, each with several rows. Numbers need more, or they are measurements.
MOST_LEVELS = 12
LEAST_ROWS_PER_LEVEL = 2
LEAST_ROWS_PER_NUMERIC_LEVEL = 3

FALSE_ALARMS_PER_TABLE = 0.01  # how often factors that have no effect may draw a warning
# A weaker sign is told in the note. It is enough for a warning of a condition of the test.
P_VALUE_OF_WEAK_SIGN = 0.05
# A factor that leaves this share of the variance unexplained does not matter, however sure it is.
NEGLIGIBLE_WITHIN_SHARE = 0.99


class Factor(NamedTuple):
    """A column of a few levels, with a p-value for its effect on each sample."""

    column: int
    labels: list[str]
    p_values: list[float]

    @property
    def p_value(self) -> float:
        """The p-value for its effect on all of the samples together."""
        # Unlike np.log, xlogy takes a p-value of 0 without a warning.
        chi_squared = -2 * special.xlogy(1, self.p_values).sum()
        return float(special.chdtrc(2 * len(self.p_values), chi_squared))


def may_be_factor(levels: ColumnLevels) -> bool:
    """Whether a column has a few levels with several rows each. Its effect is then tested."""
    level_count = len(levels.labels)
    if not 1 < level_count <= MOST_LEVELS:
        return False
    is_numeric = all(map(is_number, levels.labels))
    rows_per_level = LEAST_ROWS_PER_NUMERIC_LEVEL if is_numeric else LEAST_ROWS_PER_LEVEL
    return len(levels.codes) >= rows_per_level * level_count


def anova_p_value(codes: Indices, values: Array) -> float:
    """The p-value of the F test for equal means, or 1 if the levels explain next to nothing.

    Positive values are compared by their logarithms, as strengths and lives are often skewed.
    """
    if values.min() > 0:
        values = np.log(values)
    sizes = np.bincount(codes)
    means = np.bincount(codes, values) / sizes
    within = ((values - means[codes]) ** 2).sum()
    total = ((values - values.mean()) ** 2).sum()
    if not within < NEGLIGIBLE_WITHIN_SHARE * total:
        return 1.0
    # With equal means, within / total has a beta distribution with half of each freedom.
    freedom_within = len(values) - len(sizes)
    freedom_between = len(sizes) - 1
    return float(special.betainc(freedom_within / 2, freedom_between / 2, within / total))


def report_factors(table: Table, factors: Sequence[Factor], request: SampleRequest) -> None:
    """Warn of each factor with an evident effect, and note the others.

    For an allowable load, one that may be batches draws a warning with no test, which would have
    little power.
    """
    needs_batches = request.for_allowable and not request.batch_column
    for factor in factors:
        name, heading = table.column_name(factor.column), table.heading(factor.column)
        if request.for_allowable and names_batches(heading):
            continue  # `batches` speaks of these, whether or not they differ
        is_expected = names_condition(heading)
        level = P_VALUE_OF_WEAK_SIGN if is_expected else FALSE_ALARMS_PER_TABLE / len(factors)
        if factor.p_value <= level:
            table.warn(
                Stake.POOLING,
                f"the column {name} is not used, but the values differ between its "
                f"{listing(factor.labels)}, which are pooled; "
                + _advice(heading or "HEADING", factor.labels, needs_batches),
            )
            continue
        as_batches = f"if its levels are batches, give --batch {shlex.quote(heading or 'HEADING')}"
        if needs_batches and may_name_batches(heading):
            table.warn(
                Stake.POOLING,
                f"the allowable load pools {listing(factor.labels)} under {name}, and may be too "
                f"high; {as_batches}",
            )
            continue
        note = f"the rows are pooled over {name}"
        if factor.p_value <= P_VALUE_OF_WEAK_SIGN:
            note += f", which may matter (p = {factor.p_value:.2g})"
        table.notes.append(f"{note}; {as_batches}" if needs_batches else note)


def _advice(heading: str, labels: list[str], needs_batches: bool) -> str:
    """What to do about a factor. Keeping one batch would hide the variation between them."""
    batch = f"--batch {shlex.quote(heading)}"
    if names_batches(heading):
        return (
            f"the confidence limits are then too narrow; --allowable with {batch} allows for that"
        )
    where = shlex.quote(f"{heading}={labels[0]}")
    advice = f"if they are different conditions of test, keep one with --where {where}"
    if needs_batches and may_name_batches(heading):
        return (
            f"if they are batches, give {batch}; if they are conditions of test, analyse each apart"
        )
    if needs_batches:
        advice = f"if they are batches, give {batch}; {advice}"
    if len(labels) == 2 and not describes_specimens(heading):
        advice += "; run-outs take --censored, and values below a limit --left-censored"
    return advice
