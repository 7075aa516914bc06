"""A chapter's own work: the distributions, the checks on R, the simulation and what follows."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ssrel.audit.claims import WITHOUT_TRUTH
from ssrel.audit.independent import by_integration, by_simulation
from ssrel.display import audit_plots as plots
from ssrel.display import page
from ssrel.display.reproduction.results import AS_STATED, Reproduction
from ssrel.model.systems import System
from ssrel.simulation.summary import DECISIVE

_GRID = (0.3, 1, 7)
_TRIALS = 200_000
_PLOTTED = 16


def varying(described: pd.DataFrame) -> pd.DataFrame:
    """The columns that tell designs apart, or the last two if none does."""
    differs = described.nunique() > 1
    return described.loc[:, differs] if differs.any() else described.iloc[:, -2:]


def distributions(chapter: Reproduction) -> None:
    """Plot the strengths and stresses of the first design in which they differ most."""
    design = max(chapter.designs, key=lambda each: len(set(each.powers)))
    pairs = zip(design.system.roles, design.sources, strict=True)
    page.figure(
        plots.curves({f"{role}, power {each.power:g}": each for role, each in pairs}, "pdf", "cdf"),
        f"The distributions of one design, for which R = {design.reliability:.4g}. "
        "A larger power moves a distribution to the right.",
        "Densities and distribution functions of the strength and the stress.",
    )


def check_closed_form(
    chapter: Reproduction,
    closed_form: Callable[[System, tuple[float, ...]], Any],
    density: Callable[[float, float], Any],
) -> None:
    """Test the derived R by integration over x and by simulating the system itself.

    `density(x, power)` is the chapter's symbolic density, which ties the package's to the paper's.
    """
    family = chapter.first.family
    example = family.with_power(2)
    points = example.ppf([0.05, 0.5, 0.95])
    page.require(
        np.allclose([float(density(x, 2)) for x in points], example.pdf(points), 1e-9, 0),
        "The package's density equals the one derived above.",
    )
    in_force = list(dict.fromkeys((design.system, design.powers) for design in chapter.designs))
    grid = [
        (system, tuple(np.resize(powers, len(system.roles))))
        for system in dict.fromkeys(system for system, _ in in_force)
        for powers in itertools.product(_GRID, repeat=min(len(system.roles), 3))
    ]
    derived = {case: float(closed_form(*case)) for case in in_force + grid}
    integrated = {case: by_integration(family, *case) for case in derived}
    worst = max(abs(integrated[case] / value - 1) for case, value in derived.items())
    page.require(
        worst <= 1e-9,
        f"Integrating the densities over x gives the derived R at {len(derived)} settings of the "
        f"powers. The largest relative difference is {worst:.0e}, and 1e-09 is allowed.",
    )
    page.require(
        all(abs(s.reliability(p) / value - 1) <= 1e-10 for (s, p), value in derived.items()),
        "The package's formula gives it too.",
    )
    rng = np.random.default_rng(chapter.values["seed"])
    works = {case: by_simulation(family, *case, _TRIALS, rng) for case in in_force}
    smallest = min(stats.binomtest(works[c], _TRIALS, derived[c]).pvalue for c in in_force)
    page.require(
        smallest > 1e-7 / len(in_force),
        f"Drawing every strength and stress {_TRIALS:,} times agrees with it at each setting in "
        f"force. The smallest binomial p-value is {smallest:.2g}.",
    )
    rows = [
        (system.name, ", ".join(f"{power:g}" for power in powers))
        + tuple(f"{values[system, powers]:.10g}" for values in (derived, integrated))
        + (f"{works[system, powers] / _TRIALS:.4g}",)
        for system, powers in in_force
    ]
    columns = ["system", "powers", "derived", "integrated", "simulated"]
    page.table(pd.DataFrame(rows, columns=columns), "R by three routes.", folded=len(rows) > 6)


def study(chapter: Reproduction) -> None:
    """Show the simulation: a figure, a summary, and the full tables folded."""
    results, first = chapter.results, chapter.first
    if chapter.values["prior"] != "paper":
        page.say(
            f"In this run the left panel has the prior {chapter.values['prior']}, not the paper's."
        )
    same = [d for d in chapter.designs if (d.system, d.powers) == (first.system, first.powers)]
    shown = same if len(same) > 1 else [d for d in chapter.designs if d.system == first.system]
    plotted = results[results.design.isin(shown[:_PLOTTED])]
    described = chapter.describe(plotted.design)
    labels = varying(described)
    fixed = described.drop(columns=list(labels)).iloc[0]
    page.figure(
        plots.mse_by_design(
            plotted.assign(label=labels.agg(", ".join, axis=1)),
            chapter.paper.colours,
            ", ".join(labels),
        ),
        "The MSE of each estimator at "
        + ", ".join(f"{name} = {value}" for name, value in fixed.items())
        + ". An open triangle marks an MSE too small for the scale.",
        "Two panels of MSE on a log scale, one marker for each estimator and design.",
    )
    replications = chapter.values["replications"]
    summary = results.groupby(["methods", "estimator"], sort=False).agg(
        **{
            "median efficiency": ("efficiency", "median"),
            "designs where best": ("best", "sum"),
            "failed replications": ("failed", "sum"),
        }
    )
    page.table(
        summary.reset_index(),
        f"Over the designs in force ({len(chapter.designs)}), with {replications:,} replications "
        "each. "
        "Efficiency is the MLE's MSE over the estimator's. A failed replication gave a power that "
        "is not positive, and the measures leave it out. An efficiency above about 1e25 "
        "means that the estimator returns its prior, the truth, to within rounding.",
    )
    measures = ["estimator", "R", "mean", "mean_se", "bias", "mse", "mse_se", "failed"]
    for methods, rows in results.groupby("methods", sort=False):
        table = varying(chapter.describe(rows.design)).join(rows[measures])
        page.table(table, f"Every design, {methods}.", folded=True)
    page.results(chapter.tidy())


def exact(chapter: Reproduction) -> None:
    """Show the exact risks beside the simulation, and test each by the other."""
    rows = chapter.results.dropna(subset="exact_mse")
    if rows.empty:
        page.say("No estimator has an exact risk at these designs.")
        return
    # Elsewhere the errors are so skewed that a simulated standard error is no yardstick.
    regular = rows[
        (rows.estimator == "MLE")
        & rows.R.between(0.01, 0.99)
        & (rows.design.map(lambda design: min(design.sizes)) >= 10)
    ]
    page.say(
        f"For {', '.join(rows.estimator.unique())} the estimate depends on each sample only "
        "through the sum of T, so quadrature gives its mean and MSE with no Monte Carlo noise."
    )
    if len(regular) and chapter.values["replications"] >= 2000:
        gaps = [(regular[q] - regular[f"exact_{q}"]) / regular[f"{q}_se"] for q in ("mean", "mse")]
        worst = np.abs(gaps).max()
        page.require(
            worst <= 6,
            f"Simulation and quadrature agree on the MLE. The largest of {np.size(gaps)} "
            f"differences is {worst:.1f} standard errors, and 6 is allowed.",
        )
    measures = ["estimator", "mean", "exact_mean", "mse", "exact_mse", "mse_se"]
    table = varying(chapter.describe(rows.design)).join(rows[measures])
    page.table(table, f"Simulated and exact values, for the estimators {AS_STATED}.", folded=True)


def advice(chapter: Reproduction) -> None:
    """Say which of the usable estimators the simulation supports."""
    usable = chapter.results[chapter.results.methods == WITHOUT_TRUTH]
    margin = DECISIVE * usable.mse_minus_mle_se
    wins = usable[usable.mse_minus_mle < -margin]
    losers = usable.estimator[(usable.mse_minus_mle > margin) | (usable.failed > 0)]
    text = f"At the designs in force and {WITHOUT_TRUTH}, "
    if wins.empty:
        page.say(text + "no other estimator is shown to beat the MLE. **Use the MLE.**")
        return
    gains = [
        f"{label} at {len(rows)} of {len(chapter.designs)}, where its MSE is up to "
        f"{1 - 1 / rows.efficiency.max():.1%} lower"
        for label, rows in wins.groupby("estimator", sort=False)
    ]
    safe = " or ".join(wins.estimator[~wins.estimator.isin(losers)].unique())
    verdict = (
        f"At designs like these **use {safe}**, which never loses to it."
        if safe
        else "None of them is free of losses or failures, so **the MLE is the safe choice.**"
    )
    page.say(f"{text}the MLE is beaten by {'; '.join(gains)}. {verdict}")
