"""All that a paper's chapter computes, for the parameters in force."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ssrel._version import __version__
from ssrel.audit.cells import Audit, audit_paper
from ssrel.audit.claims import AS_TABULATED, WITHOUT_TRUTH, judge_conclusion, simulate_all
from ssrel.audit.equations import audit_equations
from ssrel.audit.paper import Estimators
from ssrel.io.errors import ConvergenceError, InputError
from ssrel.io.notebooks import CHAPTERS
from ssrel.papers import PAPERS
from ssrel.simulation.design import Design
from ssrel.simulation.risk import exact_risk

AS_STATED = "as stated"


def as_text(value: Any) -> str:
    """A design's value as the tables print it."""
    if isinstance(value, list):
        return " ".join(map(as_text, value))
    return value if isinstance(value, str) else f"{value:.12g}"


class Reproduction:
    """One paper, re-run with the parameters in a notebook's namespace."""

    def __init__(self, paper: str, namespace: Mapping[str, Any]) -> None:
        self.paper, chapter = PAPERS[paper], CHAPTERS[paper]
        self.values = chapter.settle(chapter.values_in(namespace))
        self.designs = self.paper.designs(self.values)
        self.stated = self.paper.stated(self.values["prior"])
        self._cell_designs = pd.Series(self.paper.table()[1])
        # With another prior, no design is the paper's.
        printed = set(self._cell_designs) if self.values["prior"] == "paper" else set()
        self.printed_designs = [design for design in self.designs if design in printed]

    @property
    def first(self) -> Design:
        """The design that figures and exercises use as their example."""
        return next(iter(self.designs))

    def describe(self, designs: pd.Series) -> pd.DataFrame:
        """Designs as text under the paper's symbols."""
        return pd.DataFrame([self.designs[design] for design in designs], designs.index).map(
            as_text
        )

    def _simulate(self, designs: Any, estimators: Estimators) -> pd.DataFrame:
        return simulate_all(designs, estimators, self.values["replications"], self.values["seed"])

    def _exact(self, design: Design, label: str) -> tuple[float, float]:
        # The table shows a dash where the estimator has no exact risk.
        with contextlib.suppress(InputError, ConvergenceError):
            risk = exact_risk(design, self.stated[label])
            if risk.mse > 1e-19 * design.reliability**2:  # below that, rounding takes its digits
                return risk.mean, risk.mse
        return np.nan, np.nan

    @cached_property
    def results(self) -> pd.DataFrame:
        """Every estimator at every design: as stated, with exact risks, and in usable form."""
        stated = self._simulate(self.designs, self.stated)
        stated[["exact_mean", "exact_mse"]] = list(
            map(self._exact, stated.design, stated.estimator)
        )
        usable = self._simulate(self.designs, self.paper.usable)
        both = [stated.assign(methods=AS_STATED), usable.assign(methods=WITHOUT_TRUTH)]
        return pd.concat(both, ignore_index=True)

    @cached_property
    def equations(self) -> pd.DataFrame:
        """The verdict on each formula."""
        return audit_equations(self.paper)

    @cached_property
    def audit(self) -> Audit:
        """The verdicts on the printed results of the designs in force."""
        whole = audit_paper(self.paper)  # a verdict depends on the rest of its table
        cells = whole.cells.assign(design=self._cell_designs)
        return replace(whole, cells=cells[cells.design.isin(self.printed_designs)])

    @cached_property
    def conclusions(self) -> pd.DataFrame:
        """The verdict on the paper's conclusion under each condition."""
        runs = dict(list(self.results.groupby("methods", sort=False)))
        if self.printed_designs:
            runs = {
                AS_TABULATED: self._simulate(self.printed_designs, self.paper.tabulated),
                **runs,
            }
        return pd.DataFrame({c: judge_conclusion(self.paper, run) for c, run in runs.items()}).T

    def tidy(self) -> pd.DataFrame:
        """`results` for the chapter's CSV, with the printed values where there are any."""
        results = self.results
        if self.printed_designs:
            cells = self.audit.cells.assign(methods=AS_STATED)
            printed = cells.set_index(
                ["design", "methods", "estimator", "quantity"]
            ).printed.to_dict()
            keys = list(zip(results.design, results.methods, results.estimator, strict=True))
            results = results.assign(
                printed_mean=[printed.get((*key, "mean")) for key in keys],
                printed_mse=[printed.get((*key, "mse")) for key in keys],
            )
        origin = {name: self.values[name] for name in ("replications", "seed")}
        measures = results.drop(columns=["design", "methods"]).assign(**origin, version=__version__)
        return self.describe(results.design).assign(methods=results.methods).join(measures)
