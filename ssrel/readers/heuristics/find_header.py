"""Finding a table in a text file or a sheet: the row that holds the wanted names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.delimited import WORDS, Delimiter, first_row, split_table
from ssrel.readers.formats.text_files import Row, plain
from ssrel.readers.numerals import are_numbers, is_missing, is_number
from ssrel.readers.table import Cells, Header, Table, listing

_RULE = re.compile(r"[-=_*+:|` ]{3,}").fullmatch


def _counts_up(cells: Sequence[str]) -> bool:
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
    """A text file or a sheet. `layouts` has its first filled rows, split by each delimiter."""

    path: Path
    sheet: str
    content: str | Cells
    layouts: dict[Delimiter, dict[int, Row]]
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
        found, columns = None, list[int]()
        for (_, above), (index, row) in pairwise([(0, ()), *self.layouts[delimiter].items()]):
            if found and any(are_numbers([row[i] for i in columns if i < len(row)])):
                extra = len(row) - len(found.header.names)
                named = extra == 1 and delimiter is WORDS and is_number(row[0])  # as R writes rows
                return 1 + bool(extra == 0 or named), found
            if plain(names[0]).rpartition("/")[2] not in plain(" ".join([*row, *above])):
                continue
            if any(numeric := are_numbers(row)) and numeric == are_numbers(above):
                continue  # values that happen to equal the names
            # Spaces do not show which columns a heading spans.
            header = Header(row, above if isinstance(delimiter, str) else (), self.titles)
            if any(header.find(x) and not replace(header, above=()).find(x) for x in names):
                tall = [x if x.strip() else y for x, y in zip(row, above, strict=False)]
                header = replace(header, names=(*tall, *row[len(tall) :]))
            if all(map(header.find, names)):
                found, columns = Found(header, delimiter, index), [header.find(x)[0] for x in names]
        return (0, found) if found else None

    def numbered(self) -> Found | None:
        """The table, if it starts with numbers and has no row of headings above them."""
        starts = []
        for delimiter, rows in self.layouts.items():
            filled = [(i, x) for i, x in rows.items() if x[0][:1] != "#" and not _RULE("".join(x))]
            for at, ((index, row), (_, below)) in enumerate(pairwise(filled)):
                words = [not (is_number(x.strip(" <>")) or is_missing(x.strip())) for x in row]
                alike = len(row) == len(below) and any(are_numbers(row)) and any(are_numbers(below))
                if not alike or any(map(min, words, are_numbers(below))):
                    continue
                headed = at > 0 and len(filled[at - 1][1]) == len(row)
                names = tuple(str(i + 1) for i in range(len(row)))
                found = Found(Header(names, (), self.titles), delimiter, index, True)
                # Beside any other separator a comma is a decimal mark.
                comma = delimiter == ","
                split = len(row) > 1 and not (comma and self.decimal == ",")
                spaced = not isinstance(delimiter, str) and any(x[-1:] == "," for x in row)
                labels = len(row) > 1 and _counts_up(row[not row[0] :])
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
        numbered = self.numbered() if all(name[-1].isdigit() for name in names) else None
        if not (numbered and all(map(numbered.header.find, names))):
            return None
        rows = [row for i, row in self.layouts[numbered.delimiter].items() if i >= numbered.index]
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
        rows = [row for i, row in self.layouts[found.delimiter].items() if i > found.index][:20]
        firsts = [row[0] for row in rows]
        longer = all(len(row) == len(found.header.names) + 1 for row in rows)
        if not (longer and len(set(firsts)) == len(rows) > 1):
            return False
        if all(re.match(r'"\d+"(?!(?:.".*?")+.?$)', line) for line in lines[1:3]):
            return True  # R quotes the names of rows, but not numbers
        indent = len(lines[0]) - len(lines[0].lstrip(" "))
        if firsts[0] in lines[1][: max(indent - 1, 0)].split():
            return True
        columns = {j for x in wanted for j in found.header.find(x)}
        counted = _counts_up(firsts) and len(rows) > 2
        if 0 in columns and (counted or not any(are_numbers(firsts))):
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

    def table(self, wanted: Sequence[str]) -> Table | None:
        """The table that has the `wanted` names, without blank rows and rules."""
        if not (found := wanted and self.find(wanted)):
            return None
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
        if columns and all(are_numbers(names)) and not _counts_up(names):
            table.warnings.append(
                f"row {start} ({listing(names)}) is read as the header; "
                "if it holds values, put a row of headings above it"
            )
        filled = np.count_nonzero(table.codes, axis=1) > 0
        ends = np.flatnonzero(filled)
        for i in (*ends[:2], *ends[-1:]):
            filled[i] = not _RULE("".join(table.row(i)))
        table.drop(np.flatnonzero(~filled))
        return table
