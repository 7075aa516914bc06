"""The verdict of `check`, as Python gives it and as it is printed."""

import math
from dataclasses import asdict, dataclass, field


@dataclass(frozen=True, repr=False)
class Finding:
    """The verdict of `Model.check`. It is true if the formula holds, and it prints as text.

    Examples
    --------
    >>> from ssrel import Model
    >>> finding = Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("a / (a + b)")
    >>> finding.holds, finding.derived
    (False, 'b/(a + b)')
    >>> finding.notes[0]
    'It is right for 1 - R, the chance of failure.'
    """

    holds: bool | None
    """Whether the formula is R throughout the ranges. None if the verdict is conditional."""
    evidence: str
    """How that is known."""
    derived: str | None
    """The closed form that ssrel derives, if it finds one quickly."""
    counter_example: dict[str, float] | None
    """Parameters at which it fails, with R `claimed`, `derived` and `integrated` there, and the
    `difference`."""
    model: str
    """The system and the distributions that the verdict is about."""
    proved: bool = False
    """Whether algebra shows that it equals the derived formula, throughout the ranges."""
    notes: list[str] = field(default_factory=list)
    """What may have gone wrong, and any limit on the verdict."""
    conditions: list[str] = field(default_factory=list)
    """If the verdict is conditional, the part of the ranges on which the formula holds."""
    as_read: list[str] = field(default_factory=list)
    """The formula in plain notation, and so too any distribution that was not written in it."""

    @property
    def verdict(self) -> str:
        """One of "holds", "conditional" and "does not hold".

        Examples
        --------
        >>> from ssrel import Model
        >>> model = Model("(1 + a)*x - a*x^2 for 0 < x < 1", "x for 0 < x < 1")
        >>> finding = model.check("1/2 - a/6")
        >>> finding.verdict, finding.conditions
        ('conditional', ['a <= 1'])
        """
        if self.holds is None:
            return "conditional"
        return "holds" if self.holds else "does not hold"

    def to_dict(self) -> dict[str, object]:
        """The fields, as ``--format json`` prints them.

        Returns
        -------
        dict
            Each field, and ``verdict``.

        Examples
        --------
        >>> from ssrel import Model
        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("b / (a + b)").to_dict()["proved"]
        True
        """
        return {**asdict(self), "verdict": self.verdict}

    def __bool__(self) -> bool:
        return self.holds is True

    def __repr__(self) -> str:
        if self.holds is None:
            where = " and ".join(self.conditions)
            lines = [f"The verdict is conditional. It covers only the values for which {where}."]
            lines.append(f"There the formula is R: {self.evidence}.")
        else:
            lines = [f"The formula {self.verdict}: {self.evidence}."]
        for name, number in (self.counter_example or {}).items():
            if not math.isnan(number):
                lines.append(f"  {name:<10} = {number:.10g}")
            elif name == "claimed":
                lines.append(f"  {name:<10} has no value")
        lines += self.notes
        if self.as_read:
            lines.append("Read as: " + ";\n  ".join(self.as_read))
        if self.derived:
            lines.append(f"Derived: R = {self.derived}")
        lines.append("Model: " + self.model.replace("; ", ";\n  "))
        return "\n".join(lines)
