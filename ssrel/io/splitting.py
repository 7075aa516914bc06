"""From lines of text to rows of cells, by a delimiter or by alignment."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any

from ssrel.io.errors import InputError
from ssrel.io.files import MOST_CELLS, Row, limit
from ssrel.io.numerals import is_number

Span = tuple[int, int]

# A word keeps a bracketed unit. A phrase runs on to the next gap of two spaces.
WORDS = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]{1,20}[)\]])?')
PHRASES = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_ZEROS = str.maketrans("123456789", "0" * 9)


def _reader(lines: Sequence[str], delimiter: str) -> Any:
    return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def first_row(lines: Sequence[str], delimiter: str | re.Pattern[str]) -> Row:
    """The cells of the first line. A quoted heading may run on into the next."""
    if not isinstance(delimiter, str):
        return tuple(cell.strip('"') for cell in delimiter.findall(lines[0].expandtabs()))
    try:
        return tuple(next(_reader(lines, delimiter)))
    except csv.Error:
        return ()


def split_delimited(lines: Sequence[str], delimiter: str, first: int) -> list[Row]:
    """The rows of `lines`, one for each line. The header is the first, on row `first`."""
    limit("".join(lines).count(delimiter) + len(lines), MOST_CELLS, "cells")
    reader = _reader(lines, delimiter)
    rows: list[Row] = []
    try:
        for row in reader:
            rows.append(tuple(row))
            if reader.line_num > len(rows):
                inside = delimiter.join(cell.partition("\n")[2] for cell in row)
                if any(is_number(part.strip()) for part in re.split(f'[\n"{delimiter}]', inside)):
                    raise InputError(f"row {first + len(rows) - 1} has a quote that is not closed")
                rows += [()] * (reader.line_num - len(rows))
    except csv.Error:
        raise InputError(f"row {first + len(rows)} has an unclosed quote or a huge cell") from None
    return rows


def _spans(pattern: re.Pattern[str], line: str) -> list[Span]:
    return [match.span() for match in pattern.finditer(line)]


def _by_position(line: str, columns: Sequence[Span]) -> list[Span] | None:
    """The part of `line` under each column, if every word lies under exactly one."""
    cells: dict[int, Span] = {}
    last = -1
    for start, end in _spans(WORDS, line):
        under = [i for i, (left, right) in enumerate(columns) if start < right and left < end]
        if not under and cells and start == cells[last][1] + 1:
            under = [last]  # a remark runs on past its heading
        if len(under) != 1:
            return None
        last = under[0]
        cells[last] = cells.get(last, (start, end))[0], end
    return [cells.get(i, (0, 0)) for i in range(len(columns))]


def _cut(line: str, columns: Sequence[Span], aligned: bool) -> list[Span] | None:
    """Where the cells of a line are, or None if that is in doubt."""
    if aligned and (cells := _by_position(line, columns)):
        crowded = any(re.fullmatch(r"[-+\d.,]+( +[-+\d.,]+)+", line[a:b]) for a, b in cells)
        return None if crowded else cells
    words = _spans(WORDS, line)
    thousands = aligned and re.search(r"(?<!\S)-?\d{1,3} \d{3}\b", line)
    for cells in (_spans(PHRASES, line), [] if thousands else words):
        if len(cells) == len(columns):
            return cells
    prose = line.lstrip().startswith("#") or not any(is_number(line[a:b]) for a, b in words)
    return [(0, len(line))] if prose else None


def split_aligned(lines: Sequence[str], pattern: re.Pattern[str], first: int) -> list[Row]:
    """The same for columns set apart by spaces, where only position shows which cell is blank."""
    text = "\n".join(lines).expandtabs()
    # Lines that differ only in their digits are cut alike, so each shape is worked out once.
    lines, shapes = text.split("\n"), text.translate(_ZEROS).split("\n")[1:]
    counts, heads = Counter(shapes), _spans(pattern, lines[0])
    limit(len(heads) * len(lines), MOST_CELLS, "cells")
    full = (x for x, _ in counts.most_common() if "0" in x and len(WORDS.findall(x)) == len(heads))
    typical = next(full, "")
    words = _spans(WORDS, typical) or heads
    columns = [(min(a, c), max(b, d)) for (a, b), (c, d) in zip(heads, words, strict=True)]
    # Single spaces throughout are separators, even if the columns happen to line up.
    padded = "  " in f" {lines[0]}" or "  " in f" {typical}"
    aligned = padded and all(left[1] <= right[0] for left, right in pairwise(columns))
    cutters = {}
    for shape in counts:
        if (cells := _cut(shape, columns, aligned)) is None:
            raise InputError(
                f"row {first + 1 + shapes.index(shape)} does not line up with the {len(heads)} "
                "columns of the header; align it, or separate the cells by commas or tabs"
            )
        quoted = [(a, b, shape[a:b].startswith('"') and shape[b - 1] == '"') for a, b in cells]
        # The empty slice makes the result a tuple even for one cell.
        cutters[shape] = itemgetter(*(slice(a + q, b - q) for a, b, q in quoted), slice(0))
    body = [cutters[shape](line)[:-1] for shape, line in zip(shapes, lines[1:], strict=True)]
    return [first_row(lines, pattern), *body]
