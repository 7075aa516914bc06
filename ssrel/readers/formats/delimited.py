"""From lines of text to rows of cells, by a delimiter or by alignment."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import MOST_CELLS, Row, limit
from ssrel.readers.numerals import is_number, sole_mark
from ssrel.readers.table import BLANK, STORED, Cells

Span = tuple[int, int]
Delimiter = str | re.Pattern[str]

MARGIN = 1000  # lines at each end of a long table, where units and summaries may lie

# A word keeps a bracketed unit. A phrase runs on to the next gap of two spaces.
WORDS = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]{1,20}[)\]])?')
PHRASES = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_ZEROS = str.maketrans("123456789", "0" * 9)
# Before 3.1, pandas misses the last digit of some numbers by default, which would break ties.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def _reader(lines: Sequence[str], delimiter: str) -> Any:
    return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def first_row(lines: Sequence[str], delimiter: Delimiter) -> Row:
    """The cells of the first line. A quoted heading may run on into the next."""
    if not isinstance(delimiter, str):
        return tuple(cell.strip('"') for cell in delimiter.findall(lines[0].expandtabs()))
    try:
        return tuple(next(_reader(lines, delimiter)))
    except csv.Error:
        return ()


def _split_delimited(lines: Sequence[str], delimiter: str, first: int) -> list[Row]:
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


def _split_aligned(lines: Sequence[str], pattern: re.Pattern[str], first: int) -> list[Row]:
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


def _split(lines: Sequence[str], delimiter: Delimiter, first: int) -> tuple[np.ndarray, np.ndarray]:
    """The trimmed texts of `lines` as a rectangle, and the number of cells in each."""
    if isinstance(delimiter, str):
        rows = _split_delimited(lines, delimiter, first)
    else:
        rows = _split_aligned(lines, delimiter, first)
    lengths = np.fromiter(map(len, rows), int, len(rows))
    width = int(lengths.max())
    limit(width * len(rows), MOST_CELLS, "cells")
    for i in np.flatnonzero(lengths < width).tolist():
        rows[i] += ("",) * (width - len(rows[i]))
    if not isinstance(delimiter, str):
        lengths[:] = width  # position places each cell, so none can slide
    texts = np.fromiter(map(str.strip, chain.from_iterable(rows)), object)
    return texts.reshape(-1, width), lengths


def _parse_regular(
    body: str, sample: np.ndarray, delimiter: Delimiter, decimal: str | None
) -> tuple[pd.DataFrame, np.ndarray] | None:
    """`body` through pandas, and its rows' lengths, if it goes on like the rows in `sample`."""
    raw, width, spaces = body.encode(), sample.shape[1], not isinstance(delimiter, str)
    separator = delimiter if isinstance(delimiter, str) else " "
    letters = np.frombuffer(raw, np.uint8)
    breaks = letters[(letters == ord("\n")) | (letters == ord(separator))]
    lengths = np.diff(np.flatnonzero(breaks == ord("\n")), prepend=-1, append=len(breaks))
    if spaces:  # pandas refuses a long row, but takes the spare cells of the first for an index
        lengths[:] = max(width, len(first_row(body[:10_000].split("\n"), delimiter)))
    limit(len(lengths) * width, MOST_CELLS, "cells")
    if body.count('"') % 2 or lengths.max() > width:
        return None
    # A few values that repeat are cheaper as words, and may be the names of groups.
    varied = [j for j in range(width) if len(set(sample[:, j])) > len(sample) / 10]
    numeric = [j for j in varied if all(map(is_number, filter(None, sample[:, j])))]
    mark = decimal or sole_mark([x for x in sample[:, numeric].flat if x], separator)
    if mark == separator or (not mark and ("." in body or "," in body)):
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(raw),
            sep=r"\s+" if spaces else separator,
            names=range(width),
            dtype={j: float if j in numeric else object for j in range(width)},
            decimal=mark or ".",
            keep_default_na=False,
            na_values={j: ["", "NA", "NaN", "nan"] for j in numeric},
            skipinitialspace=True,
            skip_blank_lines=False,
            **_EXACT,
        )
    except ValueError:
        return None
    if len(frame) != len(lengths) or any(np.isinf(frame[j]).any() for j in numeric):
        return None
    # Among spaces, only position shows which cell is blank.
    return None if spaces and (frame.isna() | (frame == "")).any(axis=None) else (frame, lengths)


def _spliced(margins: np.ndarray, middle: pd.DataFrame) -> Cells:
    """The cells of a table whose `middle` belongs after the first MARGIN rows of `margins`."""
    worded = {j: pd.factorize(middle[j]) for j in middle if middle[j].dtype != float}
    texts = [np.array([x.strip() for x in words], object) for _, words in worded.values()]
    known = Cells.of(np.concatenate([margins.ravel(), *texts]))
    outer, *lookups = np.split(known.codes, np.cumsum([margins.size, *map(len, texts)])[:-1])
    shape = len(margins) + len(middle), margins.shape[1]
    codes, numbers = np.zeros(shape, np.int32, "F"), np.full(shape, np.nan, order="F")
    inner = slice(MARGIN, MARGIN + len(middle))
    codes[: inner.start], codes[inner.stop :] = np.split(outer.reshape(margins.shape), [MARGIN])
    for j, lookup in zip(worded, lookups, strict=True):
        codes[inner, j] = np.append(lookup, BLANK)[worded[j][0]]
    for j in set(middle) - set(worded):
        numbers[inner, j], codes[inner, j] = middle[j], np.where(middle[j].isna(), BLANK, STORED)
    return Cells(codes, known.words, numbers)


def split_table(
    text: str, delimiter: Delimiter, first: int, decimal: str | None
) -> tuple[Cells, np.ndarray]:
    """The cells of `text`, whose header is on row `first`, and how many each row has."""
    *head, rest = text.split("\n", MARGIN)
    body, *tail = rest.rsplit("\n", MARGIN)
    if len(tail) == MARGIN and not "".join(head).count('"') % 2:
        with suppress(InputError):  # reading every line gives the message its true row
            texts, lengths = _split([*head, *tail], delimiter, first)
            if parsed := _parse_regular(body, texts[MARGIN // 2 : MARGIN], delimiter, decimal):
                return _spliced(texts, parsed[0]), np.insert(lengths, MARGIN, parsed[1])
    texts, lengths = _split(text.split("\n"), delimiter, first)
    return Cells.of(texts), lengths
