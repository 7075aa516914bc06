"""Units, which are never converted, but must not differ between samples."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.numerals import is_missing
from ssrel.readers.table import STORED, Table, listing

# The international symbols, from their Russian forms and other spellings.
_SYMBOLS = {
    **{"Па": "Pa", "кгс": "kgf", "Н": "N", "В": "V", "М": "M", "Г": "G", "к": "k", "м": "m"},
    **{r"(?<=[a-z])\^|\.$|\*|[·⋅ -]": "", "^u(?=[mVAsε])": "μ", "^kips?$": "klbf", "^lbs?$": "lbf"},
    **{r"^N/?mm\u2212?2$|^MN/m2$|^mpa$": "MPa", "^kN/mm2$": "GPa", "^(k?)N/m2$": r"\1Pa"},
    **{"^lbf?/in2$": "psi", "^kpsi$": "ksi", "^kg(?=$|/[cm]m2)|^kp(?=$|/)": "kgf"},
    **{"^h(ou)?rs?$": "h", "^sec(ond)?s?$": "s", "^min(ute)?s$": "min", "^days?$": "d"},
    **{"^(kilo)(?=newton)": "k", "newtons?$": "N", "^ton(ne)?[sf]?$|^tf$": "t"},
}
_BEFORE_UNIT = r"(?<=[^\d\s_])[\s_]+|\s*[,/.]\s*|(?<=[a-z]{2})(?=k?[A-Z])"
_PREFIXED = "N|Pa|V|A|W|J|Hz|Nm|Nmm|m|s|g|gf|lbf|bar|psi|ε|Ω|cycles"
_PLAIN = "ksi|t|h|d|min|weeks|months|years|in|ft|mi|miles|K|°C|°F|%|ppm|ppb|[mdμ]?[lL]"
_ONE = rf"(?:(?:da|[GMkhcmμn])?(?:{_PREFIXED})|{_PLAIN})[23]?"
_UNIT = rf"(?:[x×]1000|[x×]?10\^?\d+)?{_ONE}(?:[/√]{_ONE})?"


def unit(text: str) -> str:
    """The unit that `text` spells, in one spelling, or "" if it is no unit that is known here.

    >>> [unit(x) for x in ("N/mm²", "[MPA]", "кН", "dry")]
    ['MPa', 'MPa', 'kN', '']
    """
    symbol = unicodedata.normalize("NFKC", text[:30]).strip("()[] ")
    for old, new in _SYMBOLS.items():
        symbol = re.sub(old, new, symbol, flags=re.IGNORECASE * (len(symbol) > 1 and old.isascii()))
    # The case of a longer symbol is often wrong, as in KN, but a lone letter is rarely a unit.
    others = symbol.lower(), symbol[:1].lower() + symbol[1:].title(), symbol[:2].upper() + "a"
    spellings = symbol, *(x for x in others if symbol[1:] and x.lower() == symbol.lower())
    return next((x for x in spellings if re.fullmatch(_UNIT, x)), "")


def bracketed(heading: str) -> list[str]:
    """The parts of a heading in brackets, the last first."""
    heading = unicodedata.normalize("NFKC", heading)
    return re.findall(r"[(\[](?:in )?([^(\[]+?)[)\]]", heading)[::-1]


def unit_in(heading: str) -> str:
    """The unit in a heading, as written. In `Fibres 10 mm` the mm is not theirs.

    >>> [unit_in(x) for x in ("Force (kN)", "force_kN", "F / N/mm2", "Lot A", "Fibres 10 mm")]
    ['kN', 'kN', 'N/mm2', '', '']
    """
    endings = [
        x for part in bracketed(heading) for x in (part, *re.split("[,;]", part)) if x != "A"
    ]
    for gap in re.finditer(_BEFORE_UNIT, heading[:200]) if not endings else ():
        ending = heading[gap.end() :]
        # Most single letters label a lot more often than they are a unit.
        if ending[1:] or ending in ("Nhs%" if gap[0].isspace() else "NНVhsmg%"):
            endings.append(ending)
    return next(filter(unit, endings), "")


def units_of(
    table: Table, at: np.ndarray, columns: list[int], used: set[int], lone: bool
) -> tuple[list[str], set[int]]:
    """The units that a table gives for the rows `at` of some `columns`, and any column of units.

    A column of units follows its values, or stands anywhere if they are the `lone` ones.
    """
    names, found, taken = table.header.names, list[str](), set[int]()
    above = table.header.above if any(x[1:] for x in table.header.above) else ()
    for j in columns:
        found += [unit_in(names[j]), *(x[j] if unit(x[j]) else unit_in(x[j]) for x in table.units)]
        found += above[j : j + 1] if all(unit(x) for x in above if x.strip("-[] ")) else ()
    for j in set(range(table.codes.shape[1])) - used:
        called = table.heading(j).lower().startswith(("unit", "einheit", "unidad", "uom"))
        beside = j == columns[-1] + 1 or (called and lone)
        if beside and not (table.codes[at, j] == STORED).any():
            words = [x for x in table.levels(at, j)[1] if not is_missing(x)]
            plausible = called or not table.heading(j) or any(x[1:] for x in words)
            if words and plausible and all(map(unit, words)):
                found, taken = found + words, taken | {j}
    return found, taken


def refuse_mixed(found: Iterable[tuple[str, str]]) -> None:
    """Refuse samples, given as pairs of a name and a unit, unless all known units are the same."""
    first: dict[str, str] = {}
    for name, text in found:
        first.setdefault(unit(text), f"{listing([name])} is in {text.strip('()[]')}")
    first.pop("", None)
    if not {"s", "h", "d"} & set(first):
        first.pop("min", None)  # the minimum, not minutes
    if len(first) > 1:
        raise InputError(
            f"{' but '.join(first.values())}; units are not converted, so put all values in one"
        )
