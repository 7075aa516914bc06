"""Which rows of a printed table are titles, which are headings, and which hold its data.

A section is a header with the rows below it. A file has several if tables are stacked in it. A
title above a header is a caption, and one below it is the title of a block of rows.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import is_missing, is_number
from ssrel.readers.heuristics.headerless import is_ruled_line

# Whether a cell holds numbers and no words, as do 0.012 (0.003), (10, 20) and 1.1×10^-2.
is_numeric = re.compile(r"(?=.*\d)[\W\d⁰¹²³⁴⁵⁶⁷⁸⁹]*(?:\d ?[eEx][\W\d⁰¹²³⁴⁵⁶⁷⁸⁹]+)*").fullmatch
_CAPTION = re.compile(r"#\s|tab(?:le|\.) ?\w*\d|table [IVX]+\b", re.IGNORECASE)


class Row(NamedTuple):
    """A row of the file, and the titles of the blocks that it is in."""

    number: int
    cells: Sequence[str]
    titles: tuple[str, ...] = ()

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Section(NamedTuple):
    """One header, which may have several rows, with what stands above and below it."""

    captions: tuple[str, ...]
    header: list[Row]
    rows: list[Row]


def _has_data(row: Row) -> bool:
    """A row with a dash for each result is data too, and a lone "95%" is a title."""
    if len(row.filled) == 1 and row.filled[0].endswith("%") and len(row.cells) > 1:
        return False
    return any(is_numeric(cell) or is_missing(cell) for cell in row.filled)


def _is_preamble(row: Row) -> bool:
    """Whether it is a line such as "seed,1", which a header may have above it."""
    return len(row.filled) == 2 and bool(row.cell(0)) and bool(is_number(row.cell(1)))


def _first_data_row(rows: Sequence[Row], vocabulary: Vocabulary) -> int:
    """The place of the first row of data. Headings may be numbers too, such as levels.

    So the data begin below the headings of the designs, at a row that has an entry under one.
    """
    for place, row in enumerate(rows):
        describing = [j for j, cell in enumerate(row.cells) if vocabulary.describes_rows(cell)]
        if describing and not _is_preamble(row):
            for below in range(place + 1, len(rows)):
                if _has_data(rows[below]) and any(map(rows[below].cell, describing)):
                    return below
        if any(map(vocabulary.is_heading, row.cells)) and not _is_preamble(row):
            following = rows[place + 1 : place + 2]
            if following and _has_data(following[0]):
                return place + 1
    return next((place for place, row in enumerate(rows) if place and _has_data(row)), len(rows))


def _is_title(row: Row, below: Row, width: int, vocabulary: Vocabulary) -> bool:
    """Whether a row speaks of all the rows under it, and not of single columns.

    A title may have several cells, as when it has commas and no quotes round it. `width` is
    the number of cells in a row of data.
    """
    if _CAPTION.match(row.filled[0]) or _is_preamble(row):
        return True
    if width == 1:
        return not vocabulary.is_heading(row.cell(0))
    if len(row.filled) == 1:
        if vocabulary.design_columns(row.filled[0]) and not vocabulary.meaning(*row.filled).target:
            return False
        # A lone heading further right spans columns, if a row of headings follows.
        return bool(row.cell(0)) or _has_data(below) or len(below.filled) == 1
    if any(map(vocabulary.describes_rows, row.cells)):
        return False
    is_prose = bool(row.cell(0)) and all(row.cells) and len(row.cells) < width
    return is_prose or (bool(row.cell(0)) and all("=" in cell for cell in row.filled))


def _title(row: Row) -> str:
    return (" = " if _is_preamble(row) else ", ").join(row.filled)


def _with_titles(outer: tuple[str, ...], new: Sequence[str]) -> tuple[str, ...]:
    """Blocks may be nested, so new titles replace as many of the innermost ones.

    But a title such as "a = 2" does not end one of another kind, such as "Bayes".
    """
    if all("=" in title for title in new) and not any("=" in title for title in outer):
        return (*outer, *new)
    return (*outer[: max(len(outer) - len(new), 0)], *new)


def _with_side_headings(header: list[Row], previous: Section) -> list[Row]:
    """A later header may leave out the headings on its left, which stay as they were."""
    blank = min(next(j for j, cell in enumerate(row.cells) if cell) for row in header)
    kept = [Row(row.number, row.cells[:blank]) for row in previous.header]
    return [row for row in kept if row.filled] + header


def _runs(rows: Sequence[Row], vocabulary: Vocabulary) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each run of rows of words, with the run of data that follows it."""
    start = _first_data_row(rows, vocabulary)
    first_header = [row.cells for row in rows[:start]]
    words = list(rows[:start])

    def is_data(row: Row) -> bool:
        return _has_data(row) and row.cells not in first_header

    for holds_data, run in itertools.groupby(rows[start:], is_data):
        if holds_data:
            yield words, list(run)
        else:
            words = list(run)


def find_sections(
    grid: Sequence[Sequence[str]], first: int, vocabulary: Vocabulary
) -> list[Section]:
    """The sections of a table, whose rows are numbered from `first`."""
    rows = [Row(number, cells) for number, cells in enumerate(grid, first)]
    rows = [row for row in rows if row.filled and not is_ruled_line(row.cells)]
    sections: list[Section] = []
    titles: tuple[str, ...] = ()
    for words, data in _runs(rows, vocabulary):
        captions: list[str] = []
        header: list[Row] = []
        new_titles: list[str] = []
        for row, below in itertools.pairwise([*words, data[0]]):
            if _is_title(row, below, len(data[0].cells), vocabulary):
                new_titles.append(_title(row))
            else:
                header.append(row)
                captions += new_titles
                new_titles = []
        if words and not header and not sections:  # A table must have a header.
            header, captions, new_titles = words[-1:], new_titles[:-1], []
        if header and sections:
            header = _with_side_headings(header, sections[-1])
            sections.append(Section(_with_titles(sections[-1].captions, captions), header, []))
            titles = () if captions else titles
        elif header:
            sections.append(Section(tuple(captions), header, []))
        elif not sections:
            raise InputError(f"row {data[0].number} has numbers, but no row of headings above it")
        titles = _with_titles(titles, new_titles)
        sections[-1].rows.extend(row._replace(titles=titles) for row in data)
    return sections
