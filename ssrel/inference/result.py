"""The result of `estimate`, and how it reads in a terminal, in Jupyter and as JSON."""

import html
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from ssrel.inference.fitting import Fit
from ssrel.inference.samples import Measured


def probability(value: float) -> str:
    """Four decimals, or as many more as it takes to tell the value from 0 and 1.

    >>> [probability(p) for p in (0.77018, 0.9999987, 3e-9, 1.0)]
    ['0.7702', '0.99999870', '3e-09', '1.0000']
    """
    if 0 < value < 0.01:
        return f"{value:.3g}"
    nines = -math.floor(math.log10(1 - value)) if 0 < value < 1 else 0
    return f"{value:.{min(max(4, nines + 2), 16)}f}"


@dataclass(frozen=True)
class Reading:
    """How the samples were read from files."""

    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    first_rows: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)  # by title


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
    _samples: Sequence[Measured] = field(compare=False)
    _fit: Fit | None = field(compare=False)
    _reading: Reading = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `ssrel estimate --format json` prints them."""
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}

    def _row(self) -> dict[str, Any]:
        """The answer as one row of a table, as `ssrel estimate --format csv` prints it."""
        row = {k: value for k, value in self.to_dict().items() if isinstance(value, float | str)}
        row["interval_low"], row["interval_high"] = self.interval
        for (role, n), sample in zip(self.n.items(), self._samples, strict=True):
            key = role.replace(" ", "_")
            row |= {key: sample.name, f"{key}_n": n, f"{key}_censored": self.censored[role]}
        return row | {"warnings": ". ".join(self.warnings)}

    def _summary(self) -> dict[str, str]:
        level, (low, high) = f"{100 * self.confidence_level:.10g}%", map(probability, self.interval)
        failure, most = map(probability, (self.failure_probability, self.failure_upper_bound))
        lines = {
            "reliability R": f"{probability(self.reliability)} ({self.estimator})",
            f"{level} interval": f"{low} to {high} ({self.interval_method})",
            f"{level} lower bound": probability(self.lower_bound),
            "failure probability": f"{failure}, with {level} upper bound {most}",
            "system": self.system,
            "family": self.family,
        }
        for role, sample in zip(self.n, self._samples, strict=True):
            name = "" if sample.name == role else f" from {sample.name!r}"
            censored = f", {self.censored[role]:,} censored" if self.censored[role] else ""
            lines[role] = f"{sample.n:,} values{name}{censored}"
        return lines

    def _fit_lines(self, fit: dict[str, Any]) -> dict[str, str]:
        lines = {
            role: ", ".join(f"{name} = {value:.6g}" for name, value in parameters.items())
            for role, parameters in fit["parameters"].items()
        }
        lines["AIC"] = f"{fit['aic']:.2f}"
        lines["Anderson-Darling"] = f"{fit['anderson_darling']:.3f}, p = {fit['p_value']:.3g}"
        if fit["baseline_p_value"] is not None:
            lines["against separate fits"] = f"p = {fit['baseline_p_value']:.3g}"
        return lines

    def _sections(self) -> dict[str, dict[str, str] | pd.DataFrame]:
        sections: dict[str, dict[str, str] | pd.DataFrame] = {"": self._summary()}
        if self.ranking:
            rows = [
                (family, *(("-", "-") if aic is None else (f"{aic:.2f}", probability(r))), note)
                for family, aic, r, note in map(dict.values, self.ranking)
            ]
            table = pd.DataFrame(rows, columns=["family", "AIC", "R", "note"])
            sections["Fitted families, best first"] = table
        if self.fit:
            sections[f"The {self.fit['family']} fit"] = self._fit_lines(self.fit)
        return sections

    def _text(self) -> str:
        """Everything but the warnings."""
        blocks = []
        for title, body in self._sections().items():
            rows = list(body.items() if isinstance(body, dict) else [body.columns, *body.values])
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
            blocks.append("\n".join([title, *lines]).strip())
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        warnings = (textwrap.fill(f"warning: {warning}", 100) for warning in self.warnings)
        return "\n\n".join([self._text(), *warnings])

    def _repr_html_(self) -> str:
        parts = []
        for title, body in self._sections().items():
            headed = isinstance(body, pd.DataFrame)
            table = pd.DataFrame(body if headed else list(body.items()))
            markup = table.to_html(index=False, header=headed, border=0, justify="left")
            heading = f"<p><strong>{title}</strong></p>" if title else ""
            parts.append(heading + markup.replace("<td>", '<td style="text-align: left">'))
        parts[1:1] = (
            f'<p role="note"><strong>Warning:</strong> {html.escape(warning)}.</p>'
            for warning in self.warnings
        )
        return f"<div>{''.join(parts)}</div>"
