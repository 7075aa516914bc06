"""The sections that the first release's paper notebooks call, made from today's chapters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from ssrel._compat.papers import audit_equations
from ssrel._version import __version__
from ssrel.audit.cells import Audit, audit_paper
from ssrel.audit.chapters import CHAPTERS
from ssrel.audit.claims import AS_STATED, WITHOUT_TRUTH, simulate_all
from ssrel.audit.paper import design_of
from ssrel.audit.procedures import Estimators
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.exact_risk import exact_columns
from ssrel.core.integral import integral
from ssrel.core.systems import Between, Components, System
from ssrel.display import page, show
from ssrel.display.papers.plots import mse_ratios
from ssrel.display.papers.studies import exact_risks, study_table

_TRIALS = 200_000
_TOLERANCE = 1e-9  # the accuracy of an integral
_FALSE_ALARM = 1e-7  # the chance that a right formula fails the check by simulation


class Reproduction:
    """One paper's chapter, run with the parameters in a notebook's namespace."""

    def __init__(self, paper: str, namespace: Mapping[str, object]) -> None:
        chapter = CHAPTERS[paper]
        variables = chapter.run("audit", values=chapter.values_in(namespace))
        self.paper = variables["paper"]
        self.values = vars(variables["p"])
        self._colours = variables["colours"]
        # Each design of this run, with its values under the paper's symbols.
        self.designs = {design_of(variables["design"](**row)): row for row in variables["rows"]}
        self.first = next(iter(self.designs))
        if variables["your_prior"]:  # Then the printed tables are of other estimators.
            self.stated = variables["estimators"](variables["your_prior"])
            self.printed_designs = []
        else:
            self.stated = self.paper.printed.stated
            printed = self.paper.printed.designs
            self.printed_designs = [design for design in self.designs if design in printed]

    def _simulate(self, estimators: Estimators) -> pd.DataFrame:
        replications, seed = self.values["replications"], self.values["seed"]
        results = simulate_all(self.designs, estimators, replications, seed)
        rows = pd.DataFrame([design.columns | self.designs[design] for design in results.design])
        return rows.join(results).assign(replications=replications, seed=seed, version=__version__)

    @cached_property
    def studies(self) -> dict[str, pd.DataFrame]:
        """The results as stated, with exact risks, and with the data alone."""
        stated = self._simulate(self.stated)
        risks = map(exact_columns, stated.design, stated.estimator.map(self.stated))
        return {
            AS_STATED: stated.join(pd.DataFrame(risks)).drop(columns="design"),
            WITHOUT_TRUTH: self._simulate(self.paper.data_alone).drop(columns="design"),
        }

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


def _integrated(design: PowerDesign) -> float:
    return integral(design.system, design.sources, works=True)


def _working_systems(design: PowerDesign, rng: np.random.Generator) -> int:
    """How many of the simulated systems work."""
    system = design.system
    if isinstance(system, Between):
        x, y, z = (source.rvs(_TRIALS, rng) for source in design.sources)
        return int(np.sum((y < x) & (x < z)))
    assert isinstance(system, Components)
    count = system.roles.count("strength")
    strengths = design.sources[:count] * (system.k // count)  # like components share a source
    largest = np.max([stress.rvs(_TRIALS, rng) for stress in design.sources[count:]], axis=0)
    holding = sum(strength.rvs(_TRIALS, rng) > largest for strength in strengths)
    return int(np.sum(holding >= system.s))


def check_closed_form(
    chapter: Reproduction,
    closed_form: Callable[[System, tuple[float, ...]], float],
    density: Callable[[float, float], float],
) -> None:
    example = chapter.first.family.with_power(2)
    points = example.ppf([0.05, 0.5, 0.95])
    derived_density = [float(density(x, 2)) for x in points]
    page.require(
        np.allclose(derived_density, example.pdf(points), rtol=_TOLERANCE, atol=0),
        "The package's density equals the one derived above.",
    )
    # R does not depend on the sample sizes, so one design stands for each system and its powers.
    designs = {(design.system, design.powers): design for design in chapter.designs}.values()
    derived = [float(closed_form(design.system, design.powers)) for design in designs]
    integrated = [_integrated(design) for design in designs]
    page.require(
        np.allclose(integrated, derived, rtol=_TOLERANCE, atol=0),
        "Integration gives the derived R.",
    )
    rng = np.random.default_rng(chapter.values["seed"])
    p_values = [
        stats.binomtest(_working_systems(design, rng), _TRIALS, reliability).pvalue
        for design, reliability in zip(designs, derived, strict=True)
    ]
    page.require(min(p_values) > _FALSE_ALARM / len(designs), "So does simulation.")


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
