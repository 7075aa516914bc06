"""The sections that release 0.1's notebooks on the papers call, made from today's chapters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ssrel._version import __version__
from ssrel.audit.cells import Audit, audit_paper
from ssrel.audit.chapters import CHAPTERS
from ssrel.audit.claims import AS_STATED, WITHOUT_TRUTH, simulate_all
from ssrel.audit.equations import audit_equations
from ssrel.audit.paper import Estimators, design_of
from ssrel.core.engine.design import Design
from ssrel.core.exact_risk import exact_columns
from ssrel.core.reliability import integrate
from ssrel.core.systems import Between
from ssrel.display import page, show
from ssrel.display.papers.plots import mse_ratios
from ssrel.display.papers.studies import exact_risks, study_table

_TRIALS = 200_000


class Reproduction:
    """One paper's chapter, run with the parameters in a notebook's namespace."""

    def __init__(self, paper: str, namespace: Mapping[str, Any]) -> None:
        names = CHAPTERS[paper].run("audit", values=CHAPTERS[paper].values_in(namespace))
        self.paper, self.values, own = names["paper"], vars(names["p"]), names["your_prior"]
        self.designs = {design_of(names["design"](**row)): row for row in names["rows"]}
        self.first, self._colours = next(iter(self.designs)), names["colours"]
        self.stated = names["estimators"](own) if own else self.paper.printed.stated
        printed = () if own else self.paper.printed.designs
        self.printed_designs = [design for design in self.designs if design in printed]

    def _simulate(self, estimators: Estimators) -> pd.DataFrame:
        origin = {name: self.values[name] for name in ("replications", "seed")}
        results = simulate_all(self.designs, estimators, **origin)
        rows = pd.DataFrame([design.columns | self.designs[design] for design in results.design])
        return rows.join(results).assign(**origin, version=__version__)

    @cached_property
    def studies(self) -> dict[str, pd.DataFrame]:
        """The results as stated, with exact risks, and with the data alone."""
        stated = self._simulate(self.stated)
        risks = map(exact_columns, stated.design, stated.estimator.map(self.stated))
        both = stated.join(pd.DataFrame(risks)), self._simulate(self.paper.data_alone)
        titles = AS_STATED, WITHOUT_TRUTH
        return {t: run.drop(columns="design") for t, run in zip(titles, both, strict=True)}

    @cached_property
    def equations(self) -> pd.DataFrame:
        """The verdict on each formula."""
        return audit_equations(self.paper)

    @cached_property
    def audit(self) -> Audit:
        """The verdicts on the printed results of this run's designs."""
        whole = audit_paper(self.paper)  # a verdict depends on the rest of its table
        cells = whole.cells.assign(design=self.paper.printed.designs)
        return replace(whole, cells=cells[cells.design.isin(self.printed_designs)])


def summary(chapter: Reproduction) -> None:
    tables = show.headline(chapter.audit.cells) if chapter.printed_designs else ""
    page.box("In brief", f"The paper claims that {chapter.paper.conclusion}. {tables}")


def distributions(chapter: Reproduction) -> None:
    pairs = zip(chapter.first.system.roles, chapter.first.sources, strict=True)
    drawing = show.curves({f"{role}, power {d.power:g}": d for role, d in pairs}, "pdf", "cdf")
    page.figure(drawing, "The first design's distributions.", "Densities and distributions.")


def _two_routes(design: Design, rng: np.random.Generator) -> tuple[float, int]:
    """R by integration, and the number of simulated systems that work."""
    system: Any = design.system
    if isinstance(system, Between):
        strength, stress, upper = design.sources
        x, y, z = (source.rvs(_TRIALS, rng) for source in design.sources)
        return integrate([strength], [stress], upper=upper), np.sum((y < x) & (x < z))
    count = system.roles.count("strength")
    strengths, stresses = design.sources[:count] * (system.k // count), design.sources[count:]
    largest = np.max([stress.rvs(_TRIALS, rng) for stress in stresses], axis=0)
    holding = sum(strength.rvs(_TRIALS, rng) > largest for strength in strengths)
    return integrate(strengths, stresses, s=system.s), np.sum(holding >= system.s)


def check_closed_form(
    chapter: Reproduction, closed_form: Callable[..., Any], density: Callable[..., Any]
) -> None:
    example = chapter.first.family.with_power(2)
    points = example.ppf([0.05, 0.5, 0.95])
    page.require(
        np.allclose([float(density(x, 2)) for x in points], example.pdf(points), 1e-9, 0),
        "The package's density equals the one derived above.",
    )
    cases = {(design.system, design.powers): design for design in chapter.designs}
    rng = np.random.default_rng(chapter.values["seed"])
    derived = [float(closed_form(*case)) for case in cases]
    integrated, works = zip(*(_two_routes(design, rng) for design in cases.values()), strict=True)
    page.require(np.allclose(integrated, derived, 1e-9, 0), "Integration gives the derived R.")
    tests = (stats.binomtest(k, _TRIALS, r) for k, r in zip(works, derived, strict=True))
    page.require(min(test.pvalue for test in tests) > 1e-7 / len(cases), "So does simulation.")


def ledger(chapter: Reproduction, verdict: str) -> None:
    show.ledger(chapter.equations, verdict)


def study(chapter: Reproduction) -> None:
    drawing = mse_ratios(chapter.studies, chapter._colours)
    page.figure(drawing, "Each dot is one design.", "Two panels of MSEs over the MLE's.")
    for title, results in chapter.studies.items():
        study_table(results, chapter.paper.printed.symbols, title.capitalize())
    show.results(chapter.paper, *chapter.studies.values())


def exact(chapter: Reproduction) -> None:
    page.say("The first table above has the exact MSEs, where there are any.")
    exact_risks(chapter.studies[AS_STATED])


def printed_tables(chapter: Reproduction, commentary: str) -> None:
    if not chapter.printed_designs:
        page.say("These parameters are not the paper's, so there is nothing to compare with.")
        return
    show.verdicts(chapter.paper.printed, chapter.audit)
    page.say(commentary)


def conclusion(chapter: Reproduction) -> None:
    stated, data_alone = chapter.studies.values()
    show.claim(chapter.paper, stated, chapter._simulate(chapter.paper.with_departures), data_alone)


def advice(chapter: Reproduction) -> None:
    show.advice(chapter.studies[WITHOUT_TRUTH])
