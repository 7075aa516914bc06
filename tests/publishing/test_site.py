"""The built site in Chromium, and each chapter re-run. `make test-site` runs these."""

import json
import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import ssrel
from ssrel.cli import COMMANDS
from ssrel.io.notebooks import CHAPTERS, ROOT
from ssrel.papers import PAPERS

pytestmark = pytest.mark.site

SITE = ROOT / "_build/html"
PAGES = sorted(
    source.relative_to(ROOT).with_suffix(".html").as_posix()
    for pattern in ("*.md", "*/*.md", "*/*.ipynb")
    for source in (ROOT / "book").glob(pattern)
)
MACHINE_PATH = re.compile(rf"{re.escape(str(ROOT))}/|/(?:home|root|tmp|usr|Users)/|site-packages")
PHONE = {"width": 360, "height": 740}

# The faults that a page shows of itself, with every fold open.
INSPECT = r"""async () => {
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  await window.MathJax?.startup?.promise;
  await Promise.allSettled([...document.images].map(image => image.decode()));
  const article = document.querySelector("article"), prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style, mjx-container").forEach(part => part.remove());
  const all = selector => [...article.querySelectorAll(selector)];
  const page = document.documentElement;
  const faults = {
    "maths not typeset": all(".math").filter(each => !each.querySelector("mjx-container")),
    "maths in error": all('mjx-merror, [data-mjx-error], mtext[mathcolor="red"], .problematic'),
    "raw markup": prose.textContent.match(/.{0,30}(\\[a-zA-Z(\[]|\$|[_^]\{|```).{0,30}/g) ?? [],
    "broken image": all("img").filter(image => !image.naturalWidth).map(image => image.alt),
    "no alt text": all("img").filter(image => !image.alt || image.alt.startsWith("data:")),
    "warning": all(".stderr"),
    "sideways scroll": page.scrollWidth > page.clientWidth ? [page.scrollWidth] : [],
    "cut off": all("*").filter(each => {
      let frame = each;
      while (frame !== article && getComputedStyle(frame.parentElement).overflowX === "visible")
        frame = frame.parentElement;
      return frame === article && each.getBoundingClientRect().right > page.clientWidth + 1;
    }).slice(0, 3),
  };
  return Object.entries(faults).flatMap(
    ([fault, found]) => found.map(each => `${fault}: ${each.textContent ?? each}`.slice(0, 160)));
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport=PHONE, offline=True) as context:
        yield context.new_page()


def faults(tab, file):
    found = []

    def watch(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            found.append(f"outside request: {request.url}")

    tab.on("request", watch)
    tab.on("requestfailed", lambda request: found.append(f"failed request: {request.url}"))
    tab.on("pageerror", lambda error: found.append(f"script error: {error}"))
    tab.goto(file.as_uri())
    found += tab.evaluate(INSPECT)
    found += [f"machine path: {path}" for path in MACHINE_PATH.findall(tab.inner_text("body"))]
    for link in set(tab.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")):
        scheme, _, path, _, anchor = map(unquote, urlsplit(link))
        if scheme == "file" and not (
            Path(path).is_file() and (not anchor or f'id="{anchor}"' in Path(path).read_text())
        ):
            found.append(f"broken link: {link}")
    return found


def text_of(notebook_file):
    """A notebook's JSON without its images, whose base64 can spell anything."""
    return re.sub(r'"image/png": ".*"', "", notebook_file.read_text())


@pytest.mark.parametrize("name", PAGES)
def test_page_has_no_fault(tab, name):
    assert faults(tab, SITE / name) == []


def test_each_kind_of_fault_is_found(tab, tmp_path):
    (tmp_path / "bad.html").write_text(
        r"""<article><span class="math">\(x\)</span> <img src="gone.png"> <a href="gone.html">a</a>
        <mjx-merror>x</mjx-merror> <pre class="stderr">/home/a.py</pre> <script>nothing()</script>
        <p style="width: 900px">wide</p> <link rel="stylesheet" href="http://localhost:1/a.css">"""
    )
    assert {fault.partition(":")[0] for fault in faults(tab, tmp_path / "bad.html")} == {
        *("maths not typeset", "maths in error", "raw markup", "broken image", "no alt text"),
        *("warning", "sideways scroll", "cut off", "outside request", "failed request"),
        *("script error", "machine path", "broken link"),
    }


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_chapter_offers_its_notebook_and_results(tab, chapter):
    tab.goto((SITE / "book" / chapter.part / f"{chapter.id}.html").as_uri())
    links = tab.eval_on_selector_all(".downloads a[download]", "all => all.map(a => a.pathname)")
    notebook, results = (Path(unquote(link)) for link in links)
    nbformat.validate(nbformat.read(notebook, as_version=4))
    assert not MACHINE_PATH.search(text_of(notebook))
    assert len(pd.read_csv(results)) > 0


def test_front_page_and_readme_count_the_ledger(tab):
    (ledger,) = SITE.glob("_downloads/*/findings.csv")
    cells = pd.read_csv(ledger).query("kind == 'cell'")
    tab.goto((SITE / "index.html").as_uri())
    verdicts = cells.verdict.value_counts()
    for count in len(cells), verdicts.reproduced, verdicts.explained, cells.loose.sum():
        expect(tab.locator("article")).to_contain_text(f"{count:,}")
        assert f"{count:,}" in (ROOT / "README.md").read_text("utf-8")


def test_reference_covers_the_public_interface(tab):
    tab.goto((SITE / "book/manual/reference.html").as_uri())
    names = [f"ssrel.{name}" for name in ssrel.__all__]
    for text in *names, *(f"usage: ssrel {name}" for name in COMMANDS):
        expect(tab.locator("article")).to_contain_text(text)


def test_search_finds_shrinkage(tab):
    tab.goto((SITE / "search.html").as_uri() + "?q=shrinkage")
    expect(tab.locator("#search-results a[href*='estimation.html']").first).to_be_visible()


def test_sidebar_opens_on_a_phone(tab):
    tab.goto((SITE / "book/intro.html").as_uri())
    link = tab.locator("nav a[href$='manual/reference.html']").first
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle:visible").click()
    link.click()
    expect(tab).to_have_url(re.compile("reference.html"))


def test_each_menu_of_the_interactive_figure_redraws_it(tab):
    tab.goto((SITE / "book/beyond/contest.html").as_uri())
    menus = tab.locator(".interactive select")
    expect(menus).to_have_count(2)
    curve = tab.locator(".interactive .scatterlayer .js-line").last
    for menu in menus.all():
        before = curve.get_attribute("d")
        menu.select_option(index=1)
        expect(curve).not_to_have_attribute("d", before)


OTHER_VALUES = {
    "reliability": "-p a 1.5 -p b 4 -p s 3 -p k 3",
    "power-theorem": "-p a 0.7 -p c 2 -p s 1 -p k 5",
    "estimation": "-p n 6 -p prior_ratio 0.5 -p weight 0.8",
    "simulation-studies": "-p n 8 -p m 5 -p prior_ratio 2",
    "findings": "-p replications 2000",
    "contest": "-p a 1 -p sizes '[6, 20]' -p prior_range 2 -p replications 2000",
    "real-data": "-p confidence_level 0.8 -p replications 5000",
}


def other_values(chapter):
    """For a paper, those of the command that its chapter shows."""
    if chapter.id not in PAPERS:
        return shlex.split(OTHER_VALUES[chapter.id])
    cells = json.loads(chapter.path.read_bytes())["cells"]
    text = "".join(line for cell in cells for line in cell["source"]).replace("\\\n", "")
    return shlex.split(re.search(rf"^ssrel run {chapter.id} (.*) --out \S+$", text, re.M)[1])


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_chapter_reruns_with_other_values(cli, tab, chapter, tmp_path):
    status, _, errors = cli("run", chapter.id, *other_values(chapter), "--out", tmp_path)
    assert status == 0, errors
    (published,) = SITE.glob(f"_downloads/*/{chapter.id}.csv")
    assert (tmp_path / published.name).read_text() != published.read_text()
    assert not MACHINE_PATH.search(text_of(tmp_path / f"{chapter.id}.ipynb"))
    assert faults(tab, tmp_path / f"{chapter.id}.html") == []
