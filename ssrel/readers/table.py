"""A table's headings and cells, held so that a rule can test a million rows at once."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import Row, plain

BLANK, STORED = 0, 1

_UNIT = re.compile(r"^# ?| ?[(\[][^(\[]*[)\]]$")


def listing(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    shown = list(items)
    first = (repr(str(x)[:60]) if isinstance(x, str) else str(x) for x in shown[:12])
    return ", ".join(first) + f" and {len(shown) - 12:,} more" * (len(shown) > 12)


def written(number: float) -> str:
    """The shortest text that gives this number back."""
    return repr(float(number)).removesuffix(".0")


def spelling(row: Row, name: str) -> list[int]:
    """The cells that spell `name` best: exactly, in any case, or with a unit after it."""
    key = plain(name)
    alike = [i for i, cell in enumerate(row) if key and key in plain(cell)]
    return (
        [i for i in alike if row[i].strip() == name.strip()]
        or [i for i in alike if plain(row[i]) == key]
        or [i for i in alike if _UNIT.sub("", plain(row[i])) == key]
    )


@dataclass(frozen=True)
class Header:
    """A row of headings. `A/B` names the heading B under the heading, sheet or file A."""

    names: Row
    above: Row = ()
    titles: Row = ()

    def over(self, column: int) -> str:
        """The heading that spans this column. A merged cell is saved in its first column."""
        return next((x.strip() for x in self.above[: column + 1][::-1] if x.strip()), "")

    def find(self, name: str) -> list[int]:
        """The columns that `name` could mean."""
        if found := spelling(self.names, name):
            return found
        for slash in re.finditer("/", name):
            outer, inner = name[: slash.start()], name[slash.end() :]
            if spelling(self.titles, outer) and (found := self.find(inner)):
                return found
            if spelling(self.above, outer):
                spans = tuple(map(self.over, range(len(self.names))))
                alike = spelling(self.names, inner)
                # A heading left of every span shows that the spans do not start at their titles.
                if all(spans[i] for i in alike):
                    found = [i for i in alike if i in spelling(spans, outer)]
            if found:
                return found
        return []


@dataclass
class Cells:
    """Each cell is an index into `words`, or else STORED: a library has read it as a number."""

    codes: np.ndarray
    words: np.ndarray
    numbers: np.ndarray

    @classmethod
    def of(cls, texts: np.ndarray, numbers: np.ndarray | None = None) -> "Cells":
        """The cells with these trimmed `texts`, except where there are `numbers`."""
        codes, words = pd.factorize(np.concatenate([np.array([""], object), texts.ravel()]))
        codes = (codes[1:] + (codes[1:] > 0)).reshape(texts.shape).astype(np.int32)
        if numbers is None:
            numbers = np.broadcast_to(np.nan, texts.shape)
        codes[~np.isnan(numbers)] = STORED
        return cls(codes, np.insert(words, STORED, "0"), numbers)

    def row(self, index: int) -> np.ndarray:
        """The texts of a row."""
        texts, stored = self.words[self.codes[index]], self.codes[index] == STORED
        texts[stored] = list(map(written, self.numbers[index, stored]))
        return texts

    def levels(self, at: np.ndarray, column: int) -> tuple[np.ndarray, np.ndarray]:
        """The distinct texts in the rows `at` of a column, after each row's index into them."""
        codes, words = self.codes[at, column], self.words
        if (stored := codes == STORED).any():
            places, numbers = pd.factorize(self.numbers[at[stored], column])
            codes[stored] = len(words) + places
            words = np.concatenate([words, np.array(list(map(written, numbers)), object)])
        codes, distinct = pd.factorize(codes)
        same, texts = pd.factorize(words[distinct])
        return same[codes], texts

    def test(self, codes: np.ndarray, rule: Callable[[str], Any]) -> np.ndarray:
        """Whether each of these cells meets the `rule`. A stored number is tested as 0."""
        met = np.zeros(len(self.words), bool)
        met[codes] = True
        met[met] = [bool(rule(word)) for word in self.words[met]]
        return met[codes]


@dataclass
class Table(Cells):
    """The cells below a header, and what was found in reading them."""

    header: Header
    rows: np.ndarray  # the file's number for each row of cells
    excess: np.ndarray  # how many more cells each row had than the header
    delimiter: str  # empty for a workbook
    notes: list[str]  # what was assumed or skipped
    warnings: list[str] = field(default_factory=list)  # what may have been misread
    units: list[np.ndarray] = field(default_factory=list)  # the rows of units that were skipped
    decimal: str | None = None
    missing: Sequence[str] = ()  # the user's codes for no value

    def column(self, name: str) -> int:
        """The position of the column called `name`."""
        found, names = self.header.find(name), self.header.names
        if not found:
            raise InputError(f"there is no column {name!r}; the header has {listing(names)}")
        if len(found) > 1:
            below = self.row(0) if len(self.rows) else names
            choices = [
                [self.heading(i) for i in found],
                [f"{names[i]}/{below[i]}" for i in found if below[i][:1].isalpha()],
            ]
            for distinct in (x for x in choices if len(set(x)) == len(found)):
                raise InputError(f"{name!r} could be any of {listing(distinct)}")
            raise InputError(f"{name!r} could be any of {len(found)} columns; rename or join them")
        return found[0]

    def heading(self, column: int) -> str:
        """The name by which to ask for a column."""
        names, over = self.header.names, self.header.over(column)
        name = names[column] if column < len(names) else ""
        return f"{over}/{name}" if over and names.count(name) > 1 else name

    def place(self, index: int, column: int) -> str:
        """Where a cell is, for a message."""
        return f"row {self.rows[index]}, column {self.heading(column)!r}"

    def note_skipped(self, indices: Sequence[int] | np.ndarray, what: str) -> None:
        """Say that these rows are not read."""
        if len(indices):
            rows = f"row{'s' * (len(indices) > 1)} {listing(self.rows[indices])}"
            start = listing(filter(None, self.row(indices[0])))
            self.notes.append(f"skipped as {what}: {rows} ({start})")

    def drop(self, indices: Sequence[int] | np.ndarray, what: str = "") -> None:
        """Remove these rows, with a note if they are `what`."""
        if what:
            self.note_skipped(indices, what)
        if len(indices):
            for name in ("codes", "numbers", "rows", "excess"):
                setattr(self, name, np.delete(getattr(self, name), indices, axis=0))

    def check_lengths(self) -> None:
        """Refuse a row whose cells may have slid to the right, and note those that fall short."""
        commas, names = self.delimiter == ",", self.header.names
        long, beyond = self.excess > 0, np.count_nonzero(self.codes[:, len(names) :], axis=1) > 0
        # Blank cells at the end are harmless, unless a comma in a number pushed them there.
        for i in np.flatnonzero(long if commas and not long.all() else long & beyond).tolist():
            if beyond[i] or re.search(r"(^|,)-?\d+,\d", ",".join(self.row(i))):
                hint = "; a number with a comma in it needs quotes" * commas
                hint += "; give every column a heading" * bool(beyond.all())
                raise InputError(f"row {self.rows[i]} has more cells than the header{hint}")
        if len(short := self.rows[self.excess < -(not names[-1])]):
            self.notes.append(f"rows with too few cells fill the first columns: {listing(short)}")
