"""What a paper's chapter declares: its formulas, its printed results and its conclusion."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ssrel.audit.chapters import CHAPTERS, Chapter
from ssrel.audit.procedures import Departure, Estimators
from ssrel.core.engine.power_design import PowerDesign
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError
from ssrel.core.study.power_study import one_design

if TYPE_CHECKING:
    import sympy as sp

# The columns of a paper's CSV that describe a result. All others are the symbols of its design.
_RESULT_COLUMNS = ("table", "quantity", "R", "estimator", "printed")


@dataclass(frozen=True)
class Equation:
    """A printed formula and the derived one.

    Symbols called n and m are sample sizes, u lies between 0 and 1, and an indexed x is a sample
    in rising order. `from_latex` makes an equation that is shown just as its paper prints it.

    Parameters
    ----------
    number, subject
        Where the paper has it, and what it is a formula for.
    printed, derived
        The two forms, as SymPy expressions.
    cases
        Values for symbols that cannot take just any. The formula must hold in every case.
    copy
        Whether a fault here could come from a machine-made text copy of the paper.
    note
        A reading taken, or what would mend it.
    latex, symbols, readings
        What `from_latex` was given. Without them, SymPy arranges the printed form in its own way.

    Examples
    --------
    >>> import sympy as sp
    >>> a, b = sp.symbols("a b", positive=True)
    >>> Equation("7", "the reliability", printed=b / (a + b), derived=a / (a + b)).printed
    b/(a + b)
    """

    number: str
    subject: str
    printed: sp.Expr
    derived: sp.Expr
    cases: Sequence[Mapping[sp.Symbol, float | sp.Expr]] = ({},)
    copy: bool = False
    note: str = ""
    latex: str = ""
    symbols: Mapping[str, sp.Expr] = field(default_factory=dict)
    readings: Mapping[str, sp.Expr] = field(default_factory=dict)

    @classmethod
    def from_latex(
        cls,
        number: str,
        subject: str,
        latex: str,
        derived: sp.Expr,
        *,
        symbols: Mapping[str, sp.Expr] | None = None,
        readings: Mapping[str, sp.Expr] | None = None,
        cases: Sequence[Mapping[sp.Symbol, float | sp.Expr]] = ({},),
        copy: bool = False,
        note: str = "",
    ) -> Equation:
        r"""An equation whose printed form is typed once, so that what is shown is what is judged.

        Parameters
        ----------
        latex
            The formula as the paper prints it. Any left side is shown, and is not read. A long one
            may be broken with ``\newline``.
        symbols
            Our symbol for each of the paper's, unless `derived` has it under the same name. The
            derived form and any counter-example are then shown in the paper's symbols.
        readings
            What a stretch of the formula is taken to mean. These are shown beneath it.
        number, subject, derived, cases, copy, note
            As for `Equation`.

        Returns
        -------
        Equation
            Its `printed` is the reading of `latex`.

        Examples
        --------
        >>> import sympy as sp
        >>> a, b = sp.symbols("a b", positive=True)
        >>> latex = r"R = \frac{\lambda}{\lambda + b}"
        >>> Equation.from_latex("7", "R", latex, a / (a + b), symbols={r"\lambda": a}).printed
        a/(a + b)
        """
        import sympy as sp  # here, since it is slow to load and a table's audit needs none of it

        from ssrel.audit.printed_latex import read_latex

        symbols, readings = symbols or {}, readings or {}
        parts = sp.Tuple(derived, *readings.values(), *(key for case in cases for key in case))
        not_renamed = parts.atoms(sp.Symbol, sp.Indexed) - set(symbols.values())
        sample_names = {each.base.label for each in parts.atoms(sp.Indexed)}
        own_names = {sp.latex(each): each for each in not_renamed - sample_names}
        printed = read_latex(latex, {**own_names, **symbols, **readings})
        return cls(number, subject, printed, derived, cases, copy, note, latex, symbols, readings)


def as_text(value: str | float) -> str:
    """A design's value as the tables print it, so that 2 and 2.0 are one."""
    return value if isinstance(value, str) else f"{value:.12g}"


def design_of(keys: Mapping[str, object]) -> PowerDesign:
    """The one design that these keys of a study file describe."""
    design, _ = one_design(keys, "mle", "a row of a paper's table")
    return design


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

    Examples
    --------
    >>> printed = papers()["inverse-chen"].printed
    >>> len(printed.table)
    288
    >>> printed.design(**printed.rows.iloc[0])["family"]
    'inverse-chen'
    """

    chapter: str
    design: Callable[..., Mapping[str, object]]
    stated: Estimators
    readings: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The printed results as text, one a row.

        Returns
        -------
        pandas.DataFrame
            The columns `table`, `quantity`, `R`, `estimator` and `printed`, and one for each
            symbol of the design.

        Examples
        --------
        >>> table = papers()["restricted-generalized-weibull"].printed.table
        >>> table.loc[0, ["quantity", "estimator", "printed"]].tolist()
        ['mean', 'MLE', '0.11154']
        """
        notebook = CHAPTERS[check_choice("chapter", self.chapter, CHAPTERS)].path
        return pd.read_csv(notebook.with_name(f"{self.chapter}-printed.csv"), dtype=str)

    @property
    def symbols(self) -> list[str]:
        """The columns that make a design."""
        return [name for name in self.table if name not in _RESULT_COLUMNS]

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Each printed result's design, under the paper's symbols.

        Returns
        -------
        pandas.DataFrame
            A row for each row of `table`, with the `readings` applied. A column holds numbers
            if all its entries are numbers, and otherwise text.

        Examples
        --------
        >>> papers()["restricted-generalized-weibull"].printed.rows.iloc[0].to_dict()
        {'alpha1': 2.0, 'alpha2': 2.0, 'alpha3': 2.0, 'n': 30.0, 'm': 30.0, 'k': 30.0}
        """
        texts = self.table[self.symbols].replace(dict(self.readings))
        numbers = texts.apply(pd.to_numeric, errors="coerce")
        numeric_columns = numbers.dropna(axis="columns")
        return texts.assign(**numeric_columns)

    def keys(self, frame: pd.DataFrame) -> pd.Series:
        """For each row of a table with the paper's symbols, text that equal designs share."""
        return frame[self.symbols].map(as_text).agg(";".join, axis="columns")

    @cached_property
    def designs(self) -> list[PowerDesign]:
        """Each printed result's design. Many results share one, which is built only once."""
        keys = self.keys(self.rows)
        distinct_rows = self.rows.set_index(keys).drop_duplicates().to_dict("index")
        by_key = {key: design_of(self.design(**row)) for key, row in distinct_rows.items()}
        return [by_key[key] for key in keys]


@dataclass(frozen=True, kw_only=True)
class Paper:
    """All that the audit needs of a paper. Its chapter calls this `paper`.

    Parameters
    ----------
    title
        A short name for tables.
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

    Examples
    --------
    The same paper, to be audited with no departures at all:

    >>> from dataclasses import replace
    >>> paper = papers()["inverse-chen"]
    >>> strict = replace(paper, departures=[], with_departures=paper.printed.stated)
    >>> strict.printed.chapter
    'inverse-chen'
    """

    title: str
    printed: Printed
    departures: Sequence[Departure]
    equations: Sequence[Equation]
    with_departures: Estimators
    data_alone: Estimators
    conclusion: str
    winner: Callable[[Mapping[str, object]], str]
    own_prior: bool = False

    @property
    def tabulated(self) -> Estimators:
        """Another name for `with_departures`."""
        return self.with_departures


def paper_chapters() -> dict[str, Chapter]:
    """The chapters that have cells tagged `audit`, by id."""
    return {name: chapter for name, chapter in CHAPTERS.items() if chapter.cells("audit")}


def paper_of(chapter: Chapter) -> Paper:
    """The `paper` that a chapter's cells tagged `setup` and `audit` define."""
    paper = chapter.run("audit").get("paper")
    if not isinstance(paper, Paper):
        raise InputError(f"the cells of {chapter.id} that are tagged audit define no `paper`")
    return paper


@cache
def papers() -> dict[str, Paper]:
    """Each paper in the book, as its chapter's own cells define it.

    The first call runs those cells, which takes a few seconds.

    Returns
    -------
    dict
        A `Paper` for each chapter's id, in the book's order.

    Examples
    --------
    >>> "inverse-chen" in papers()
    True
    """
    return {name: paper_of(chapter) for name, chapter in paper_chapters().items()}
