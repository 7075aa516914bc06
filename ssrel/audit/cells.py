"""A verdict on each cell: one number that a paper prints, for one estimator at one design.

`audit_cells` takes the steps in order, and each step is a file of `rules/`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ssrel.audit.paper import Paper
from ssrel.audit.procedures import REPLICATIONS, SEED, STATED, Departure, as_stated
from ssrel.audit.rules.attribution import Attribution
from ssrel.audit.rules.consistency_checks import oddities
from ssrel.audit.rules.printed_cells import describe_cells
from ssrel.audit.rules.recomputation import RunSettings, recompute
from ssrel.audit.rules.tolerances import CellTests
from ssrel.audit.rules.verdicts import VERDICTS, CellVerdicts
from ssrel.core.engine.protocol import DEFAULT_RESAMPLES, Design
from ssrel.core.io.checks import check_choice


@dataclass(frozen=True)
class Audit:
    """The verdict on each printed result, and the evidence for each procedure.

    The manual's page on auditing describes every column.

    Attributes
    ----------
    cells
        A row for each printed result, with its `verdict`.
    departures
        A row for each departure, with the counts of the cells that it accounts for.
    threshold
        The number of standard errors that a tolerance allows.
    stated
        Like a row of `departures`, for the method as stated.
    notes
        For a user's table, what was left out or assumed in reading it.
    left_out
        How many of its printed results are not among the `cells`.

    Examples
    --------
    >>> from ssrel import audit
    >>> result = audit.audit_paper(audit.papers()["inverse-chen"], replications=100)
    >>> len(result.cells), round(result.threshold, 2)
    (288, 3.75)
    """

    cells: pd.DataFrame
    departures: pd.DataFrame
    threshold: float
    stated: Mapping[str, object] = field(default_factory=dict)
    # By a procedure's name, the columns that `under` adds.
    _values: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()
    left_out: int = 0

    def under(self, departure: str) -> pd.DataFrame:
        """The cells that a departure covers, with what it gives for each.

        Parameters
        ----------
        departure
            Its name, or "as stated".

        Returns
        -------
        pandas.DataFrame
            Those rows of `cells`, with the departure's `value`, its standard error `value_se`,
            and whether the printed number `fits` it.

        Examples
        --------
        >>> from ssrel import audit
        >>> result = audit.audit_paper(audit.papers()["inverse-chen"], replications=100)
        >>> list(result.under("as stated"))[-3:]
        ['value', 'value_se', 'fits']
        """
        values = self._values[check_choice("departure", departure, self._values)]
        cells = self.cells.assign(**values)
        return cells[cells.value.notna()]

    @property
    def headline(self) -> str:
        """The count of each verdict, with the cells whose fit proves little counted apart.

        Returns
        -------
        str
            One line of text.

        Examples
        --------
        >>> from ssrel import audit
        >>> audit.audit_paper(audit.papers()["inverse-chen"], replications=100).headline
        '288 cells: ... reproduced ..., ... explained..., ... misprint, ... unexplained'
        """
        counts = []
        for verdict in VERDICTS:
            cells = self.cells[self.cells.verdict == verdict]
            counts.append(f"{len(cells):,} {verdict}{_reservations(cells, verdict)}")
        others = f"; {self.left_out:,} more not audited" if self.left_out else ""
        return f"{len(self.cells):,} cells: {', '.join(counts)}{others}"


def _reservations(cells: pd.DataFrame, verdict: str) -> str:
    """In brackets, how many of the cells with this verdict prove little. None is counted twice."""
    reasons = {}
    if verdict == "reproduced":
        reasons["perhaps by chance"] = cells.by_chance
    elif verdict == "explained":
        reasons["only by a weak test"] = cells.loose
        reasons["by a doubted departure"] = cells.doubted & ~cells.loose
    parts: list[str] = []
    for reason, applies in reasons.items():
        if applies.any():
            of_them = "" if parts else " of them"
            parts.append(f"{applies.sum():,}{of_them} {reason}")
    return f" ({', '.join(parts)})" if parts else ""


def audit_cells(
    table: pd.DataFrame,
    designs: Sequence[Design],
    procedures: Sequence[Departure],
    replications: int = REPLICATIONS,
    seed: int = SEED,
    *,
    shared_samples: bool = True,
    confidence_level: float | None = None,
    resamples: int = DEFAULT_RESAMPLES,
    searched: bool = False,
) -> Audit:
    """Judge a table with the columns table, quantity, estimator and printed (as text).

    `designs` has an entry for each row. The first procedure is the method as stated, and the others
    are departures from it. With `shared_samples`, the estimators of one printed row are taken to
    have seen the same samples. `confidence_level` and `resamples` are those of any intervals.
    With `searched`, nobody has declared the departures, so they must pass `rules.refutation` too.
    """
    cells = describe_cells(table, designs)
    settings = RunSettings(replications, seed, confidence_level, resamples)
    tests = CellTests(cells, procedures, recompute(cells, procedures, settings))
    attribution = Attribution(cells, procedures, tests, shared_samples, searched)
    verdicts = CellVerdicts(cells, procedures, tests, attribution)

    judged = table.reset_index(drop=True).assign(
        recomputed=tests.value[STATED],
        se=tests.se[STATED],
        verdict=verdicts.verdict,
        explanation=verdicts.explanations(),
        expected=verdicts.expected,
        loose=verdicts.loose,
        failed_share=tests.recomputed.failed_share[STATED],
        oddities=oddities(cells, verdicts.reproduced, verdicts.copy_of),
        by_chance=verdicts.by_chance,
        compared_with=verdicts.compared_with,
        difference_off=np.where(verdicts.reproduced, np.nan, verdicts.difference_off),
        doubted=verdicts.doubted,
    )
    stated, *departures = verdicts.evidence()
    values = {}
    for place, procedure in enumerate(procedures):
        values[procedure.name] = pd.DataFrame(
            {
                "value": tests.value[place],
                "value_se": tests.se[place],
                "fits": attribution.fits[place],
            }
        )
    by_departure = pd.DataFrame(departures, columns=list(stated))
    return Audit(judged, by_departure, tests.threshold, stated, values)


def audit_paper(paper: Paper, replications: int = REPLICATIONS, seed: int = SEED) -> Audit:
    """Judge every printed result of one of the book's papers.

    Parameters
    ----------
    paper
        The paper, as its chapter declares it.
    replications, seed
        Those of the audit's own simulation. Fewer replications widen the tolerances.

    Returns
    -------
    Audit
        The verdicts, in the order of `paper.printed.table`.

    Examples
    --------
    >>> from ssrel import audit
    >>> result = audit_paper(audit.papers()["inverse-chen"], replications=100)
    >>> result.cells.loc[0, ["estimator", "verdict"]].tolist()
    ['MLE', 'explained']
    """
    printed = paper.printed
    procedures = [as_stated(printed.stated), *paper.departures]
    return audit_cells(printed.table, printed.designs, procedures, replications, seed)
