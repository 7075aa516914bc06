"""What a chapter can point to besides its own labels: sources, terms and other pages."""

import codecs
import json
import re
import textwrap
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import latexcodec  # noqa: F401 (it registers the codec "ulatex")
from pybtex.database import Entry, Person, parse_file
from pybtex.exceptions import PybtexError

from ssrel.audit.chapters import ROOT
from ssrel.core.io.errors import InputError

BIBLIOGRAPHY, GLOSSARY = ROOT / "book/references.bib", ROOT / "book/glossary.md"


class Source(NamedTuple):
    """An entry of the bibliography: how the text names it, and the whole of it in Markdown."""

    authors: str
    year: str
    keywords: str
    text: str

    def cited(self, in_brackets: bool) -> str:
        """As "Chen (2000)", or as "Chen, 2000" for use inside brackets."""
        if not self.year:
            return self.authors
        return f"{self.authors}, {self.year}" if in_brackets else f"{self.authors} ({self.year})"


def _unicode(latex: str) -> str:
    """BibTeX's accents, dashes and braces as text. Maths stays as it is."""
    decode = codecs.getdecoder("ulatex")

    def text(part: re.Match[str]) -> str:
        return part[1] or re.sub("[{}]", "", decode(part[0])[0])  # type: ignore[arg-type]

    return re.sub(r"(\$[^$]+\$)|[^$\s][^$]*", text, latex)


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _surname(person: Person) -> str:
    return _unicode(" ".join(person.prelast_names + person.last_names))


def _source(entry: Entry) -> Source:
    def field(*names: str) -> str:
        return next((_unicode(entry.fields[name]) for name in names if name in entry.fields), "")

    people = entry.persons.get("author") or entry.persons.get("editor", [])
    surnames = list(map(_surname, people)) or [field("institution", "organization", "title")]
    year, title, within = field("year"), field("title"), field("journal", "booktitle")
    issue = field("volume") + (f"({field('number')})" if field("number") else "")
    place = f"*{within}* {issue}".strip() if within else issue
    doi, url = entry.fields.get("doi"), entry.fields.get("url")
    sentences = [
        _listed([_unicode(str(person)) for person in people]) + (f" ({year})" if year else ""),
        f"*{title}*" if entry.type == "book" else title,
        ", ".join(filter(None, [place, field("pages")])),
        field("publisher", "institution", "organization", "howpublished"),
        f"[doi:{doi}](https://doi.org/{quote(doi)})" if doi else f"<{url}>" if url else "",
        entry.fields.get("note", ""),
    ]
    text = " ".join(each.strip().removesuffix(".") + "." for each in sentences if each)
    authors = f"{surnames[0]} et al." if len(surnames) > 2 else _listed(surnames)
    return Source(authors, year, field("keywords"), text)


@cache
def sources() -> dict[str, Source]:
    """The bibliography by key, in alphabetical order."""
    try:
        entries = parse_file(str(BIBLIOGRAPHY), encoding="utf-8").entries
    except PybtexError as error:
        raise InputError(f"{BIBLIOGRAPHY.name}: {error}") from None
    found = {key: _source(entry) for key, entry in entries.items()}
    return dict(sorted(found.items(), key=lambda item: item[1].text.lower()))


@cache
def terms() -> dict[str, str]:
    """The glossary: each term in lower case, and its entry in Markdown."""
    found = {}
    pattern = r"^((?:[^\s:`].*\n)+)((?: +\S.*\n|\n(?= ))+)"
    for names, meaning in re.findall(pattern, GLOSSARY.read_text("utf-8"), re.MULTILINE):
        for name in names.splitlines():
            found[name.lower()] = f"**{name}.** {textwrap.dedent(meaning).strip()}"
    return found


def title_of(page: Path) -> str:
    """A page's heading, which is the text of a link that has none."""
    text = page.read_text("utf-8") if page.is_file() else ""
    if text and page.suffix == ".ipynb":
        cells = (cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown")
        text = "\n".join("".join(cell["source"]) for cell in cells)
    found = re.search("^# (.+)", text, re.MULTILINE)
    return found[1] if found else page.stem
