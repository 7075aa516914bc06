"""Why most of a design's fits fail, and what to try."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ssrel.core.io.errors import Note
from ssrel.fitting.studies.design import ModelDesign

_TRIALS = 20


@np.errstate(all="ignore")
def _cause(design: ModelDesign) -> str | None:
    """What a few trial replications show, or None if the MLE works in most of them."""
    samples = design.draw(np.random.default_rng(0), _TRIALS)
    if np.any([sample.lost for sample in samples], axis=0).mean() > 0.25:
        return "values are too large, or too near an end of the support, for the computer to hold"
    if samples.fit().converged.mean() > 0.75:
        return None
    for each, scheme, sample in zip(
        design.model.distributions, design.schemes, samples, strict=True
    ):
        if scheme.kind == "time" and (sample.x == scheme.setting).all(axis=0).mean() > 0.25:
            return "a test often ends before any unit has failed; give it a longer time"
        if each.fixed is None:
            low, high = each.at({**design.values, **design.known}).support()
            if sample.x.min() < low or sample.x.max() > high:
                return "the values under `known` put some of the data outside the support"
    if samples.fit().likelihood.objective.coordinates.has_threshold:
        return (
            "the likelihood is greatest where an end of the support meets the nearest value, which "
            "is a boundary; give that end under `known`, or use spacings or bayes"
        )
    return (
        "the likelihood has no smooth peak. It has a corner, or rises towards the edge of a range, "
        "or cannot tell two parameters apart; try spacings or bayes, larger samples, or a "
        "parameter under `known`"
    )


def note_failures(results: Mapping[Any, Any]) -> None:
    """Give the cause for the first design in which an estimator fails in most replications."""
    for design, rows in results.items():
        labels = [row["estimator"] for row in rows if 2 * row["failed"] > row["replications"]]
        if labels and isinstance(design, ModelDesign) and (cause := _cause(design)):
            note = f"{', '.join(labels)} failed in most replications of a design, because {cause}"
            warnings.warn(note, Note, stacklevel=3)
            return
