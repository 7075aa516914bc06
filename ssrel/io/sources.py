"""Finding a table in a text file or a sheet: the row that holds the wanted names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from ssrel.io.errors import InputError
from ssrel.io.files import Row, decode, plain, read_bytes
from ssrel.io.numerals import is_missing, is_number
from ssrel.io.splitting import PHRASES, WORDS, Delimiter, first_row, split_table
from ssrel.io.table import Cells, Header, Table, listing, spelling
from ssrel.io.workbooks import SIGNATURES, read_sheets

HEADER_WITHIN = 1000

_RULE = re.compile(r"[-=_*+:|` ]{3,}").fullmatch


def _numeric(row: Sequence[str]) -> list[bool]:
    return [bool(is_number(cell.strip())) for cell in row]


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 1, 2, 3 and so on, or start from 0."""
    texts = [cell.strip() for cell in cells]
    return any(texts == [str(i + start) for i in range(len(texts))] for start in (0, 1))


@dataclass(frozen=True)
class Found:
    """Where a table starts. If it is `numbered` it has no header, and `index` is its first row."""

    header: Header
    delimiter: Delimiter
    index: int
    numbered: bool = False


@dataclass(eq=False)
class Source:
    """A text file or a sheet. `layouts` holds its first rows as each delimiter would split them."""

    path: Path
    sheet: str
    content: str | Cells
    layouts: dict[Delimiter, list[Row]]
    notes: list[str]
    decimal: str | None
    warnings: list[str] = field(default_factory=list)

    @property
    def titles(self) -> Row:
        """The names that may stand before a slash."""
        return self.sheet, self.path.stem, self.path.name, str(self.path), self.path.as_posix()

    def _header(self, delimiter: Delimiter, names: Sequence[str]) -> tuple[int, Found] | None:
        """How well the rows make a table with these names, and its header.

        A title may hold the names too, so the header is the last such row before numbers begin.
        """
        rows, found, columns = self.layouts[delimiter], None, list[int]()
        filled = [(index, row) for index, row in enumerate(rows) if "".join(row).strip()]
        for (_, above), (index, row) in pairwise([(0, ()), *filled]):
            if found and any(_numeric([row[i] for i in columns if i < len(row)])):
                extra = len(row) - len(found.header.names)
                named = extra == 1 and delimiter is WORDS and is_number(row[0])  # as R writes rows
                return 1 + bool(extra == 0 or named), found
            if plain(names[0]).rpartition("/")[2] not in plain(" ".join([*row, *above])):
                continue
            if any(numeric := _numeric(row)) and numeric == _numeric(above):
                continue  # values that happen to equal the names
            # Spaces do not show which columns a heading spans.
            header = Header(row, above if isinstance(delimiter, str) else (), self.titles)
            if any(header.find(x) and not replace(header, above=()).find(x) for x in names):
                tall = [x if x.strip() else y for x, y in zip(row, above, strict=False)]
                header = replace(header, names=(*tall, *row[len(tall) :]))
            if all(map(header.find, names)):
                found, columns = Found(header, delimiter, index), [header.find(x)[0] for x in names]
        return found and (0, found)

    def _numbered(self) -> Found | None:
        """The table, if it starts with numbers and has no row of headings above them."""
        starts = []
        for delimiter, rows in self.layouts.items():
            filled = [(i, row) for i, row in enumerate(rows) if "".join(row).strip()]
            filled = [x for x in filled if x[1][0][:1] != "#" and not _RULE("".join(x[1]))]
            for at, ((index, row), (_, below)) in enumerate(pairwise(filled)):
                words = [not (is_number(x.strip(" <>")) or is_missing(x.strip())) for x in row]
                if len(row) == len(below) and any(_numeric(row)) and any(_numeric(below)):
                    if any(map(min, words, _numeric(below))):
                        continue
                    headed = at > 0 and len(filled[at - 1][1]) == len(row)
                    names = tuple(str(i + 1) for i in range(len(row)))
                    found = Found(Header(names, (), self.titles), delimiter, index, True)
                    # Beside any other separator a comma is a decimal mark.
                    comma = delimiter == ","
                    split = len(row) > 1 and not (comma and self.decimal == ",")
                    spaced = not isinstance(delimiter, str) and any(x[-1:] == "," for x in row)
                    labels = len(row) > 1 and counts_up(row[not row[0] :])
                    starts.append(((split and not spaced, not comma), headed or labels, found))
                    break
        _, headed, best = max(starts, key=lambda start: start[0], default=(0, True, None))
        return None if headed else best

    def find(self, names: Sequence[str]) -> Found | None:
        """The table whose header holds `names`. Without a header they are columns' numbers."""
        found = [each for d in self.layouts if (each := self._header(d, names))]
        if found:
            # Spaces come last: they would pass over the blank cells of a file with tabs.
            return max(found, key=lambda x: (x[0] > 0, isinstance(x[1].delimiter, str), x[0]))[1]
        numbered = self._numbered() if all(name[-1].isdigit() for name in names) else None
        if not (numbered and all(map(numbered.header.find, names))):
            return None
        rows = [row for row in self.layouts[numbered.delimiter][numbered.index :] if row]
        paired = all(re.fullmatch(r"-?\d+,\d+", ",".join(row)) for row in rows)
        if paired and numbered.delimiter == "," and not self.decimal and len(set(names)) == 1:
            raise InputError(
                f"{','.join(rows[0])!r} may be one value or two; settle it with --decimal"
            )
        return numbered

    def _has_row_names(self, found: Found, lines: Sequence[str], wanted: Sequence[str]) -> bool:
        """Whether each row starts with a name that has no heading, as R writes it.

        A separator at the end of each row also makes it one cell longer than the header.
        """
        below = slice(found.index + 1, found.index + 21)
        rows = [row for row in self.layouts[found.delimiter][below] if "".join(row).strip()]
        firsts = [row[0] for row in rows]
        longer = all(len(row) == len(found.header.names) + 1 for row in rows)
        if not (longer and len(set(firsts)) == len(rows) > 1):
            return False
        if all(re.match(r'"\d+"(?!(?:.".*?")+.?$)', line) for line in lines[1:3]):
            return True  # R quotes the names of rows, but not numbers
        indent = len(lines[0]) - len(lines[0].lstrip(" "))
        if firsts[0] in lines[1][: max(indent - 1, 0)].split():
            return True
        columns, worded = (
            {j for x in wanted for j in found.header.find(x)},
            not any(_numeric(firsts)),
        )
        if 0 in columns and (worded or (counts_up(firsts) and len(rows) > 2)):
            return True
        rising = all(map(str.isdecimal, firsts)) and firsts == sorted(firsts, key=float)
        if (rising or lines[1][:1] == '"') and len(found.header.names) - 1 not in columns:
            self.warnings.append(
                "each row has one cell more than the header, and its last is taken to be spare; "
                "if its first is the row's name, give that column a heading"
            )
        return False

    def _split(self, found: Found, wanted: Sequence[str]) -> tuple[Found, Cells, np.ndarray]:
        """The cells of a text from the header down, after mending or making the header's line."""
        assert isinstance(self.content, str)
        text = self.content.split("\n", found.index)[-1]
        lines, delimiter, names = text[:100_000].split("\n", 3), found.delimiter, found.header.names
        line = lines[0]
        if found.numbered and isinstance(delimiter, str):
            line = f"{delimiter.join(names)}\n{line}"
        elif found.numbered and not isinstance(delimiter, str):
            numbers = iter(names)
            made = delimiter.sub(lambda x: next(numbers).rjust(len(x[0])), line.expandtabs())
            line = f"{made}\n{line}"
        elif self._has_row_names(found, lines, wanted):
            self.notes.append("the first column has no heading and is read as the names of rows")
            found = replace(found, header=replace(found.header, names=("", *names), above=()))
            spaced = f"#{line[1:]}" if line.startswith("  ") else f"# {line}"
            line = delimiter + line if isinstance(delimiter, str) else spaced
        elif line.startswith("# ") and len(lines) > 1 and not isinstance(delimiter, str):
            if len(first_row(lines[1:], delimiter)) < len(names):  # as numpy.savetxt writes it
                line = f" {line[1:]}"
            found = replace(found, header=replace(found.header, names=first_row([line], delimiter)))
        if line != lines[0]:
            text = line + text[len(lines[0]) :]
        first = found.index + 1 - found.numbered
        return found, *split_table(text, delimiter, first, self.decimal)

    def table(self, found: Found, wanted: Sequence[str]) -> Table:
        """The table that was `found` for the `wanted` names, without blank rows and rules."""
        start = found.index + 1 - found.numbered
        if isinstance(self.content, str):
            found, cells, lengths = self._split(found, wanted)
            top, excess = 1, lengths[1:] - lengths[0]
        else:
            cells, top = self.content, start
            excess = np.zeros(len(cells.codes) - start, int)
        table = Table(
            cells.codes[top:],
            cells.words,
            cells.numbers[top:],
            replace(found.header, names=tuple(map(str.strip, found.header.names))),
            np.arange(start + 1, start + 1 + len(excess)),
            excess,
            found.delimiter if isinstance(found.delimiter, str) else " ",
            self.notes,
            self.warnings,
            decimal=self.decimal,
        )
        if found.numbered:
            table.notes.append(f"there is no header, so the values start in row {start + 1}")
        names = table.header.names
        columns = all(x.isdecimal() and 0 < int(x) <= len(names) for x in wanted)
        if columns and all(_numeric(names)) and not counts_up(names):
            table.warnings.append(
                f"row {start} ({listing(names)}) is read as the header; "
                "if it holds values, put a row of headings above it"
            )
        filled = table.codes.any(axis=1)
        ends = np.flatnonzero(filled)
        for i in (*ends[:2], *ends[-1:]):
            filled[i] = not _RULE("".join(table.row(i)))
        table.drop(np.flatnonzero(~filled))
        return table


def _layouts(text: str) -> dict[Delimiter, list[Row]]:
    """The first rows of a text by each delimiter that they hold. A tab also serves one column."""
    head = text[:1_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    joined = "".join(head)
    delimiters: list[Delimiter] = ["\t", *(x for x in ";,|" if x in joined)]
    delimiters += [WORDS, PHRASES] if re.search(r"\s", joined) else []
    # Each line is tried on its own, so that a stray quote in a title cannot hide the header.
    return {d: [first_row(head[i : i + 4], d) for i in range(len(head))] for d in delimiters}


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
        raw, notes = read_bytes(path), list[str]()
        try:
            book = read_sheets(raw, sheets, zeros) if raw.startswith(SIGNATURES) else {}
            text = "" if book else decode(raw, encoding, names, notes)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        titles += book
        for title, cells in book.items():
            if cells:
                rows = [tuple(cells.row(i)) for i in range(len(cells.codes))[:HEADER_WITHIN]]
                notes = [f"the sheet {title!r} is read"] * (len(book) > 1 and not sheets)
                sources.append(Source(path, title, cells, {"": rows}, notes, decimal))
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
        filled = [(n, row) for n, row in enumerate(rows, 1) if "".join(row).strip()]
        for i, (number, row) in enumerate(filled):
            header = Header(row, filled[i - 1][1] if i else (), source.titles)
            absent = [name for name in names if not header.find(name)]
            below = [cells for _, cells in filled[i + 1 : i + 4] if len(cells) == len(row)]
            worded = not all(_numeric([cell for cell in row if cell.strip()]))
            rank = -len(absent), worded, any(_numeric([*chain(*below)])), len(row), -number
            candidates.append((rank, absent or names, row, source))
    if not candidates:
        return InputError("the file is empty")
    rank, absent, row, source = max(candidates, key=lambda candidate: candidate[0])
    hint = ""
    if hints and any(spelling(each.titles, name) for each in sources for name in absent):
        hint = "; if the names are sheets or files, name their column with --value"
    elif hints and any(_numeric(row)) and len(absent) < len(names):
        hint = "; if the names are values in a column, give --group and --value"
    elif hints and source._numbered():
        hint = "; the columns of a file with no header are called 1, 2 and so on"
    where = f" of {source.sheet or source.path.name}" * (len(sources) > 1)
    cells = listing(cell.strip() for cell in row if cell.strip())
    return InputError(
        f"there is no column {listing(absent)}; row {-rank[-1]}{where} has {cells}{hint}"
    )


def read_table(
    path: str | Path,
    required: Sequence[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """The table with the `required` columns, as trimmed text, indexed by the file's row numbers.

    A workbook's numbers are written with the `decimal` mark. What is assumed is added to `notes`.
    """
    sheets = [sheet] if sheet else []
    sources = open_sources(
        [Path(path)], required, decimal=decimal, encoding=encoding, sheets=sheets, zeros=True
    )
    held = [(source, found) for source in sources if (found := source.find(required))]
    if not held:
        raise no_column(sources, required)
    if len(held) > 1:
        titles = listing(source.sheet for source, _ in held)
        raise InputError(f"the sheets {titles} all have the columns; keep one, or --sheet")
    [(source, found)] = held
    table = source.table(found, required)
    table.check_lengths()
    if notes is not None:
        notes += table.notes
    header = list(table.header.names)
    for name in required:
        if plain(header[at := table.column(name)]) != plain(name):
            header[at] = name  # found without its unit or a leading #
    cells = [table.row(i)[: len(header)] for i in range(len(table.rows))]
    frame = pd.DataFrame(cells, index=table.rows, columns=header, dtype=str)
    if source.sheet and decimal == ",":
        frame = frame.replace(r"^(-?\d+)\.(?=[\de+-]+$)", r"\1,", regex=True)
    return frame.loc[:, (frame.columns != "") | table.codes[:, : len(header)].any(axis=0)]
