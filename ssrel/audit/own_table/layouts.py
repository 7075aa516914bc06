"""A printed table, in any of its usual layouts, as one result a row with the design of each."""

import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from ssrel.audit.own_table.headings import Vocabulary, words
from ssrel.core.io.errors import InputError, Note
from ssrel.readers.numerals import is_missing, is_number, number_texts
from ssrel.readers.table import listing

Meanings = list[dict[str, str]]  # what each number in a cell is

MOST_CELLS = 20_000

_KINDS = ("quantity", "estimator", "interval")
_PAIR = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")  # as in "bias (MSE)" over "0.012 (0.003)"
_TIMES_TEN = re.compile(r" ?[×x*] ?10\^?[({]?([-+−–]?\d+)[)}]?$")


def _column(table: pd.DataFrame, name: str) -> str | None:
    """The heading that spells `name`, in any case."""
    found = [heading for heading in table if words(heading) == name]
    if len(found) > 1:
        raise InputError(f"the table has two columns called {name}")
    return found[0] if found else None


def _meanings(text: str, vocabulary: Vocabulary) -> Meanings:
    """What a heading or entry says of each number in its cells: there is one, or a pair."""
    if meant := vocabulary.meaning(text):
        return [meant]
    if pair := _PAIR.fullmatch(text):
        first, second = map(vocabulary.meaning, pair.groups())
        if "quantity" in first and list(second) == ["quantity"]:
            return [first, first | second]
    return []


def _combined(ones: Meanings, others: Meanings, row: Any) -> Meanings:
    """What two places say of the same numbers, unless they disagree."""
    pairs = list(itertools.product(ones, others))
    for one, other in pairs:
        if clash := [f"{one[k]} and {other[k]}" for k in one if other.get(k, one[k]) != one[k]]:
            raise InputError(f"row {row}: a result is said to be both {clash[0]}")
    return [one | other for one, other in pairs]


def result_headings(row: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """Those of a row's headings under which results stand."""
    printed = [heading for heading in row if words(heading) == "printed"]
    return printed or [h for h in row if _meanings(h, vocabulary) and not vocabulary.design(h)]


def _results(
    table: pd.DataFrame, headings: Sequence[str], vocabulary: Vocabulary
) -> Iterator[dict[str, Any]]:
    """Each printed number, with what its row and its heading say that it is."""
    labels = {kind: heading for kind in _KINDS if (heading := _column(table, kind))}
    above = {heading: _meanings(heading, vocabulary) or [{}] for heading in headings}
    unsaid = dict.fromkeys(_KINDS, "")
    for row, entries in zip(table.index, table.to_dict("records"), strict=True):
        beside: Meanings = [{}]
        for kind, heading in labels.items():
            if (text := entries[heading]) or kind != "interval":
                meant = _meanings(text, vocabulary) or vocabulary.refuse(text, kind, row)
                beside = _combined(beside, meant, row)
        for heading in headings:
            meanings, text = _combined(beside, above[heading], row), entries[heading]
            if above[heading] != [{}] and is_missing(text):
                continue
            pair = _PAIR.fullmatch(text)
            numbers = pair.groups() if pair and len(meanings) > 1 else [text]
            if len(numbers) != len(meanings):
                raise InputError(f"row {row}, column {heading!r}: {text!r} should be two numbers")
            for meaning, number in zip(meanings, numbers, strict=True):
                yield {"row": row, "heading": heading, "text": number} | unsaid | meaning


def _numbers(results: pd.DataFrame, decimal: str | None) -> pd.Series:
    """The results as plain numbers with their printed digits, and percentages as shares."""
    numbers = pd.Series("", results.index)
    for heading, cells in results.groupby("heading"):
        texts = cells.text.mask(cells.quantity == "coverage", cells.text.str.rstrip(" %"))
        texts = texts.str.normalize("NFKC").str.replace(_TIMES_TEN, r"e\1", regex=True)
        numbers[cells.index] = number_texts(
            texts.set_axis(cells.row).rename(heading), decimal
        ).array
    for row, text in zip(results.row, numbers, strict=True):
        if not math.isfinite(float(text)) or abs(int(Decimal(text).as_tuple().exponent)) > 300:
            raise InputError(f"row {row}: a printed result must be a finite number; got {text!r}")
    coverages = numbers[results.quantity == "coverage"]
    if coverages.astype(float).median() > 1:
        warnings.warn("the coverages are read as percentages", Note, stacklevel=1)
        numbers[coverages.index] = [str(Decimal(text).scaleb(-2)) for text in coverages]
    return numbers


def unstack(
    table: pd.DataFrame, vocabulary: Vocabulary, decimal: str | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each printed result: the table's other columns, and what the result is."""
    headings = result_headings(list(table), vocabulary)
    described = [h for h in table if vocabulary.design(h) or words(h) in ("table", *_KINDS[:2])]
    if wide := _column(table, "printed") is None:
        # Papers print a design once, beside the first of its rows.
        table = table.assign(
            **{h: table[h].mask(table[h] == "").ffill().fillna("") for h in described}
        )
        others = [h for h in table if h not in [*headings, *described]]
        if unread := [h for h in others if words(h) not in ("r", "interval", "best")]:
            note = f"not audited, as they name no estimator or quantity: {listing(unread)}"
            warnings.warn(note, Note, stacklevel=1)
    results = pd.DataFrame(_results(table, headings, vocabulary))
    if not 0 < len(results) <= MOST_CELLS:
        raise InputError(f"the table must have from 1 to {MOST_CELLS:,} results")
    for cell in results[results.quantity == ""][:1].itertuples():
        raise InputError(
            f"nothing says what the column {cell.heading!r} holds; add a column called quantity, "
            f"name it in the heading, or give --quantity: {', '.join(vocabulary.names['quantity'])}"
        )
    kept = table.loc[results.row]
    if wide:
        kept = kept.drop(columns=[*headings, *(h for h in kept if words(h) in _KINDS)])
    number = _column(table, "table")
    numbered = kept[number].to_numpy() if number else ""
    return kept, results.assign(printed=_numbers(results, decimal), table=numbered)


def _key(value: Any) -> Any:
    """A design's entry as its numbers, of which unlike components have several, or as words."""
    try:
        return tuple(map(float, str(value).split()))
    except ValueError:
        return words(value)


def _design_entries(
    kept: pd.DataFrame, declared: pd.DataFrame, vocabulary: Vocabulary, decimal: str | None
) -> Iterator[tuple[str, list[Any]]]:
    """Each of the study's design columns that the table has, with its entries."""
    for heading in kept:
        names = vocabulary.design(heading)
        parts = [_split(text, len(names), row, heading) for row, text in kept[heading].items()]
        for i, name in enumerate(names):
            texts = pd.Series([each[i] for each in parts], kept.index, name=heading)
            if isinstance(declared[name][0], tuple):
                numbers = number_texts(texts.str.split().explode().fillna(""), decimal)
                found = numbers.astype(float).groupby(level=0, sort=False).agg(tuple)
                yield name, list(found)
            elif declared[name].nunique() > 1:
                yield name, [words(text) for text in texts]


def _split(text: str, count: int, row: Any, heading: str) -> list[str]:
    parts = re.split(";" if ";" in text else ",", text.strip("()")) if count > 1 else [text]
    if len(parts) < count or len(parts) > max(count, 1):
        raise InputError(f"row {row}, column {heading!r}: {text!r} should be {count} values")
    return parts


def note_other_reliability(kept: pd.DataFrame, designs: Sequence[Any], decimal: str | None) -> None:
    """A printed R that is not the study's suggests that the study file describes another model."""
    if heading := _column(kept, "r"):
        given = kept[heading].map(lambda text: bool(is_number(text))).to_numpy(bool)
        texts = kept[heading][given]
        numbers = map(Decimal, number_texts(texts, decimal))
        truths = (design.reliability for design in itertools.compress(designs, given))
        for (row, text), number, truth in zip(texts.items(), numbers, truths, strict=True):
            if abs(number - Decimal(truth)) >= Decimal(1).scaleb(int(number.as_tuple().exponent)):
                note = f"row {row} gives R = {text}, but the study's R there is {truth:.6g}"
                return warnings.warn(note, Note, stacklevel=1)


def match_designs(
    kept: pd.DataFrame, designs: Sequence[Any], vocabulary: Vocabulary, decimal: str | None
) -> list[Any]:
    """Each row's design, from those of the study's design columns that the table has."""
    declared = pd.DataFrame([design.columns for design in designs]).map(_key)
    rows = kept[~kept.index.duplicated()]
    given = list(_design_entries(rows, declared, vocabulary, decimal))
    candidates: dict[Any, list[int]] = {}
    for j in declared.index:
        candidates.setdefault(tuple(declared.at[j, name] for name, _ in given), []).append(j)
    matched = {}
    for row, *key in zip(rows.index, *(entries for _, entries in given), strict=True):
        found = declared.loc[candidates.get(tuple(key), [])]
        if found.empty:
            shown = (f"{h} = {rows.at[row, h]}" for h in rows if vocabulary.design(h))
            raise InputError(f"row {row}: the study has no design with {', '.join(shown)}")
        if len(found) > 1:
            name = next(name for name in found if found[name].nunique() > 1)
            raise InputError(f"the table needs the column {name}, which varies in the study")
        matched[row] = designs[found.index[0]]
    return [matched[row] for row in kept.index]
