"""The named families. One entry in `NAMED_FAMILIES` makes a family work everywhere."""

import math
from dataclasses import dataclass

_WHOLE_LINE = ("-inf", "inf")


@dataclass(frozen=True)
class NamedFamily:
    """A family of distributions, given by its distribution function.

    Attributes
    ----------
    formula : str
        F(x). It may use + - * / ^ and the functions listed in autodiff/from_sympy.py.
    parameters : tuple of str
        The names in the formula. Samples of one family differ in the first, and share the rest.
    support : pair of str
        The least and the greatest x. An end may be a parameter.
    real : tuple of str
        The parameters that may have either sign. All others are positive.
    """

    formula: str
    parameters: tuple[str, ...]
    support: tuple[str, str] = ("0", "inf")
    real: tuple[str, ...] = ()

    @property
    def own(self) -> str:
        """The parameter that each sample has for itself."""
        return self.parameters[0]

    def range(self, parameter: str) -> tuple[float, float]:
        """The values that a parameter may take."""
        low = -math.inf if parameter in self.real else 0.0
        return low, math.inf


NAMED_FAMILIES = {
    "weibull": NamedFamily("1 - exp(-(x/scale)^shape)", ("scale", "shape")),
    "lognormal": NamedFamily("Phi((log(x) - log(median))/sigma)", ("median", "sigma")),
    "normal": NamedFamily(
        "Phi((x - mean)/sigma)", ("mean", "sigma"), support=_WHOLE_LINE, real=("mean",)
    ),
    "exponential": NamedFamily("1 - exp(-x/mean)", ("mean",)),
    "generalized-exponential": NamedFamily("(1 - exp(-rate*x))^power", ("power", "rate")),
    "exponentiated-weibull": NamedFamily(
        "(1 - exp(-(x/scale)^theta))^power", ("power", "theta", "scale")
    ),
    "inverse-chen": NamedFamily("exp(power*(1 - exp(x^(-beta))))", ("power", "beta")),
    "inverse-rayleigh": NamedFamily("exp(-power/x^2)", ("power",)),
    "gamma": NamedFamily("lowergamma(shape, x/scale)/gamma(shape)", ("scale", "shape")),
    "gumbel-min": NamedFamily(
        "1 - exp(-exp((x - location)/scale))",
        ("location", "scale"),
        support=_WHOLE_LINE,
        real=("location",),
    ),
    "gumbel-max": NamedFamily(
        "exp(-exp(-(x - location)/scale))",
        ("location", "scale"),
        support=_WHOLE_LINE,
        real=("location",),
    ),
    "loglogistic": NamedFamily("1/(1 + (x/scale)^(-shape))", ("scale", "shape")),
    "weibull-3": NamedFamily(
        "1 - exp(-((x - location)/scale)^shape)",
        ("scale", "shape", "location"),
        support=("location", "inf"),
        real=("location",),
    ),
}
