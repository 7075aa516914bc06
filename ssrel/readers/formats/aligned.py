"""Lines whose cells are set apart by spaces, where only position shows which cell is blank.

The header and a typical row give the extent of each column. A line is cut by those extents if its
words lie under them, and otherwise at its gaps, provided that this gives a cell for each column.
A line that can be cut in neither way is refused.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import Row
from ssrel.readers.cells.numerals import is_number
from ssrel.readers.formats.text_files import MOST_CELLS, check_size

# The two ways to find cells, each of which keeps a quoted text whole. A word keeps a bracketed
# unit that follows it. A phrase runs on to the next gap of two spaces.
WORDS = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]{1,20}[)\]])?')
PHRASES = re.compile(r'"[^"]*"|\S+(?: \S+)*')

_DIGITS_TO_ZEROS = str.maketrans("123456789", "0" * 9)
_SEVERAL_NUMBERS = re.compile(r"[-+\d.,]+( +[-+\d.,]+)+")
_SPACED_THOUSANDS = re.compile(r"(?<!\S)-?\d{1,3} \d{3}\b")


class _Extent(NamedTuple):
    """The characters of a line from `start` up to, but not including, `end`."""

    start: int
    end: int


def aligned_cells(line: str, pattern: re.Pattern[str]) -> Row:
    """The cells of one line, which are its WORDS or its PHRASES."""
    return tuple(cell.strip('"') for cell in pattern.findall(line.expandtabs()))


def split_aligned(lines: Sequence[str], pattern: re.Pattern[str], header_number: int) -> list[Row]:
    """A row for each line. The first is the header, which is row `header_number` of its file."""
    text = "\n".join(lines).expandtabs()
    header, *body = text.split("\n")
    headings = _extents(pattern, header)
    check_size(len(headings) * len(lines), MOST_CELLS, "cells")
    # Lines that differ only in their digits are cut alike, so each shape is worked out once.
    shapes = text.translate(_DIGITS_TO_ZEROS).split("\n")[1:]
    shape_counts = Counter(shapes)

    typical = _typical_shape(shape_counts, len(headings))
    columns = [
        _Extent(min(heading.start, word.start), max(heading.end, word.end))
        for heading, word in zip(headings, _extents(WORDS, typical) or headings, strict=True)
    ]
    is_aligned = _is_aligned(header, typical, columns)
    cutters = {}
    for shape in shape_counts:
        cells = _find_cells(shape, columns, is_aligned)
        if cells is None:
            raise InputError(
                f"row {header_number + 1 + shapes.index(shape)} does not line up with the "
                f"{len(headings)} columns of the header; align it, or separate the cells by commas "
                "or tabs"
            )
        cutters[shape] = _cutter(shape, cells)
    rows = [cutters[shape](line) for shape, line in zip(shapes, body, strict=True)]
    return [aligned_cells(header, pattern), *rows]


def _extents(pattern: re.Pattern[str], line: str) -> list[_Extent]:
    return [_Extent(*match.span()) for match in pattern.finditer(line)]


def _typical_shape(shape_counts: Counter[str], width: int) -> str:
    """The commonest shape that has a digit and a word for each column, or "" if there is none."""
    for shape, _ in shape_counts.most_common():
        if "0" in shape and len(WORDS.findall(shape)) == width:
            return shape
    return ""


def _is_aligned(header: str, typical: str, columns: Sequence[_Extent]) -> bool:
    """Whether position can be trusted: the lines are padded, and the columns do not overlap.

    Single spaces throughout are separators, even if the columns happen to line up.
    """
    is_padded = any(line.startswith(" ") or "  " in line for line in (header, typical))
    return is_padded and all(left.end <= right.start for left, right in pairwise(columns))


def _find_cells(line: str, columns: Sequence[_Extent], is_aligned: bool) -> list[_Extent] | None:
    """Where the cells of a line are, or None if that is in doubt."""
    cells = _cells_by_position(line, columns) if is_aligned else None
    if cells:
        is_crowded = any(_SEVERAL_NUMBERS.fullmatch(line[start:end]) for start, end in cells)
        return None if is_crowded else cells
    phrases = _extents(PHRASES, line)
    if len(phrases) == len(columns):
        return phrases
    words = _extents(WORDS, line)
    may_be_thousands = is_aligned and _SPACED_THOUSANDS.search(line) is not None  # as in 1 200
    if len(words) == len(columns) and not may_be_thousands:
        return words
    is_comment = line.lstrip().startswith("#")
    if is_comment or not any(is_number(line[start:end]) for start, end in words):
        return [_Extent(0, len(line))]  # prose, which stays whole
    return None


def _cells_by_position(line: str, columns: Sequence[_Extent]) -> list[_Extent] | None:
    """The part of `line` under each column, if every word lies under exactly one."""
    cells: dict[int, _Extent] = {}
    previous = -1  # the column of the word before
    for word in _extents(WORDS, line):
        under = [
            j
            for j, column in enumerate(columns)
            if word.start < column.end and column.start < word.end
        ]
        if not under and cells and word.start == cells[previous].end + 1:
            under = [previous]  # a remark runs on past its heading
        if len(under) != 1:
            return None
        previous = under[0]
        cells[previous] = _Extent(cells.get(previous, word).start, word.end)
    return [cells.get(j, _Extent(0, 0)) for j in range(len(columns))]


def _cutter(shape: str, cells: Sequence[_Extent]) -> Callable[[str], Row]:
    """A function that cuts these cells, without their quotes, from any line of this shape."""
    slices = []
    for start, end in cells:
        cell = shape[start:end]
        is_quoted = cell.startswith('"') and cell.endswith('"')
        slices.append(slice(start + 1, end - 1) if is_quoted else slice(start, end))
    if len(slices) == 1:
        return lambda line: (line[slices[0]],)
    return itemgetter(*slices)  # which cuts a million lines much faster than a loop
