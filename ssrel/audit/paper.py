"""What a paper declares: its designs, estimators, equations, and departures from its text."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

import pandas as pd

from ssrel.inference.estimators import ESTIMATORS, Estimator, Prior
from ssrel.io.errors import InputError, one_of, whole
from ssrel.io.parameters import POWER, Kind, list_of, parse_data
from ssrel.simulation.design import Design

Row = Mapping[str, Any]  # a design, under the paper's symbols
Estimators = Mapping[str, Estimator]

PAPER_REPLICATIONS = 1000
MOST_DESIGNS = 300
MOST_SIZE = 2500
ROOT_NOTE = "The derived value is the power whose mean equals the sample's."


@dataclass(frozen=True)
class Departure:
    """A runnable way in which tables may differ from the text. It applies to whole columns.

    `estimators` says what each affected column then holds. `free_choices` counts the numbers
    and options that were chosen by looking at the tables. With `mse_divisor`, a printed MSE is
    the squared error of the printed mean over that number. `design` turns the design that a row
    states into the one that is run.
    """

    name: str
    description: str
    free_choices: int
    estimators: Estimators
    replications: int | None = None
    mse_divisor: float | None = None
    design: Callable[[Design], Design] | None = None


@dataclass(frozen=True)
class Equation:
    """A printed formula and the derived one, as SymPy expressions.

    `cases` give values to symbols that cannot take just any. `copy` says that a fault here could
    come from the machine-made text copy of the paper.
    """

    number: str
    subject: str
    printed: Any
    derived: Any
    cases: Sequence[Mapping[Any, Any]] = ({},)
    copy: bool = False
    note: str = ""  # a reading taken, or what would mend it


def sizes_kind(names: Sequence[str]) -> Kind:
    """Rows of sample sizes. A bare number stands for a row of equal sizes."""

    def convert(name: str, row: Any) -> list[int]:
        sizes = row if isinstance(row, list | tuple) else [row] * len(names)
        whole(name, len(sizes), len(names), len(names))
        return [whole(name, size, 1, MOST_SIZE) for size in sizes]

    accepts = (
        f"a list of up to 24 rows [{', '.join(names)}] of whole numbers from 1 to {MOST_SIZE:,}; "
        "a bare number is a row of equal sizes"
    )
    return Kind(accepts, list_of(Kind("", convert)).convert)


def _prior(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return one_of(name, value, ["paper", *ESTIMATORS])
    return (
        list_of(POWER).convert(name, value)
        if isinstance(value, list | tuple)
        else POWER(name, value)
    )


PRIOR = Kind(
    f"paper, an estimator ({', '.join(ESTIMATORS)}), {POWER.accepts}, or a list with one number "
    "for each sample",
    _prior,
)


@dataclass(frozen=True, kw_only=True)
class Paper:
    """One paper. Its printed results are `tables/<id>.csv`."""

    id: str
    title: str
    parameters: Mapping[str, Kind]
    in_step: Sequence[Sequence[str]]  # lists that pair up; all else is crossed
    size_names: Sequence[str]
    design: Callable[[Row], Design]
    estimators: Callable[[Prior], Estimators]  # as the text states them, given the prior
    prior: Prior  # the text's prior, or the reading taken
    usable: Estimators  # with correct formulas, and with no use of the true powers
    tabulated: Estimators  # with the departures that fit the tables
    departures: Sequence[Departure]
    conclusion: str
    winner: Callable[[Design], str]
    equations: Callable[[], list[Equation]]
    colours: Mapping[str, str]  # for its own labels, keys of plots.ESTIMATOR_COLOURS
    readings: Mapping[str, str] = field(default_factory=dict)  # of misprinted design values

    @property
    def kinds(self) -> dict[str, Kind]:
        """The chapter's own parameters."""
        return {**self.parameters, "sizes": sizes_kind(self.size_names), "prior": PRIOR}

    def stated(self, prior: Any = "paper") -> Estimators:
        """The estimators as the text states them, for a value of the `prior` parameter."""
        if isinstance(prior, str):
            return self.estimators(self.prior if prior == "paper" else ESTIMATORS[prior])
        return self.estimators(tuple(prior) if isinstance(prior, list) else prior)

    def designs(self, values: Mapping[str, Any]) -> dict[Design, Row]:
        """Every design that a chapter's parameters ask for."""
        axes = [_in_step({name: values[name] for name in group}) for group in self.in_step]
        axes.append([dict(zip(self.size_names, row, strict=True)) for row in values["sizes"]])
        fixed = {name: values[name] for name in self.parameters}
        rows = [
            fixed | {name: value for part in parts for name, value in part.items()}
            for parts in itertools.islice(itertools.product(*axes), MOST_DESIGNS + 1)
        ]
        if len(rows) > MOST_DESIGNS:
            raise InputError(f"the lists multiply to over {MOST_DESIGNS} designs; shorten one")
        return {self.design(row): row for row in rows}

    def check(self, values: Mapping[str, Any]) -> None:
        """Raise InputError unless the chapter can run with these values."""
        for design in self.designs(values):
            design.check(self.stated(values["prior"]))
            design.check(self.usable)
            weakest = design.family.with_power(min(design.powers))
            if weakest.cdf(1e-300) > 1e-12:
                raise InputError(
                    f"{weakest} has values too small for floating point; raise the power or the "
                    f"shape among {', '.join(self.parameters)}"
                )

    def table(self) -> tuple[pd.DataFrame, list[Design]]:
        """The printed results as text, one a row, and the design of each."""
        with resources.files("ssrel.papers").joinpath(f"tables/{self.id}.csv").open() as file:
            cells = pd.read_csv(file, dtype=str)
        names = [*self.parameters, *self.size_names]
        keys = list(cells[names].replace(dict(self.readings)).itertuples(index=False, name=None))
        designs = {
            key: self.design(dict(zip(names, map(_value, key), strict=True))) for key in set(keys)
        }
        return cells, [designs[key] for key in keys]


def _value(text: str) -> Any:
    values = [parse_data("a cell", word) for word in text.split()]
    return values if len(values) > 1 else values[0]


def _in_step(lists: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    """Pair up lists. A list of one goes with every entry of the others."""
    longest = max(map(len, lists.values()))
    if any(len(values) not in (1, longest) for values in lists.values()):
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in lists.items())
        raise InputError(
            f"{' and '.join(lists)} pair up, so each must be one value or a list of a common "
            f"length; {lengths}"
        )
    return [
        {name: values[j % len(values)] for name, values in lists.items()} for j in range(longest)
    ]
