"""From a file to its text, and the limits on its size."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from ssrel.core.io.errors import InputError
from ssrel.readers.cells.header import normalised

# Judgements: room for samples of a million values, but not for a file that would use all memory.
MOST_BYTES = 100_000_000
MOST_ROWS = 5_000_000
MOST_CELLS = 20_000_000

FORMAT_ADVICE = "save it as CSV or xlsx"

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
# The code pages of Windows, DOS and the old Mac. Of those that fit equally well, the first wins.
_WINDOWS_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)]
_CODE_PAGES = [*_WINDOWS_PAGES, "gb18030", "cp850", "cp437", "cp852", "cp866", "mac_roman"]

# How much of a file is looked at: enough to hold a header, and quick in a large file.
_BYTES_FOR_UTF_16 = 4000
_BYTES_FOR_CODE_PAGE = 1_000_000
# In UTF-16 half of the bytes of ASCII text are zero, and in UTF-8 none. This lies midway.
_ZERO_SHARE_OF_UTF_16 = 0.25


def check_size(amount: int, most: int, unit: str) -> None:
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
    check_size(len(raw), MOST_BYTES, "bytes")
    return raw


def _guess_unicode_form(raw: bytes) -> str:
    """UTF-8, unless a byte-order mark or the zero halves of its characters say otherwise.

    A file that is not valid in the form that they indicate is refused.
    """
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if raw.startswith(marks):
            return encoding
    head = raw[:_BYTES_FOR_UTF_16]
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > _ZERO_SHARE_OF_UTF_16 * len(head):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return "utf-8"


def _guess_code_page(raw: bytes, names: Sequence[str]) -> str:
    """The code page in which the file spells most of the `names`. A note names it.

    Digits and separators are the same in all. A table has too few letters for a statistical
    guess, which takes Polish for Chinese.
    """
    words: list[str] = []
    for name in names:
        if not name.isascii():
            words += map(normalised, re.split("[/=]", name))  # as in A/B and COL=WORD
    if not words:
        return _CODE_PAGES[0]
    telling_lines = dict.fromkeys(line for line in raw.splitlines() if not line.isascii())
    excerpt = b"\n".join(telling_lines)[:_BYTES_FOR_CODE_PAGE]

    def words_spelt(page: str) -> int:
        text = normalised(excerpt.decode(page, "replace"))
        return sum(word in text for word in words)

    return max(_CODE_PAGES, key=words_spelt)


def decode(raw: bytes, encoding: str | None, names: Sequence[str], notes: list[str]) -> str:
    """The text of a file that should hold `names`, with newlines as line ends."""
    tried = encoding or _guess_unicode_form(raw)
    try:
        text = raw.decode(tried)
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try cp1252 or utf-16") from None
    except ValueError as error:
        if encoding or tried != "utf-8":
            raise InputError(f"the file is not {tried} text ({error}): {FORMAT_ADVICE}") from None
        page = _guess_code_page(raw, names)
        text = raw.decode(page, "replace")
        notes.append(f"the file is not UTF-8 and is read as {page}; --encoding names another")
    # These are invisible: DOS's end of file, padding, byte-order marks and zero-width spaces.
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text or text.startswith("%PDF"):
        raise InputError(f"the file is not text: {FORMAT_ADVICE}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_size(text.count("\n"), MOST_ROWS, "rows")
    return text
