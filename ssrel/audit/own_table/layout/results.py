"""Each number of a printed table, with everything that the table says of it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ssrel.audit.own_table.labels.meaning import Setting, words
from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.audit.own_table.layout.columns import Column, Role, find_columns, is_long
from ssrel.audit.own_table.layout.sections import Row, Section
from ssrel.core.io.errors import InputError
from ssrel.readers.cells.numerals import is_missing

_PAIR = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")  # as in "bias (MSE)" over "0.012 (0.003)"
# Papers print these beside the first row of a block only.
_REPEATED_ROLES = (Role.DESIGN, Role.LABEL, Role.QUALIFIER, Role.LEVEL, Role.TABLE, Role.UNKNOWN)
_LABELLING_ROLES = (Role.LABEL, Role.QUALIFIER)
# The output has columns with these names, which replace those of a wide table.
_REPLACED_HEADINGS = ("quantity", "estimator", "interval", "target")


class PrintedResult(NamedTuple):
    """One number of the table: where it stands, and what is said of it."""

    row: int
    heading: str
    text: str
    labels: tuple[str, ...]  # its block's titles, its row's labels and its headings
    captions: tuple[str, ...]
    to_the_left: tuple[str, ...]  # the headings of the results before it, with the nearest first
    entries: Mapping[Column, str]  # its row, apart from the results
    context: Mapping[str, str]  # what the output shows of its row

    def under(self, *roles: Role) -> list[Setting]:
        """The entries of its row that are not blank, in the columns with these roles."""
        return [
            Setting(column.name, entry)
            for column, entry in self.entries.items()
            if column.role in roles and not is_missing(entry)
        ]


def _filled_rows(section: Section, columns: Sequence[Column]) -> Iterator[dict[Column, str]]:
    """The entries of each row, where a blank that describes the row repeats the entry above.

    A new title ends the labels above it, and a new label ends the qualifiers, such as a loss.
    """
    above: dict[Column, str] = {}
    titles: tuple[str, ...] = ()
    for row in section.rows:
        ended: set[Role] = set(_LABELLING_ROLES) if row.titles != titles else set()
        entries = {}
        for column in columns:
            entry = row.cell(column.place)
            if entry and column.role is Role.LABEL and entry != above.get(column):
                ended.add(Role.QUALIFIER)
            if not entry and column.role in _REPEATED_ROLES and column.role not in ended:
                entry = above.get(column, "")
            entries[column] = entry
        yield entries
        above = entries
        titles = row.titles


def _level_label(entry: str) -> str:
    """A level such as 0.95 or 95, as the label "95%"."""
    try:
        level = float(entry.replace(",", "."))
    except ValueError:
        return entry
    return f"{100 * level if level < 1 else level:g}%"


def _row_labels(row: Row, entries: Mapping[Column, str]) -> list[str]:
    labels = list(row.titles)
    for column, entry in entries.items():
        if not is_missing(entry):
            if column.role is Role.QUALIFIER and "loss" in words(column.name):
                labels.append(f"{entry} loss")  # "SE" is then no standard error
            elif column.role in _LABELLING_ROLES:
                labels.append(entry)
            elif column.role is Role.LEVEL:
                labels.append(_level_label(entry))
    return labels


def _split_pair(result: PrintedResult, vocabulary: Vocabulary) -> list[PrintedResult]:
    """The result itself, or its two numbers if a label such as "bias (MSE)" names two."""
    numbers = _PAIR.fullmatch(result.text)
    for place, label in enumerate(result.labels):
        pair = _PAIR.fullmatch(label)
        if not pair:
            continue
        first, second = map(vocabulary.meaning, pair.groups())
        names_two = second.quantity not in ((), first.quantity) and not second.names_method
        if first.quantity and names_two and not numbers:
            place_text = f"row {result.row}, column {result.heading!r}"
            raise InputError(f"{place_text}: {result.text!r} should be two numbers")
        if first.quantity and numbers:
            before, after = result.labels[:place], result.labels[place + 1 :]
            shared = vocabulary.without_quantity(pair[1])
            return [
                result._replace(text=numbers[1], labels=(*before, pair[1], *after)),
                result._replace(text=numbers[2], labels=(*before, shared, pair[2], *after)),
            ]
    return [result]


def _context(row: Row, entries: Mapping[Column, str], long: bool) -> dict[str, str]:
    context = {"title": "; ".join(row.titles)} if row.titles else {}
    for column, entry in entries.items():
        is_replaced = column.role is Role.RESULT or words(column.name) in _REPLACED_HEADINGS
        if long or not is_replaced:
            context[column.name] = entry
    return context


def printed_results(section: Section, vocabulary: Vocabulary) -> Iterator[PrintedResult]:
    """The numbers of a section, row by row."""
    columns = find_columns(section, vocabulary)
    long = is_long(columns)
    for row, entries in zip(section.rows, _filled_rows(section, columns), strict=True):
        row_labels = _row_labels(row, entries)
        context = _context(row, entries, long)
        others = {key: entry for key, entry in entries.items() if key.role is not Role.RESULT}
        to_the_left: tuple[str, ...] = ()
        for column in (column for column in columns if column.role is Role.RESULT):
            if not is_missing(entries[column]):
                result = PrintedResult(
                    row=row.number,
                    heading=column.name,
                    text=entries[column],
                    labels=(*row_labels, *(column.headings[:-1] if long else column.headings)),
                    captions=section.captions,
                    to_the_left=to_the_left,
                    entries=others,
                    context=context,
                )
                yield from _split_pair(result, vocabulary)
            to_the_left = (column.name, *to_the_left)
