"""Units, which are never converted, and so must not differ between samples."""

import re
import unicodedata
from collections.abc import Iterable

from ssrel.core.io.errors import InputError
from ssrel.core.types import Indices
from ssrel.readers.cells.numerals import is_missing
from ssrel.readers.cells.table import PARSED, Table, listing

# Patterns and their replacements, which are applied in turn to reach the international symbol.
_RESPELLINGS = {
    # Russian symbols.
    "Па": "Pa",
    "кгс": "kgf",
    "Н": "N",
    "В": "V",
    "М": "M",
    "Г": "G",
    "к": "k",
    "м": "m",
    # Punctuation, as in mm^2, min. and N·m, and u for micro.
    r"(?<=[a-z])\^|\.$|\*|[·⋅ -]": "",
    "^u(?=[mVAsε])": "μ",
    # Forces and stresses.
    "^kips?$": "klbf",
    "^lbs?$": "lbf",
    r"^N/?mm\u2212?2$|^MN/m2$|^mpa$": "MPa",
    "^kN/mm2$": "GPa",
    "^(k?)N/m2$": r"\1Pa",
    "^lbf?/in2$": "psi",
    "^kpsi$": "ksi",
    "^kg(?=$|/[cm]m2)|^kp(?=$|/)": "kgf",
    # Units that are written out.
    "^h(ou)?rs?$": "h",
    "^sec(ond)?s?$": "s",
    "^min(ute)?s$": "min",
    "^days?$": "d",
    "^(kilo)(?=newton)": "k",
    "newtons?$": "N",
    "^ton(ne)?[sf]?$|^tf$": "t",
}
_WITH_PREFIX = "N|Pa|V|A|W|J|Hz|Nm|Nmm|m|s|g|gf|lbf|bar|psi|ε|Ω|cycles"
_WITHOUT_PREFIX = "ksi|t|h|d|min|weeks|months|years|in|ft|mi|miles|K|°C|°F|%|ppm|ppb|[mdμ]?[lL]"
_SYMBOL = rf"(?:(?:da|[GMkhcmμn])?(?:{_WITH_PREFIX})|{_WITHOUT_PREFIX})[23]?"
_MULTIPLIER = r"[x×]1000|[x×]?10\^?\d+"
_KNOWN_UNIT = re.compile(rf"(?:{_MULTIPLIER})?{_SYMBOL}(?:[/√]{_SYMBOL})?")

# What comes before a unit in "force kN", "F / kN" and "forceKN". A number does not: "10 mm".
_BEFORE_UNIT = re.compile(r"(?<=[^\d\s_])[\s_]+|\s*[,/.]\s*|(?<=[a-z]{2})(?=k?[A-Z])")
# Most single letters label a lot more often than they are a unit, above all after a space.
_LETTERS_AFTER_SPACE = "Nhs%"
_LETTERS_AFTER_PUNCTUATION = "NНVhsmg%"
_HEADINGS_OF_UNITS = ("unit", "einheit", "unidad", "uom")

# Characters that are looked at, so that a long remark takes no time.
_LONGEST_UNIT = 30
_LONGEST_HEADING = 200


def standard_unit(text: str) -> str:
    """The unit that `text` spells, in one spelling, or "" if it is no unit that is known here.

    >>> [standard_unit(text) for text in ("N/mm²", "[MPA]", "кН", "dry")]
    ['MPa', 'MPa', 'kN', '']
    """
    # The case of a longer symbol is often wrong, as in KN. That of a lone letter must be right.
    symbol = unicodedata.normalize("NFKC", text[:_LONGEST_UNIT]).strip("()[] ")
    for pattern, replacement in _RESPELLINGS.items():
        flags = re.IGNORECASE if len(symbol) > 1 and pattern.isascii() else re.NOFLAG
        symbol = re.sub(pattern, replacement, symbol, flags=flags)
    spellings = [symbol]
    if len(symbol) > 1:
        like_psi = symbol.lower()
        like_kn = symbol[0].lower() + symbol[1:].title()
        like_mpa = symbol[:2].upper() + "a"
        spellings += [one for one in (like_psi, like_kn, like_mpa) if one.lower() == like_psi]
    return next((spelling for spelling in spellings if _KNOWN_UNIT.fullmatch(spelling)), "")


def bracketed_parts(heading: str) -> list[str]:
    """The parts of a heading in brackets, the last first."""
    heading = unicodedata.normalize("NFKC", heading)
    return re.findall(r"[(\[](?:in )?([^(\[]+?)[)\]]", heading)[::-1]


def unit_in_heading(heading: str) -> str:
    """The unit that a heading has in brackets, or else at its end, as it is written.

    >>> headings = "Force (kN)", "force_kN", "F / N/mm2", "Lot A", "Fibres 10 mm"
    >>> [unit_in_heading(heading) for heading in headings]
    ['kN', 'kN', 'N/mm2', '', '']
    """
    candidates = []
    for part in bracketed_parts(heading):
        candidates += [part, *re.split("[,;]", part)]  # as in (ksi, wet)
    candidates = [text for text in candidates if text != "A"]  # (A) is a lot, and not amperes
    if not candidates:
        for gap in _BEFORE_UNIT.finditer(heading[:_LONGEST_HEADING]):
            ending = heading[gap.end() :]
            letters = _LETTERS_AFTER_SPACE if gap[0].isspace() else _LETTERS_AFTER_PUNCTUATION
            if len(ending) > 1 or ending in letters:
                candidates.append(ending)
    return next((text for text in candidates if standard_unit(text)), "")


def units_above(table: Table, columns: list[int]) -> list[str]:
    """The units of these columns in their headings, and in rows of units below or above those."""
    above = table.header.above if _is_row_of_units(table.header.above) else ()
    units = []
    for column in columns:
        units.append(unit_in_heading(table.header.names[column]))
        for row in table.unit_rows:
            cell = row[column]
            units.append(cell if standard_unit(cell) else unit_in_heading(cell))
        if column < len(above):
            units.append(above[column])
    return units


def _is_row_of_units(row: tuple[str, ...]) -> bool:
    """Whether the row above a header has only units and dashes, and not just single letters."""
    filled = [cell for cell in row if cell.strip("-[] ")]
    return any(len(cell) > 1 for cell in row) and all(map(standard_unit, filled))


def find_unit_columns(
    table: Table, rows: Indices, columns: list[int], used: set[int], only_values: bool
) -> dict[int, list[str]]:
    """The columns that give the units of a sample's rows, each with the units that it holds.

    Such a column is not `used`, holds nothing but units, and follows the sample's `columns`. If
    they are the table's `only_values`, one that is headed Unit may stand anywhere. Single letters
    under another heading are taken for labels.
    """
    units_by_column = {}
    for column in sorted(set(range(table.width)) - used):
        heading = table.heading(column)
        is_called_unit = heading.lower().startswith(_HEADINGS_OF_UNITS)
        is_placed = column == columns[-1] + 1 or (is_called_unit and only_values)
        if not is_placed or (table.codes[rows, column] == PARSED).any():
            continue
        texts = [text for text in table.levels(column, rows).labels if not is_missing(text)]
        may_be_labels = heading != "" and not is_called_unit and all(len(t) < 2 for t in texts)
        if texts and not may_be_labels and all(map(standard_unit, texts)):
            units_by_column[column] = texts
    return units_by_column


def refuse_mixed_units(names_and_units: Iterable[tuple[str, str]]) -> None:
    """Refuse samples, given as pairs of a name and a unit, unless all known units are the same."""
    examples: dict[str, str] = {}
    for name, text in names_and_units:
        if unit := standard_unit(text):
            examples.setdefault(unit, f"{listing([name])} is in {text.strip('()[]')}")
    if examples.keys().isdisjoint({"s", "h", "d"}):
        examples.pop("min", None)  # beside no other unit of time it is the minimum
    if len(examples) > 1:
        raise InputError(
            f"{' but '.join(examples.values())}; units are not converted, so put all values in one"
        )
