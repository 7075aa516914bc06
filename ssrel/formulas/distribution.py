"""A distribution with parameters: a formula in x, a named family, or a fixed load."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from numpy.typing import ArrayLike

from ssrel.core.fixed_load import FixedLoad
from ssrel.formulas.autodiff.calculus import affine_slope
from ssrel.formulas.autodiff.graph import Node, variable, variables
from ssrel.formulas.autodiff.stable_rewrites import exp, substitute
from ssrel.formulas.distribution_graphs import DistributionGraphs, SupportGraphs, graphs_from_cdf
from ssrel.formulas.frozen import FrozenDistribution
from ssrel.formulas.named_families import NamedFamily, with_arguments

if TYPE_CHECKING:
    import sympy as sp

# The least and the greatest value of each parameter, by its name.
Ranges = dict[str, tuple[float, float]]

POSITIVE = (0.0, math.inf)


class PowerParameter(NamedTuple):
    """The parameter that sets a in F = G^a, or with `proportional_hazards` in S = (1 - G)^a."""

    parameter: str
    proportional_hazards: bool


@dataclass(frozen=True)
class Distribution:
    """A distribution whose parameters have no values yet. `read_distribution` makes one from text.

    Two are equal if their graphs are, however they were written.

    Attributes
    ----------
    text : str
        The formula as it was written, the named family with all its arguments, or the number.
    cdf : Node
        The graph of F as it was written. For a fixed load it is the load.
    graphs_or_load : DistributionGraphs or FixedLoad
        What the numbers are computed from.
    support : tuple of str
        The two ends of the support, as text.
    formula : str
        F(x) in plain notation. For a named family it is in the family's own parameters.
    stated : str
        The function that was stated, in plain notation: `formula`, "S(x) = ..." or "f(x) = ...".
    as_read : str or None
        How the text was read, to be shown. It is None for F in plain notation, and for a name.
    family : NamedFamily or None
        The entry of a named family, in the parameters by which it was given.
    name : str or None
        The name of the family, if it is a named one.
    arguments : dict
        For a named family, the text that stands for each of the family's parameters.
    ranges : dict
        The least and the greatest value of each parameter.
    new_names : dict
        What `renamed` has made of the names in `text`, which itself stays as it was written.
    """

    text: str = field(compare=False)
    cdf: Node = field(repr=False)
    graphs_or_load: DistributionGraphs | FixedLoad = field(repr=False)
    support: tuple[str, ...] = field(compare=False, default=())
    formula: str = field(compare=False, default="", repr=False)
    stated: str = field(compare=False, default="", repr=False)
    as_read: str | None = field(compare=False, default=None, repr=False)
    family: NamedFamily | None = field(compare=False, default=None, repr=False)
    name: str | None = field(compare=False, default=None)
    arguments: dict[str, str] = field(compare=False, default_factory=dict)
    ranges: Ranges = field(compare=False, default_factory=dict)
    new_names: dict[str, str] = field(compare=False, default_factory=dict, repr=False)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(self.ranges)

    @property
    def is_fixed_load(self) -> bool:
        """Whether it is a stress that always has one value."""
        return isinstance(self.graphs_or_load, FixedLoad)

    @property
    def fixed_load(self) -> float | None:
        """The value of a fixed load, and None for any other distribution."""
        return self.graphs_or_load.value if isinstance(self.graphs_or_load, FixedLoad) else None

    @property
    def graphs(self) -> DistributionGraphs:
        """The graphs of the density, the tails and the quantiles. A fixed load has none."""
        if isinstance(self.graphs_or_load, FixedLoad):
            raise TypeError(f"the fixed load {self.text} has no graphs")
        return self.graphs_or_load

    @cached_property
    def power(self) -> PowerParameter | None:
        """The parameter, if there is one, that only raises F or S to a power."""
        if self.is_fixed_load:
            return None
        for survival in (False, True):
            log_power, baseline = self.graphs.side(survival).power_form
            for parameter in variables(log_power):
                if parameter.name not in baseline.names and _is_straight(log_power, parameter):
                    return PowerParameter(parameter.name, proportional_hazards=survival)
        return None

    def at(self, values: Mapping[str, ArrayLike]) -> FrozenDistribution | FixedLoad:
        """The distribution at given values of its parameters.

        Parameters
        ----------
        values : mapping
            A number or an array for each parameter. Other names are ignored, and nothing is
            checked.

        Returns
        -------
        FrozenDistribution or FixedLoad
            It has `cdf`, `sf`, `ppf` and so on, as a frozen SciPy distribution has.

        Examples
        --------
        >>> import ssrel
        >>> strength, _ = ssrel.Model("normal(mean=m, sigma=25)", 400).distributions
        >>> float(strength.at({"m": 450}).ppf(0.5))
        450.0
        """
        if isinstance(self.graphs_or_load, FixedLoad):
            return self.graphs_or_load
        return self.frozen(values)

    def frozen(self, values: Mapping[str, ArrayLike]) -> FrozenDistribution:
        """The same as `at`, for a distribution that is known not to be a fixed load."""
        return FrozenDistribution(self.graphs, values)

    def renamed(self, names: Mapping[str, str]) -> "Distribution":
        """The same distribution, with other names for some parameters."""
        if self.is_fixed_load:
            return self
        new_name = {old: names.get(old, old) for old in self.parameters}
        low, high = self.graphs.support
        changes = {
            old: variable(new_name[old.name], *old.range)
            for old in variables(self.cdf, low, high)
            if old.name != "x"
        }
        cdf = substitute(self.cdf, changes)
        support = SupportGraphs(substitute(low, changes), substitute(high, changes))
        # A name in the text that was changed before is followed through this change too.
        followed = {
            written: new_name[old] for written, old in self.new_names.items() if old in new_name
        }
        return replace(
            self,
            cdf=cdf,
            graphs_or_load=graphs_from_cdf(cdf, self.graphs.x, support),
            arguments={key: new_name.get(text, text) for key, text in self.arguments.items()},
            ranges={new_name[old]: ends for old, ends in self.ranges.items()},
            new_names=new_name | followed,
        )

    @property
    def expression(self) -> "sp.Expr":
        """The distribution function in SymPy."""
        if self.is_fixed_load:
            return self._in_sympy(f"Piecewise((0, x < {self.text}), (1, True))")
        return self._in_sympy(with_arguments(self.formula, self.arguments))

    @property
    def ends(self) -> tuple["sp.Expr", ...]:
        """The ends of the support in SymPy."""
        return tuple(self._in_sympy(with_arguments(end, self.arguments)) for end in self.support)

    def _in_sympy(self, text: str) -> "sp.Expr":
        from ssrel.formulas.parsing.parser import parse, symbols_for

        x_range = POSITIVE if self.is_fixed_load else self.graphs.x.range
        symbols = symbols_for(self.ranges)
        for written, current in self.new_names.items():
            if written not in symbols:
                symbols[written] = symbols[current]
        return parse(text, symbols=symbols | symbols_for({"x": x_range}))


def _is_straight(log_power: Node, parameter: Node) -> bool:
    """Whether ln a is a straight line in a parameter, or in the parameter's logarithm.

    Then the parameter can give the power any positive value, and each in just one way.
    """
    if affine_slope(log_power, parameter.name) is not None:
        return True
    on_log_scale = substitute(log_power, {parameter: exp(parameter)})
    return affine_slope(on_log_scale, parameter.name) is not None
