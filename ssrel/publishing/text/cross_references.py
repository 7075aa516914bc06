"""Links in place of roles such as {eq}`label`, and the words that stand for another page."""

import json
import re
import textwrap
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import TypeVar

from ssrel.audit.chapters import ROOT
from ssrel.core.io.errors import InputError
from ssrel.display.markup import anchor, with_roles
from ssrel.publishing.text.bibliography import bibliography

Link = Callable[[str, str], str]  # from a link's words and its anchor to its markup
Entry = TypeVar("Entry")

_GLOSSARY = ROOT / "book/glossary.md"
# One or more terms, each on a line of its own, and then their indented meaning.
_GLOSSARY_ENTRY = re.compile(r"^((?:[^\s:`].*\n)+)((?: +\S.*\n|\n(?= ))+)", re.MULTILINE)


def with_links(text: str, names: Mapping[str, str], link: Link) -> str:
    """The text with a link in place of each `eq`, `numref` and `cite` role."""

    def replace(role: str, key: str, own_words: str) -> str | None:
        if role in ("eq", "numref"):
            name = _look_up(names, key, "label")
            number = name.split()[-1]
            words = re.sub(r"%s|\{number\}", number, own_words) if own_words else name
            return link(words, anchor(key))
        if role.partition(":")[0] == "cite":
            return _citation(re.split(" ?, ?", key), link, in_brackets=role != "cite:t")
        return None

    return with_roles(text, replace)


def _citation(keys: list[str], link: Link, in_brackets: bool) -> str:
    links = []
    for key in dict.fromkeys(keys):
        reference = _look_up(bibliography(), key, "source")
        links.append(link(reference.cited(in_brackets), anchor(f"cite {key}")))
    return f"({'; '.join(links)})" if in_brackets else ", ".join(links)


def _look_up(entries: Mapping[str, Entry], key: str, what: str) -> Entry:
    try:
        return entries[key]
    except KeyError:
        nearest = get_close_matches(key, entries, 1)
        hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
        raise InputError(f"the book has no {what} {key!r}{hint}") from None


@cache
def glossary() -> dict[str, str]:
    """Each term in lower case, and its entry in Markdown."""
    entries = {}
    for terms, meaning in _GLOSSARY_ENTRY.findall(_GLOSSARY.read_text("utf-8")):
        for term in terms.splitlines():
            entries[term.lower()] = f"**{term}.** {textwrap.dedent(meaning).strip()}"
    return entries


def title_of(page: Path) -> str:
    """A page's heading, which is the text of a link that has none."""
    text = page.read_text("utf-8") if page.is_file() else ""
    if text and page.suffix == ".ipynb":
        cells = (cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown")
        text = "\n".join("".join(cell["source"]) for cell in cells)
    heading = re.search("^# (.+)", text, re.MULTILINE)
    return heading[1] if heading else page.stem
