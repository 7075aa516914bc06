"""A row of headings, and finding a column by a name that may be spelt a little differently."""

import re
import unicodedata
from dataclasses import dataclass

Row = tuple[str, ...]

# The "# " that numpy.savetxt puts before a header, and a unit in brackets after a heading.
_AROUND_NAME = re.compile(r"^# ?| ?[(\[][^(\[]*[)\]]$")


def normalised(text: str) -> str:
    """`text` without the differences of case, spacing and accent encoding that names ignore."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def best_matches(row: Row, name: str) -> list[int]:
    """The cells that spell `name` best: exactly, or else in any case, or else with a unit.

    >>> best_matches(("Load (kN)", "LOAD"), "load"), best_matches(("Load (kN)", "No"), "load")
    ([1], [0])
    """
    key = normalised(name)
    if not key:
        return []
    similar = [i for i, cell in enumerate(row) if key in normalised(cell)]
    if exact := [i for i in similar if row[i].strip() == name.strip()]:
        return exact
    if any_case := [i for i in similar if normalised(row[i]) == key]:
        return any_case
    return [i for i in similar if _AROUND_NAME.sub("", normalised(row[i])) == key]


@dataclass(frozen=True)
class Header:
    """The headings of a table. The name `A/B` means the heading B under, or within, A."""

    names: Row
    above: Row = ()  # the row above, whose headings may each span several columns
    titles: Row = ()  # the names of the sheet and the file

    def spanning_heading(self, column: int) -> str:
        """The heading over this column. A merged cell is saved in its first column."""
        for cell in reversed(self.above[: column + 1]):
            if cell.strip():
                return cell.strip()
        return ""

    def find(self, name: str) -> list[int]:
        """The columns that `name` could mean."""
        if columns := best_matches(self.names, name):
            return columns
        for slash in re.finditer("/", name):
            outer, inner = name[: slash.start()], name[slash.end() :]
            if columns := self._find_within(outer, inner):
                return columns
        return []

    def _find_within(self, outer: str, inner: str) -> list[int]:
        """The columns called `inner` in the file or sheet, or under the heading, called `outer`."""
        if best_matches(self.titles, outer):
            columns = self.find(inner)
            if columns:
                return columns
        if not best_matches(self.above, outer):
            return []
        spans = tuple(self.spanning_heading(column) for column in range(len(self.names)))
        columns = best_matches(self.names, inner)
        # A heading left of every span shows that the spans do not start at their titles.
        if not all(spans[column] for column in columns):
            return []
        return [column for column in columns if column in best_matches(spans, outer)]
