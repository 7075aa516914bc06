"""The result of `estimate`, and how it reads in a terminal, in Jupyter and as JSON."""

import html
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ssrel.fitting.censored_sample import CensoredSample

Rows = Sequence[Sequence[str]]

_RANKING = "Fitted families, best first"


def probability(value: float) -> str:
    """Four decimals, or as many more as it takes to tell the value from 0 and 1.

    >>> [probability(p) for p in (0.77018, 0.9999987, 3e-9, 1.0)]
    ['0.7702', '0.99999870', '3e-09', '1.0000']
    """
    if 0 < value < 0.01:
        return f"{value:.3g}"
    nines = -math.floor(math.log10(1 - value)) if 0 < value < 1 else 0
    return f"{value:.{min(max(4, nines + 2), 16)}f}"


def figures(point: Sequence[Any], bound: Sequence[Any]) -> dict[str, Any]:
    """The fields that R and its lower bound fill. Each comes with its complement."""
    names = "reliability", "failure_probability", "lower_bound", "failure_upper_bound"
    return dict(zip(names, map(float, (*point, *bound)), strict=True))


@dataclass(frozen=True)
class Reading:
    """How the samples were read from files."""

    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    first_rows: Mapping[str, Rows] = field(default_factory=dict)  # by title


@dataclass(frozen=True, repr=False)
class Estimate:
    """An estimate of R. The manual's page on estimating describes each field."""

    reliability: float
    interval: tuple[float, float]
    lower_bound: float
    failure_probability: float
    failure_upper_bound: float
    confidence_level: float
    interval_method: str
    estimator: str
    family: str
    system: str
    n: dict[str, int]
    censored: dict[str, int]
    fit: dict[str, Any] | None
    ranking: list[dict[str, Any]]
    warnings: list[str]
    separate: dict[str, float] | None
    load: float | str | None
    allowable_load: float | None
    allowable_reliability: float | None
    notes: list[str]
    _samples: Sequence[CensoredSample] = field(compare=False)
    _laws: Mapping[str, Any] = field(compare=False)  # by role: fitted, known, or a fixed load
    _reading: Reading = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `ssrel estimate --format json` prints them."""
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}

    def _row(self) -> dict[str, Any]:
        """The answer as one row of a table, as `ssrel estimate --format csv` prints it."""
        given = self.to_dict()
        last = {
            name: given.pop(name) for name in ("load", "allowable_load", "allowable_reliability")
        }
        last |= {f"separate_{name}": value for name, value in (self.separate or {}).items()}
        row = {name: value for name, value in given.items() if isinstance(value, float | str)}
        row["interval_low"], row["interval_high"] = self.interval
        for (role, n), sample in zip(self.n.items(), self._samples, strict=True):
            key = role.replace(" ", "_")
            row |= {key: sample.name, f"{key}_n": n, f"{key}_censored": self.censored[role]}
        row["warnings"] = ". ".join(self.warnings)
        return row | {name: value for name, value in last.items() if value is not None}

    @property
    def _level(self) -> str:
        return f"{100 * self.confidence_level:.10g}%"

    def _failure(self, answer: Mapping[str, Any]) -> str:
        chance, most = answer["failure_probability"], answer["failure_upper_bound"]
        return f"{probability(chance)}, with {self._level} upper bound {probability(most)}"

    def _summary(self) -> dict[str, str]:
        lines, (low, high) = {}, map(probability, self.interval)
        if self.allowable_load is not None:
            lines["allowable load"] = (
                f"{self.allowable_load:.6g}, survived with probability "
                f"{self.allowable_reliability:.15g} or more at {self._level} confidence"
            )
        lines |= {
            "reliability R": f"{probability(self.reliability)} ({self.estimator})",
            f"{self._level} interval": f"{low} to {high} ({self.interval_method})",
            f"{self._level} lower bound": probability(self.lower_bound),
            "failure probability": self._failure(self.to_dict()),
            "system": self.system,
            "family": self.family,
        }
        lines |= map(_described, self.n, self._samples)
        if self.load is not None:
            lines["load"] = self.load if isinstance(self.load, str) else f"{self.load:.6g}"
        return lines

    def _separate_lines(self, answer: Mapping[str, float]) -> dict[str, str]:
        return {
            "reliability R": probability(answer["reliability"]),
            f"{self._level} lower bound": probability(answer["lower_bound"]),
            "failure probability": self._failure(answer),
        }

    def _fit_lines(self, fit: dict[str, Any]) -> dict[str, str]:
        lines = {
            role: ", ".join(f"{name} = {value:.6g}" for name, value in parameters.items())
            for role, parameters in fit["parameters"].items()
        }
        lines["AIC"] = f"{fit['aic']:.2f}"
        if fit["p_value"] is not None:
            lines["Anderson-Darling"] = f"{fit['anderson_darling']:.3f}, p = {fit['p_value']:.3g}"
        if fit["baseline_p_value"] is not None:
            lines["against separate fits"] = f"p = {fit['baseline_p_value']:.3g}"
        return lines

    def _sections(self) -> dict[str, Rows]:
        sections: dict[str, Rows] = {"": list(self._summary().items())}
        if self.separate:
            sections["With separate fits"] = list(self._separate_lines(self.separate).items())
        if self.ranking:
            rows = [
                (family, *(("-", "-") if aic is None else (f"{aic:.2f}", probability(r))), note)
                for family, aic, r, note in map(dict.values, self.ranking)
            ]
            sections[_RANKING] = [("family", "AIC", "R", "note"), *rows]
        if self.fit:
            sections[f"The {self.fit['family']} fit"] = list(self._fit_lines(self.fit).items())
        return sections

    def _text(self) -> str:
        """Everything but the warnings."""
        blocks = []
        for title, rows in self._sections().items():
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
            blocks.append("\n".join([title, *lines]).strip())
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        warnings = (textwrap.fill(f"warning: {warning}", 100) for warning in self.warnings)
        return "\n\n".join([self._text(), *warnings])

    def _repr_html_(self) -> str:
        parts = [
            html_table(title, rows, title == _RANKING) for title, rows in self._sections().items()
        ]
        parts[1:1] = (
            f'<p role="note"><strong>Warning:</strong> {html.escape(warning)}.</p>'
            for warning in self.warnings
        )
        return f"<div>{''.join(parts)}</div>"


def _described(role: str, sample: CensoredSample) -> tuple[str, str]:
    """What was taken as the sample of a role."""
    kind = f"{sample.records} records" if sample.records else "values"
    parts = [f"{sample.n:,} {kind}" + ("" if sample.name == role else f" from {sample.name!r}")]
    between = ~(sample.exact | sample.censored | sample.left_censored)
    kinds = {
        "censored": sample.censored,
        "below a limit": sample.left_censored,
        "in intervals": between,
    }
    parts += [f"{sample.count(flags):,} {name}" for name, flags in kinds.items() if flags.any()]
    if sample.summary:
        sd = sample.with_given_sd().values.std()
        parts.append(f"with mean {sample.values.mean():.6g} and SD {sd:.6g}")
    return role, ", ".join(parts)


def html_table(title: str, rows: Rows, headed: bool) -> str:
    """A table of text under its title. If it is `headed`, its first row names the columns."""
    lines = []
    for i, row in enumerate(rows):
        tag = "th" if headed and not i else "td"
        cells = (f'<{tag} style="text-align: left">{html.escape(cell)}</{tag}>' for cell in row)
        lines.append(f"<tr>{''.join(cells)}</tr>")
    heading = f"<p><strong>{html.escape(title)}</strong></p>" if title else ""
    return f'{heading}<table class="dataframe">{"".join(lines)}</table>'
