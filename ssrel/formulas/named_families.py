"""The named families. One entry here makes a family work everywhere."""

import math
from dataclasses import dataclass

_LINE = ("-inf", "inf")


@dataclass(frozen=True)
class NamedFamily:
    """A distribution function in x. Samples of one family differ in the first parameter.

    Parameters are positive, except those listed as `real`.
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
        return -math.inf if parameter in self.real else 0.0, math.inf


NAMED_FAMILIES = {
    "weibull": NamedFamily("1 - exp(-(x/scale)^shape)", ("scale", "shape")),
    "lognormal": NamedFamily("Phi((log(x) - log(median))/sigma)", ("median", "sigma")),
    "normal": NamedFamily("Phi((x - mean)/sigma)", ("mean", "sigma"), _LINE, ("mean",)),
    "exponential": NamedFamily("1 - exp(-x/mean)", ("mean",)),
    "generalized-exponential": NamedFamily("(1 - exp(-rate*x))^power", ("power", "rate")),
    "exponentiated-weibull": NamedFamily(
        "(1 - exp(-(x/scale)^theta))^power", ("power", "theta", "scale")
    ),
    "inverse-chen": NamedFamily("exp(power*(1 - exp(x^(-beta))))", ("power", "beta")),
    "inverse-rayleigh": NamedFamily("exp(-power/x^2)", ("power",)),
    "gamma": NamedFamily("lowergamma(shape, x/scale)/gamma(shape)", ("scale", "shape")),
    "gumbel-min": NamedFamily(
        "1 - exp(-exp((x - location)/scale))", ("location", "scale"), _LINE, ("location",)
    ),
    "gumbel-max": NamedFamily(
        "exp(-exp(-(x - location)/scale))", ("location", "scale"), _LINE, ("location",)
    ),
    "loglogistic": NamedFamily("1/(1 + (x/scale)^(-shape))", ("scale", "shape")),
    "weibull-3": NamedFamily(
        "1 - exp(-((x - location)/scale)^shape)",
        ("scale", "shape", "location"),
        ("location", "inf"),
        ("location",),
    ),
}
