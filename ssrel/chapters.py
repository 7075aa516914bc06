"""The book's notebooks, and what each one's parameters accept.

A parameter's default and its description stand in the notebook's `parameters` cell.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ssrel.io.errors import one_of
from ssrel.io.parameters import (
    FRACTION,
    POWER,
    REPLICATIONS,
    SEED,
    Kind,
    list_of,
    number,
    whole_number,
)
from ssrel.model.systems import Like
from ssrel.papers import PAPERS


@dataclass(frozen=True)
class Chapter:
    """A notebook, `book/<part>/<id>.ipynb`. `check` raises if values do not go together."""

    part: str
    id: str
    own_kinds: Mapping[str, Kind] = field(default_factory=dict)
    check: Callable[[Mapping[str, Any]], object] = lambda values: None

    @property
    def kinds(self) -> dict[str, Kind]:
        """Every parameter, with what it accepts."""
        return {**self.own_kinds, "replications": REPLICATIONS, "seed": SEED}

    def settle(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Checked values for all the parameters, or an InputError that names the faulty one."""
        for name in values:
            one_of(f"a parameter of {self.id}", name, self.kinds)
        settled = {name: kind(name, values[name]) for name, kind in self.kinds.items()}
        self.check(settled)
        return settled


_SIZE = whole_number(3, 10_000)
_COMPONENTS = whole_number(1, 12)
_PRIOR_RATIO = number(0.01, 100)
_SYSTEMS = {"a": POWER, "b": POWER, "c": POWER, "s": _COMPONENTS, "k": _COMPONENTS}


def _check_s_and_k(values: Mapping[str, Any]) -> None:
    Like(values["s"], values["k"])


CHAPTERS = {
    chapter.id: chapter
    for chapter in (
        Chapter("foundations", "reliability", _SYSTEMS, _check_s_and_k),
        Chapter("foundations", "power-theorem", _SYSTEMS, _check_s_and_k),
        Chapter(
            "foundations",
            "estimation",
            {"a": POWER, "n": _SIZE, "prior_ratio": _PRIOR_RATIO, "weight": FRACTION},
        ),
        Chapter(
            "foundations",
            "simulation-studies",
            {"a": POWER, "b": POWER, "n": _SIZE, "m": _SIZE, "prior_ratio": _PRIOR_RATIO},
        ),
        *(Chapter("papers", id, paper.kinds, paper.check) for id, paper in PAPERS.items()),
        Chapter("papers", "findings"),
        Chapter(
            "beyond",
            "contest",
            {
                "a": POWER,
                "b": POWER,
                "c": POWER,
                "sizes": list_of(whole_number(3, 1000), most=6),
                "prior_range": number(1.05, 10),
            },
        ),
        Chapter("beyond", "real-data", {"confidence_level": number(0.5, 0.999)}),
    )
}
