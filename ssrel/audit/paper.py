"""What a paper's chapter declares, in the forms that the audit reads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import pandas as pd

from ssrel.audit.chapters import CHAPTERS, Chapter
from ssrel.core.engine.design import Design
from ssrel.core.estimators.power_estimators import ESTIMATORS, MLE, Estimator, Sample, Shrinkage
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError
from ssrel.core.io.parameter_kinds import POWER, Kind, list_of
from ssrel.core.study.declaration import one_design

Row = Mapping[str, Any]  # a design, under the paper's symbols
Estimators = Mapping[str, Estimator]

PAPER_REPLICATIONS = 1000
_NOT_SYMBOLS = ("table", "quantity", "R", "estimator", "printed")


@dataclass(frozen=True)
class Departure:
    """A way in which a table may have been computed that differs from the paper's text.

    Parameters
    ----------
    name, description
        A few words for tables, and a sentence.
    free_choices
        How many numbers and options were chosen by looking at the tables.
    estimators
        What each affected column then holds, by its heading.
    replications
        The number behind the table, if it is not the stated one.
    mse_divisor
        If given, a printed MSE is the squared error of the printed mean over this number.
    design
        A function from the design that a row states to the one that is run. A design is a
        dataclass whose `powers` and `sizes` have an entry for each sample.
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

    Symbols called n and m are sample sizes, u lies between 0 and 1, and an indexed x is a sample
    in rising order.

    Parameters
    ----------
    number, subject
        Where the paper has it, and what it is a formula for.
    cases
        Values for symbols that cannot take just any.
    copy
        Whether a fault here could come from a machine-made text copy of the paper.
    note
        A reading taken, or what would mend it.
    """

    number: str
    subject: str
    printed: Any
    derived: Any
    cases: Sequence[Mapping[Any, Any]] = ({},)
    copy: bool = False
    note: str = ""


def as_text(value: Any) -> str:
    """A design's value as the tables print it."""
    return value if isinstance(value, str) else f"{value:.12g}"


def design_of(keys: Mapping[str, Any]) -> Design:
    """The one design that these keys of a study file describe."""
    return one_design(keys, "mle", "a row of a paper's table")[0]


@dataclass(frozen=True)
class Printed:
    """A paper's printed results, and the method that its text gives for them.

    Parameters
    ----------
    chapter
        The chapter's id. The results are in `ID-printed.csv`, beside its notebook in the book.
    design
        A function from the table's symbols to the keys of a study file, for one design.
    stated
        The estimators as the text states them, by their headings.
    readings
        Misprinted values of a symbol, and what each is read as.
    """

    chapter: str
    design: Callable[..., Mapping[str, Any]]
    stated: Estimators
    readings: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The printed results as text, one a row."""
        notebook = CHAPTERS[check_choice("chapter", self.chapter, CHAPTERS)].path
        return pd.read_csv(notebook.with_name(f"{self.chapter}-printed.csv"), dtype=str)

    @property
    def symbols(self) -> list[str]:
        """The columns that make a design."""
        return [name for name in self.table if name not in _NOT_SYMBOLS]

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Each printed result's design, under the paper's symbols."""
        texts = self.table[self.symbols].replace(dict(self.readings))
        numbers = texts.apply(pd.to_numeric, errors="coerce")
        return texts.assign(**numbers.dropna(axis="columns"))

    def keys(self, frame: pd.DataFrame) -> pd.Series:
        """For each row of a table with the paper's symbols, text that equal designs share."""
        return frame[self.symbols].map(as_text).agg(";".join, axis="columns")

    @cached_property
    def designs(self) -> list[Design]:
        """Each printed result's design."""
        keys = self.keys(self.rows)
        distinct = self.rows.set_index(keys).drop_duplicates().to_dict("index")
        found = {key: design_of(self.design(**row)) for key, row in distinct.items()}
        return [found[key] for key in keys]


@dataclass(frozen=True, kw_only=True)
class Paper:
    """All that the audit needs of a paper. Its chapter calls this `paper`.

    Parameters
    ----------
    printed, departures, equations
        Its results, the departures to try on them, and the formulas to test.
    with_departures
        The estimators with the departures that fit the tables.
    data_alone
        The estimators with correct formulas, and with no use of the true powers.
    conclusion, winner
        Its claim in words, and a function from a design's symbols to the best estimator's label.
    own_prior
        Whether this run's study has a reader's prior in place of the paper's.
    """

    title: str
    printed: Printed
    departures: Sequence[Departure]
    equations: Sequence[Equation]
    with_departures: Estimators
    data_alone: Estimators
    conclusion: str
    winner: Callable[[Row], str]
    own_prior: bool = False

    @property
    def tabulated(self) -> Estimators:
        """Release 0.1's name for `with_departures`."""
        return self.with_departures


def _prior(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return check_choice(name, value, ["paper", *ESTIMATORS])
    return (list_of(POWER) if isinstance(value, list | tuple) else POWER).convert(name, value)


PRIOR = Kind(
    f"paper, an estimator ({', '.join(ESTIMATORS)}), {POWER.accepts}, or a list with one number "
    "for each sample",
    _prior,
)


def prior(value: Any, designs: Iterable[Mapping[str, Any]]) -> Callable[[Sample], Any] | None:
    """A chapter's `prior` parameter as a function of a sample, or None if it is "paper".

    It raises ValueError if one of the designs, or the prior at one of them, is not valid.
    """
    checked = list(map(design_of, designs))
    if value == "paper":
        return None
    given = tuple(value) if isinstance(value, list) else ESTIMATORS.get(value, value)
    prior_alone = Shrinkage(0.0, given, MLE())
    for design in checked:
        design.check({"prior": prior_alone})
    return prior_alone.power


def paper_chapters() -> dict[str, Chapter]:
    """The chapters that have cells tagged `audit`."""
    return {name: chapter for name, chapter in CHAPTERS.items() if chapter.cells("audit")}


def paper_of(chapter: Chapter) -> Paper:
    """The `paper` that a chapter's cells tagged `setup` and `audit` define."""
    if not isinstance(paper := chapter.run("audit").get("paper"), Paper):
        raise InputError(f"the cells of {chapter.id} that are tagged audit define no `paper`")
    return paper


@cache
def papers() -> dict[str, Paper]:
    """Each paper in the book, by its chapter's id, from that chapter's own cells."""
    return {name: paper_of(chapter) for name, chapter in paper_chapters().items()}
