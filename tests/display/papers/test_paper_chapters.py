"""A paper lives in its chapter: the page follows the notebook's code, and wrong code stops it."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ssrel
from ssrel import audit, page, show
from ssrel._compat.reproduction import Reproduction, check_closed_form
from ssrel.audit.chapters import CHAPTERS, ROOT
from ssrel.audit.claims import judge_conclusion
from ssrel.audit.paper import design_of, paper_chapters
from ssrel.core.io.errors import InputError

SMALL = {"lambda1": 2, "lambda2": 3, "sizes": [[30, 70]], "replications": 2000}


@pytest.fixture
def run(monkeypatch):
    """Run a chapter's code with one edit, and return its names and all that it shows."""

    def run(chapter, old="", new="", until=None, **values):
        shown, names = [], {}
        monkeypatch.setattr(
            page, "_show", lambda kind, data=None, **notes: shown.append((kind, data, notes))
        )
        cells = json.loads(CHAPTERS[chapter].path.read_bytes())["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        assert any(old in "".join(cell["source"]) for cell in code)
        for cell in code:
            source = "".join(cell["source"])
            if until and until in source:
                break
            exec(source.replace(old, new) if old else source, names)
            if "parameters" in cell["metadata"].get("tags", ()):
                names.update(values)
        return names, shown

    return run


def outputs(shown, wanted):
    return [data or notes for kind, data, notes in shown if kind == wanted]


def results(shown):
    (data,) = outputs(shown, "results")
    table = pd.read_csv(io.StringIO(data["text/csv"]))
    return table[table.methods == "as stated"].set_index("estimator")


@pytest.mark.slow
def test_page_follows_an_edited_estimator_and_an_added_one(run):
    _, before = run("inverse-chen", **SMALL)
    _, edited = run("inverse-chen", "mix(1 / sample.n, mle(", "mix(0.5, mle(", **SMALL)
    old, new = results(before), results(edited)
    assert (new.loc["Sh2", ["mse", "exact_mse"]] > 50 * old.loc["Sh2", ["mse", "exact_mse"]]).all()
    assert new.mse["MLE"] == old.mse["MLE"]
    assert outputs(edited, "figure")[2] != outputs(before, "figure")[2]
    assert outputs(edited, "table")[0] != outputs(before, "table")[0]

    mine = '"PCE": pce, "Mine": ssrel.estimator(lambda s: (s.n - 1) / s.total),'
    _, added = run("inverse-chen", '"PCE": pce,', mine, **SMALL)
    built_in = {"estimators": ["unbiased"], "replications": 100, "seed": 1}
    design = {"family": "inverse-rayleigh", "system": "single"}
    design |= {"powers": {"strength": 2, "stress": 3}, "sizes": {"strength": 30, "stress": 70}}
    expected = ssrel.simulate(design | built_in, exact=True).exact_mse[0]
    assert results(added).exact_mse["Mine"] == pytest.approx(expected, rel=1e-6)
    assert "Mine" in outputs(added, "table")[0]["rows"][-1]
    assert outputs(added, "figure")[2] != outputs(before, "figure")[2]


@pytest.mark.parametrize(
    ("chapter", "old", "new"),
    [
        ("inverse-chen", "sp.solve(n / a - S, a)", "sp.solve(5 * n / a - S, a)"),
        ("inverse-chen", "sp.simplify(integral.doit())", "1 - sp.simplify(integral.doit())"),
        ("inverse-chen", "gap = -a * Ts[i]", "gap = -2 * a * Ts[i]"),
        ("exponentiated-weibull", "G = 1 - sp.exp(-(x**shape))", "G = 1 - sp.exp(-2 * x**shape)"),
        ("generalized-exponential", "1 - sp.prod(cdfs) if", "1 - cdfs[0] if"),
        ("restricted-generalized-weibull", "G**b * (1 - G**c)", "G**c * (1 - G**b)"),
        ("inverse-rayleigh", "sp.solve(mean - xbar, a)", "sp.solve(mean - 2 * xbar, a)"),
    ],
)
def test_a_wrong_edit_to_a_derivation_fails_a_check(run, chapter, old, new):
    with pytest.raises(AssertionError, match="check failed"):
        run(chapter, old, new, until="def design(")


def test_a_function_of_sizes_and_totals_draws_only_totals():
    stated = audit.papers()["inverse-chen"].printed.stated
    design = audit.papers()["inverse-chen"].printed.designs[0]
    needs = {
        label: each.prepared(design.sources, design.sizes).needs for label, each in stated.items()
    }
    assert needs["MLE"] == needs["Sh1"] == needs["Sh2"] == {"total"}
    assert "ordered" in needs["PCE"]


@pytest.mark.slow
def test_chapter_and_findings_give_one_verdict_on_the_claim(run):
    names, _ = run("restricted-generalized-weibull", until="show.verdicts", replications=500)
    findings = audit.audit_conclusion(names["paper"], 500).set_index("condition")
    chapter = judge_conclusion(names["paper"], names["data_alone"])
    assert findings.loc["with the data alone"].to_dict() == pytest.approx(chapter)


@pytest.mark.parametrize("chapter", paper_chapters())
def test_defaults_include_every_printed_design(chapter):
    names = CHAPTERS[chapter].run()
    designs = {design_of(names["design"](**row)) for row in names["rows"]}
    assert designs >= set(audit.papers()[chapter].printed.designs)


def test_the_package_knows_no_paper():
    labels = ("Sh1", "Sh2", "Abdulateef", "Raheem", "Salman")
    sources = Path(ssrel.__file__).parent.rglob("*.py")
    assert [
        file.name for file in sources if any(w in file.read_text("utf-8") for w in labels)
    ] == []


@pytest.mark.parametrize(
    ("changes", "matching"),
    [
        ({"lambda1": 2, "lambda2": 3, "sizes": "[[30, 70], [31, 70]]"}, 1),
        ({"beta": 2.6}, 0),
        ({"prior": [2, 3]}, 0),
        ({"seed": 9, "replications": 100}, 36),
    ],
)
def test_released_notebook_compares_with_print_only_at_the_papers_designs(changes, matching):
    assert len(Reproduction("inverse-chen", changes).printed_designs) == matching


@pytest.mark.slow
def test_a_readers_prior_is_not_passed_off_as_the_papers(run):
    _, shown = run("inverse-chen", prior=5, **SMALL)
    assert "printed_mean" not in results(shown)
    (claim,) = (table for table in outputs(shown, "table") if "The claim" in table["caption"])
    assert claim["rows"][0][:2] == ["with your prior, not the paper's", "fails"]


def test_a_wrong_closed_form_stops_a_released_notebook():
    chapter = Reproduction("inverse-chen", {})

    def density(x, power):
        return chapter.first.family.with_power(power).pdf(x)

    with pytest.raises(AssertionError, match="Integration gives"):
        check_closed_form(chapter, lambda system, at: system.reliability(at) * (1 + 1e-8), density)
    with pytest.raises(AssertionError, match="density equals"):
        check_closed_form(chapter, lambda system, at: system.reliability(at), lambda x, power: 1)


@pytest.mark.parametrize(
    ("chapter", "changes", "message"),
    [
        ("inverse-chen", {"lambda1": [1, 2]}, "lambda1 has 2, lambda2 has 4"),
        ("inverse-chen", {"sizes": [[5, 5, 5]]}, r"sizes must be a list of up to 24 rows \[n, m\]"),
        ("inverse-chen", {"prior": [1, 2, 3]}, "prior must hold one number for each sample"),
        ("inverse-chen", {"prior": "moments", "beta": 1}, "needs a finite mean"),
        (
            "inverse-chen",
            {"lambda1": np.arange(1, 25), "lambda2": 1, "sizes": np.arange(5, 25)},
            "300",
        ),
        ("exponentiated-weibull", {"s": 4}, r"s \(with k = 3\)"),
        ("exponentiated-weibull", {"sizes": 2}, "whole numbers from 3 to"),
        ("generalized-exponential", {"system": "serial"}, "parallel or series"),
    ],
)
def test_values_that_do_not_go_together_are_refused(chapter, changes, message):
    with pytest.raises(InputError, match=message):
        CHAPTERS[chapter].settle(changes)


def test_weak_and_doubted_fits_are_counted_apart_and_once():
    cells = pd.DataFrame(
        [
            ("reproduced", False, True, False),
            ("explained", False, False, False),
            ("explained", False, True, False),
            ("explained", False, True, True),
            ("explained", False, False, True),
        ],
        columns=["verdict", "by_chance", "loose", "doubted"],
    )
    assert show.counts(cells).tolist() == [1, 0, 1, 2, 1, 0, 0]
    assert "explain 1. A further 2 fit only by a weak test, and 1 fit" in show.headline(cells)


@pytest.mark.slow
def test_readme_has_the_counts_that_the_audit_gives():
    cells = pd.concat(audit.audit_paper(paper).cells for paper in audit.papers().values())
    readme = (ROOT / "README.md").read_text("utf-8")
    table = re.findall(r"^\| ([\d,]+) \|", readme, re.MULTILINE)
    assert table == [f"{count:,}" for count in show.counts(cells)]
    assert f"all {len(cells):,} of" in readme
