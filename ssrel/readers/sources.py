"""Opening files as sources of tables, and reading one table as text."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise, zip_longest
from pathlib import Path

import pandas as pd

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.delimited import PHRASES, WORDS, Delimiter, first_row
from ssrel.readers.formats.text_files import Row, decode, plain, read_bytes
from ssrel.readers.formats.workbooks import SIGNATURES, read_sheets
from ssrel.readers.heuristics.find_header import Source
from ssrel.readers.numerals import are_numbers
from ssrel.readers.table import Header, listing, spelling

HEADER_WITHIN = 1000

Pick = Callable[[Sequence[str]], Sequence[str]]  # the wanted headings among those of a row


def _filled(rows: Iterable[Row]) -> dict[int, Row]:
    return {index: row for index, row in enumerate(rows) if "".join(row).strip()}


def _layouts(text: str) -> dict[Delimiter, dict[int, Row]]:
    """The first rows of a text by each delimiter that they hold. A tab also serves one column."""
    head = text[:1_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    joined = "".join(head)
    delimiters: list[Delimiter] = ["\t", *(x for x in ";,|" if x in joined)]
    delimiters += [WORDS, PHRASES] if re.search(r"\s", joined) else []
    # Each line is tried on its own, so that a stray quote in a title cannot hide the header.
    return {d: _filled(first_row(head[i : i + 4], d) for i in range(len(head))) for d in delimiters}


def open_sources(
    paths: Sequence[Path],
    names: Sequence[str],
    *,
    decimal: str | None,
    encoding: str | None,
    sheets: Sequence[str],
    zeros: bool = False,
) -> list[Source]:
    """The text files, and the `sheets` of the workbooks. `names` are words that they hold."""
    sources, titles = [], list[str]()
    for path in paths:
        raw, notes, warnings = read_bytes(path), list[str](), list[str]()
        try:
            book = read_sheets(raw, sheets, zeros, warnings) if raw.startswith(SIGNATURES) else {}
            text = "" if book else decode(raw, encoding, names, notes)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        titles += book
        for title, cells in book.items():
            if cells:
                rows = _filled(tuple(cells.row(i)) for i in range(len(cells.codes))[:HEADER_WITHIN])
                notes = [f"the sheet {title!r} is read"] * (len(book) > 1 and not sheets)
                sources.append(Source(path, title, cells, {"": rows}, notes, decimal, [*warnings]))
        if not book:
            sources.append(Source(path, "", text, _layouts(text), notes, decimal))
    for sheet in sheets:
        if not titles:
            raise InputError(f"--sheet is for workbooks, and {paths[0]} is not one")
        if plain(sheet) not in map(plain, titles):
            raise InputError(f"there is no sheet {sheet!r}; the sheets are {listing(titles)}")
    return sources


def no_column(sources: Sequence[Source], names: Sequence[str], hints: bool = False) -> InputError:
    """The error for files without these names. It quotes the likeliest header.

    The `hints` name options of `ssrel estimate`.
    """
    candidates = []
    for source, rows in ((each, rows) for each in sources for rows in each.layouts.values()):
        filled = list(rows.items())
        for i, (number, row) in enumerate(filled):
            header = Header(row, filled[i - 1][1] if i else (), source.titles)
            absent = [name for name in names if not header.find(name)]
            below = [cells for _, cells in filled[i + 1 : i + 4] if len(cells) == len(row)]
            worded = not all(are_numbers([cell for cell in row if cell.strip()]))
            rank = -len(absent), worded, any(are_numbers([*chain(*below)])), len(row), -number
            candidates.append((rank, absent or list(names), row, source))
    if not candidates:
        return InputError("the file is empty")
    rank, absent, row, source = max(candidates, key=lambda candidate: candidate[0])
    hint = ""
    if hints and any(spelling(each.titles, name) for each in sources for name in absent):
        hint = "; if the names are sheets or files, name their column with --value"
    elif hints and any(are_numbers(row)) and len(absent) < len(names):
        hint = "; a sample must run down a column, or if the names do, give --group and --value"
    elif hints and source.numbered():
        hint = "; the columns of a file with no header are called 1, 2 and so on"
    where = f" of {source.sheet or source.path.name}" * (len(sources) > 1)
    cells = listing(cell.strip() for cell in row if cell.strip())
    return InputError(
        f"there is no column {listing(absent)}; row {1 - rank[-1]}{where} has {cells}{hint}"
    )


def _picked(source: Source, pick: Pick) -> Sequence[str]:
    """What `pick` wants from the likeliest row of words that has numbers below it."""
    choices = [
        ((isinstance(delimiter, str) and len(row) > 1, len(names)), names)
        for delimiter, rows in source.layouts.items()
        for row, below in pairwise(
            [*(x for x in rows.values() if re.search(r"\w", "".join(x))), "0"]
        )
        if re.search(r"\d", "".join(below))
        and (names := pick(row))
        and not any(are_numbers([cell for cell in row if cell not in names]))
    ]
    return max(reversed(choices), key=lambda choice: choice[0], default=((), []))[1]


def _joined(header: Header, pick: Pick) -> list[str]:
    """The headings, each after the one that spans it where the two make a wanted heading."""
    joined = []
    for i, (name, above) in enumerate(zip_longest(header.names, header.above[: len(header.names)])):
        both = f"{header.over(i)} {name}".strip()
        tall = (above or "").strip() if pick(header.above) else ""
        joined.append(both if pick([name]) and pick([both]) else name or tall)
    return joined


def read_table(
    path: str | Path,
    required: Sequence[str],
    *,
    otherwise: Pick = lambda row: [],
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """The table with the `required` columns, as trimmed text, indexed by the file's row numbers.

    Without those, it is the table with headings that `otherwise` picks. A workbook's numbers are
    written with the `decimal` mark. What is assumed is added to `notes`.
    """
    sheets = [sheet] if sheet else []
    sources = open_sources(
        [Path(path)], required, decimal=decimal, encoding=encoding, sheets=sheets, zeros=True
    )
    wanted = {x: required if x.find(required) else _picked(x, otherwise) for x in sources}
    held = {x: found for x in sources if (found := x.table(wanted[x]))}
    if not held:
        raise no_column(sources, required)
    if len(held) > 1:
        titles = listing(source.sheet for source in held)
        raise InputError(f"the sheets {titles} all have the columns; keep one, or --sheet")
    [(source, table)] = held.items()
    table.check_lengths()
    if notes is not None:
        notes += table.notes + table.warnings
    header = _joined(table.header, otherwise)
    for name in required if wanted[source] is required else ():
        if plain(header[at := table.column(name)]) != plain(name):
            header[at] = name  # found without its unit or a leading #
    cells = [table.row(i)[: len(header)] for i in range(len(table.rows))]
    frame = pd.DataFrame(cells, index=table.rows, columns=header, dtype=str)
    if source.sheet and decimal == ",":
        frame = frame.replace(r"^(-?\d+)\.(?=[\de+-]+$)", r"\1,", regex=True)
    return frame.loc[:, (frame.columns != "") | table.codes[:, : len(header)].any(axis=0)]
