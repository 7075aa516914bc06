"""From a file to its text."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ssrel.core.io.errors import InputError

Row = tuple[str, ...]

MOST_BYTES = 100_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 20_000_000

FORMATS = "save it as CSV or xlsx"
_WINDOWS = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)]
_CODE_PAGES = [*_WINDOWS, "gb18030", "cp850", "cp437", "cp852", "cp866", "mac_roman"]
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def plain(text: str) -> str:
    """`text` without the differences of case, spacing and accent encoding that names ignore."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def limit(amount: int, most: int, unit: str) -> None:
    """Refuse a file that is too large."""
    if amount > most:
        raise InputError(f"the file is larger than the limit of {most:,} {unit}")


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of a pipe, whose size is not known beforehand."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    limit(len(raw), MOST_BYTES, "bytes")
    return raw


def _unicode_form(raw: bytes) -> str:
    """UTF-8, unless a byte-order mark or the zero halves of its characters say otherwise."""
    for encoding, marks in _MARKS.items():
        if raw.startswith(marks):
            return encoding
    even, odd = raw[:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) > len(raw[:4000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _code_page(raw: bytes, names: Sequence[str]) -> str:
    """The code page that spells most `names`. Digits and separators are the same in all.

    A table has too few letters for a statistical guess, which takes Polish for Chinese.
    """
    worded = b"\n".join(dict.fromkeys(x for x in raw.splitlines() if not x.isascii()))[:1_000_000]
    parts = [plain(x) for name in names for x in re.split("[/=]", name) if not x.isascii()]

    def spelt(page: str) -> int:
        return sum(map(plain(worded.decode(page, "replace")).__contains__, parts))

    return max(_CODE_PAGES, key=spelt) if parts else _CODE_PAGES[0]


def decode(raw: bytes, encoding: str | None, names: Sequence[str], notes: list[str]) -> str:
    """The text of a file that should hold `names`, with newlines as line ends."""
    tried = encoding or _unicode_form(raw)
    try:
        text = raw.decode(tried)
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try cp1252 or utf-16") from None
    except ValueError as error:
        if encoding or tried != "utf-8":
            raise InputError(f"the file is not {tried} text ({error}): {FORMATS}") from None
        page = _code_page(raw, names)
        text = raw.decode(page, "replace")
        notes.append(f"the file is not UTF-8 and is read as {page}; --encoding names another")
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"the file is not text: {FORMATS}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limit(text.count("\n"), MOST_ROWS, "rows")
    return text
