"""What the reader gives back: a censored sample, and where it came from."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Array
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.readers.cells.table import Texts
from ssrel.readers.request import SampleRequest


class StatedStatistics(NamedTuple):
    """All that a file says of a sample whose values it does not list."""

    mean: float
    sd: float
    n: float


class SampleStart(NamedTuple):
    """The first cells of a sample. Two samples that start alike are the same measurements."""

    path: Path
    sheet: str
    row_number: int
    columns: tuple[int, ...]


class SampleOrigin(NamedTuple):
    """Where a sample came from."""

    start: SampleStart
    units: list[str]  # from headings, cells and rows of units; "" where one of them names none
    first_rows: list[list[str]]  # under a row of headings, each beside what was made of it


@dataclass(frozen=True, eq=False)
class FileSample:
    """A sample as its file gives it.

    `as_read` is in the order of the file, which record values need, and may still be unfit for
    estimation: it may have a single value, say. `checked` gives the sample to estimate from.
    """

    request: SampleRequest
    origin: SampleOrigin
    as_read: CensoredSample  # with no entries if the file states only statistics
    statistics: StatedStatistics | None = None
    # The sample if 1 marks a failure and not a run-out, where the flags' heading leaves that open.
    with_flags_reversed: CensoredSample | None = None
    batches: Texts | None = None  # the label of each entry of `as_read`, if --batch names them

    @property
    def name(self) -> str:
        """The name by which the sample was asked for."""
        return self.request.name

    def reversed_if_in_doubt(self) -> "FileSample":
        """The sample under the other reading of its flags, if they allow one."""
        if self.with_flags_reversed is None:
            return self
        return replace(self, as_read=self.with_flags_reversed, with_flags_reversed=self.as_read)

    def checked(self, records: str | None = None) -> CensoredSample:
        """The sample, checked and sorted. With `records`, it holds "upper" or "lower" records."""
        if self.statistics:
            if records:
                raise InputError(
                    f"--records needs the values of {self.name!r}, not their statistics"
                )
            return CensoredSample.summarised(self.name, *self.statistics)
        sample = self.as_read
        return CensoredSample.checked(
            self.name,
            sample.low,
            rows=sample.places,
            counts=sample.counts if self.request.count_column else None,
            up_to=None if np.array_equal(sample.low, sample.high) else sample.high,
            records=records,
            batch=self.batches,
        )


def written_values(sample: CensoredSample) -> Array:
    """The number in each row of the file: a value, a limit, or the lower end of an interval."""
    return np.where(np.isinf(sample.low), sample.high, sample.low)
