"""The printed results that get no verdict, and the notes that say why."""

from collections import defaultdict
from collections.abc import Iterable

from ssrel.audit.own_table.layout.results import PrintedResult
from ssrel.readers.cells.table import listing


class NotInStudy(Exception):  # noqa: N818
    """A result cannot be placed in the study. The message gives the cause and the remedy."""


class LeftOut:
    """The results that are not audited, by the reason."""

    def __init__(self) -> None:
        self._by_reason: dict[str, list[PrintedResult]] = defaultdict(list)

    def add(self, result: PrintedResult, reason: str) -> None:
        self._by_reason[reason].append(result)

    def notes(self) -> list[str]:
        """A sentence for each reason."""
        return [
            f"not audited, {_places(results)}: {reason}"
            for reason, results in self._by_reason.items()
        ]


def _named(noun: str, items: Iterable[object]) -> str:
    distinct = list(dict.fromkeys(items))
    return f"{noun}{'s' if len(distinct) > 1 else ''} {listing(distinct)}"


def _places(results: list[PrintedResult]) -> str:
    columns = _named("column", (result.heading for result in results))
    return f"{columns} in {_named('row', (result.row for result in results))}"
