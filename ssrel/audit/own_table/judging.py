"""The verdicts on the results that have been placed in the study.

They are first judged by the study alone. If cells miss by more than bad luck would explain, they
are judged again with the common errors as departures.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ssrel.audit.cells import Audit, audit_cells
from ssrel.audit.own_table.common_errors import common_errors
from ssrel.audit.own_table.labels.usual_words import DEFINITIONS, INTERVAL_QUANTITIES, READINGS
from ssrel.audit.own_table.layout.printed_numbers import plain_numbers
from ssrel.audit.own_table.left_out import LeftOut
from ssrel.audit.own_table.placing import PlacedResult
from ssrel.audit.procedures import Departure, Method, as_stated
from ssrel.core.engine.job import Job
from ssrel.core.io.errors import InputError

# A judgement: a correct table has a near miss now and then, but hardly one that is half as
# large again as the Monte Carlo error that a tolerance allows.
CLEAR_MISS = 1.5
LEAST_SHARE_FOR_READING = 0.5  # a judgement: a wrong meaning hardly fits half of the cells
NOTABLE_FAILED_SHARE = 0.01  # a judgement: this many failed replications could move a result


def _telling_misses(audit: Audit, results: Sequence[PlacedResult]) -> pd.DataFrame:
    """The cells that are not reproduced, unless that may be luck alone.

    It may be, unless one cell misses clearly, or cells miss at two designs.
    """
    missed = audit.cells[audit.cells.verdict != "reproduced"]
    errors = (missed.printed.astype(float) - missed.recomputed).abs()
    one_misses_clearly = (errors > CLEAR_MISS * audit.threshold * missed.se).any()
    designs_missed = {str(results[cell].design.columns) for cell in missed.index}
    return missed if one_misses_clearly or len(designs_missed) > 1 else missed[:0]


def _read_as(results: Sequence[PlacedResult], readings: Mapping[str, str]) -> list[PlacedResult]:
    return [
        result._replace(quantity=readings.get(result.quantity, result.quantity))
        for result in results
    ]


def _share_reproduced(audit: Audit, chosen: Sequence[bool]) -> float:
    verdicts = audit.cells.verdict[list(chosen)]
    return float((verdicts == "reproduced").mean()) if len(verdicts) else 1.0


@dataclass(frozen=True)
class Judge:
    """Judges the results of one table. It adds to `left_out` and to `notes` as it goes."""

    job: Job
    replications: int
    shared_samples: bool
    decimal: str | None
    left_out: LeftOut
    notes: list[str]

    def judge(self, results: Sequence[PlacedResult]) -> tuple[Audit, Sequence[PlacedResult]]:
        """The audit, and the results that it has a row for."""
        if not results:
            methods = ", ".join([*self.job.estimators, *self.job.intervals])
            refusal = f"no result can be audited against this study of {methods}"
            raise InputError("; ".join([refusal, *self.left_out.notes()]))
        audit, read = self._best_reading(results)
        has_no_value = audit.cells.failed_share == 1
        if has_no_value.any():
            return self.judge(self._with_values(results, list(has_no_value)))

        misses = _telling_misses(audit, results)
        # A lone misprint, in a row and a column that fit, is not the work of an unknown setting.
        unexplained = misses.index[misses.verdict != "misprint"]
        doubts = {doubt for cell in unexplained for doubt in results[cell].doubts}
        if doubts:
            return self.judge(self._without(results, doubts))

        self._note_readings(results, read)
        results = read
        self._note_failures(audit.cells, results)
        if misses.empty:  # What may be bad luck casts no doubt on the cells beside it.
            return replace(audit, cells=audit.cells.assign(by_chance=False)), results
        designs = list(dict.fromkeys(result.design for result in results))
        suspects = list(misses.estimator.unique())
        errors = common_errors(designs, self._stated(results), suspects, self.job.replications)
        return self._audit(results, list(errors)), results

    def _best_reading(self, results: Sequence[PlacedResult]) -> tuple[Audit, list[PlacedResult]]:
        """The audit by the study alone, and the results with the quantities that it took.

        A heading such as ABias has its likeliest meaning, unless another fits the table better.
        That must fit half of its cells, and the one meaning then serves the whole table.
        """
        chosen = {heading: readings[0] for heading, readings in READINGS.items()}
        audit = self._audit(_read_as(results, chosen), departures=[])
        for heading, readings in READINGS.items():
            under = [result.quantity == heading for result in results]
            for reading in readings[1:]:
                share = _share_reproduced(audit, under)
                if share < 1:
                    other = self._audit(_read_as(results, chosen | {heading: reading}), [])
                    other_share = _share_reproduced(other, under)
                    if other_share > share and other_share >= LEAST_SHARE_FOR_READING:
                        audit = other
                        chosen[heading] = reading
        return audit, _read_as(results, chosen)

    def _note_readings(self, results: Sequence[PlacedResult], read: Sequence[PlacedResult]) -> None:
        taken = {old.quantity: new.quantity for old, new in zip(results, read, strict=True)}
        for heading, readings in READINGS.items():
            # AE and RMSE seldom have their other meaning, so they need no note without it.
            is_plain = heading in ("ae", "rmse") and taken.get(heading) == readings[0]
            if heading in taken and not is_plain:
                others = [DEFINITIONS[name] for name in readings if name != taken[heading]]
                self.notes.append(
                    f"{heading!r} is read as {DEFINITIONS[taken[heading]]}; it may also "
                    f"mean {', or '.join(others)}, which fits no better"
                )

    def _stated(self, results: Sequence[PlacedResult]) -> dict[str, Method]:
        return {**self.job.estimators, **{result.label: result.method for result in results}}

    def _table(self, results: Sequence[PlacedResult]) -> pd.DataFrame:
        table = pd.DataFrame(
            {
                "row": result.printed.row,
                "heading": result.printed.heading,
                "text": result.printed.text,
                "table": result.table,
                "quantity": result.quantity,
                "estimator": result.label,
            }
            for result in results
        )
        printed = plain_numbers(table, self.decimal, self.notes)
        return table[["table", "quantity", "estimator"]].assign(printed=printed)

    def _audit(self, results: Sequence[PlacedResult], departures: Sequence[Departure]) -> Audit:
        job = self.job
        has_intervals = any(result.quantity in INTERVAL_QUANTITIES for result in results)
        return audit_cells(
            self._table(results),
            [result.design for result in results],
            [as_stated(self._stated(results), job.replications), *departures],
            self.replications,
            job.seed,
            shared_samples=self.shared_samples,
            confidence_level=job.confidence_level if has_intervals else None,
            resamples=job.resamples,
            searched=True,
        )

    def _without(self, results: Sequence[PlacedResult], doubts: set[str]) -> list[PlacedResult]:
        """Leave out all that these columns and titles may describe, whether it fits or not."""
        kept = []
        for result in results:
            if own := [doubt for doubt in result.doubts if doubt in doubts]:
                reason = (
                    f"not all of these fit the study, and {own[0]}, which is not understood, may "
                    "be why; put what it says into the study, and then delete it from the table"
                )
                self.left_out.add(result.printed, reason)
            else:
                kept.append(result)
        return kept

    def _with_values(
        self, results: Sequence[PlacedResult], has_no_value: Sequence[bool]
    ) -> list[PlacedResult]:
        """A verdict would be unfair where our own run has no value."""
        for result in itertools.compress(results, has_no_value):
            what = f"the {result.quantity} of {result.label} for {result.target}"
            self.left_out.add(result.printed, f"{what} has no value in any of our replications")
        return [result for result, lacks in zip(results, has_no_value, strict=True) if not lacks]

    def _note_failures(self, cells: pd.DataFrame, results: Sequence[PlacedResult]) -> None:
        """A verdict is weak where our own run often fails."""
        cell = int(cells.failed_share.idxmax())
        worst, share = results[cell], cells.failed_share[cell]
        result = f"row {worst.printed.row}: the {worst.quantity} of {worst.label}"
        if share > NOTABLE_FAILED_SHARE:
            self.notes.append(
                f"{result} leaves out {share:.0%} of our replications, which failed; "
                "the paper may have treated those otherwise"
            )
