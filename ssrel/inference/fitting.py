"""A family's likelihood for a set of samples, and its maximum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from ssrel.inference.forms import FORMS, RECIPROCALS, Law
from ssrel.inference.newton import maximise
from ssrel.inference.samples import Flags, Measured
from ssrel.io.errors import ConvergenceError, InputError, one_of, positive
from ssrel.model.families import Array

Data = Sequence[tuple[Array, Flags]]  # y and the censoring flags, for each sample

_LOG_T_MEDIAN = np.log(np.log(2))
_BLOCK = 2**15
_FLAT = 100  # a standard error of this much, on a log scale, marks a likelihood that levels off


class Model:
    """A family for some samples. Its parameter vector `theta` is the last axis of any array.

    That holds each sample's median of y, then the free baseline parameters (ln slope, and z at the
    centre of the data): one set for all, or with `separate` a set for each sample. Medians, unlike
    powers, hardly move with the baseline.
    """

    def __init__(
        self, family: str, samples: Sequence[Measured], known: Mapping[str, float], separate: bool
    ) -> None:
        self.family, self.form, self.samples = family, FORMS[family], samples
        if known and not self.form.baseline:
            raise InputError(f"{family} has no baseline parameter, so none can be known")
        self.known = {
            one_of(f"a known parameter of {family}", name, self.form.baseline): positive(
                name, value
            )
            for name, value in known.items()
        }
        self.free = [name for name in self.form.baseline if name not in known]
        self.separate = separate and bool(self.free)
        for sample in samples:
            if self.form.logged:
                sample.require(sample.values > 0, f"{family} needs positive values")
            if not sample.failures:
                raise InputError(
                    f"every value of {sample.name} is censored, so no family can fit it"
                )
        ys = [np.log(each.values) if self.form.logged else each.values for each in samples]
        self.origin = float(np.mean([np.median(y) for y in ys]))
        self.data = [(y - self.origin, each.censored) for y, each in zip(ys, samples, strict=True)]
        self.centres = np.array([np.median(y) for y, _ in self.data])

    def _fixed(self, parameter: float | str) -> float:
        if not isinstance(parameter, str):
            return parameter
        return self.known[parameter] ** (-1 if parameter in RECIPROCALS else 1)

    def laws(self, theta: Array) -> list[Law]:
        """The distribution of y for each sample."""
        form, laws = self.form, []
        for i, centre in enumerate(self.centres * self.separate):
            first = len(self.samples) + i * len(self.free) * self.separate
            free: dict[Any, Array] = {
                name: theta[..., first + j, None] for j, name in enumerate(self.free)
            }
            median = theta[..., i, None]
            slope = np.exp(free[form.slope]) if form.slope in free else self._fixed(form.slope)
            if form.own != "power":
                laws.append(Law(form.standard, median, slope, form.standard.z(_LOG_T_MEDIAN), 0.0))
                continue
            if form.scale in free:
                z = free[form.scale] + slope * (median - centre)
            else:
                z = slope * (median + (self.origin - np.log(self._fixed(form.scale))))
            laws.append(
                Law(form.standard, median, slope, z, _LOG_T_MEDIAN - form.standard.log_t(z))
            )
        return laws

    def log_likelihood(self, theta: Array, data: Data | None = None) -> Array:
        """The log-likelihood of y, for the model's own data unless others are given."""
        total: Any = 0.0
        for law, (y, censored) in zip(self.laws(theta), data or self.data, strict=True):
            width = max(1, _BLOCK // np.broadcast(theta[..., 0], y[..., 0]).size)
            for start in range(0, y.shape[-1], width):
                part, flags = y[..., start : start + width], censored[..., start : start + width]
                terms = law.logpdf(part)
                if flags.any():
                    terms = np.where(flags, law.logsf(part), terms)
                total = total + terms.sum(axis=-1)
        return total

    def starts(self) -> tuple[Array, Array]:
        """The best few points of a coarse grid over the baseline, and a first basis."""
        spreads = np.array([np.ptp(y) and y.std() for y, _ in self.data])
        spreads = spreads if self.separate else spreads.max(keepdims=True)
        if self.free and not spreads.all():
            name = self.samples[int(spreads.argmin())].name if self.separate else "each sample"
            raise InputError(f"the values of {name} are all equal, so no spread can be fitted")
        grids = [
            np.arange(-10.0, 3) if name == self.form.slope else np.arange(-6.0, 13, 1.5)
            for name in self.free
        ]
        shifts = np.outer(-np.log(spreads), [name == self.form.slope for name in self.free])
        grid = np.array([[*self.centres, *(shifts + point).flat] for point in product(*grids)])
        if self.form.own == "power" and not self.free:
            # A known baseline may be far from the data, so start from the closed form n / sum(T).
            for i, (law, (y, _)) in enumerate(zip(self.laws(self.centres), self.data, strict=True)):
                excess = special.logsumexp(law.log_t(y)) - np.log(y.size)
                grid[0, i] = law.quantile(_LOG_T_MEDIAN + excess).item()
        order = np.argsort(-self.log_likelihood(grid))
        widths = np.ones(grid.shape[1])
        widths[: len(self.samples)] = np.where(spreads > 0, spreads, 1)
        # Two free parameters can give a local maximum beside a higher ridge.
        chosen = order[: 4 if len(self.free) > 1 else 1]
        return grid[chosen], np.diag(widths / np.sqrt(max(each.n for each in self.samples)))


@dataclass(frozen=True, eq=False)
class Fit:
    """The maximum of a model's likelihood. `basis @ basis.T` is the covariance of `theta`."""

    model: Model
    theta: Array
    basis: Array

    @property
    def log_likelihood(self) -> float:
        """On the scale of x, so that families can be compared."""
        model = self.model
        stretch = sum(
            np.log(s.values[~s.censored]).sum() for s in model.samples if model.form.logged
        )
        return float(model.log_likelihood(self.theta) - stretch)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: the lower, the better."""
        return 2 * (self.theta.size - self.log_likelihood)

    @property
    def parameters(self) -> list[dict[str, float]]:
        """Each sample's parameters, under the family's own names."""
        form, found = self.model.form, []
        for law in self.model.laws(self.theta):
            place = self.model.origin + law.median - law.z_median / law.slope
            place = np.exp(place) if form.logged else place
            own = np.exp(law.log_power) if form.own == "power" else place
            named = {form.own: own, form.slope: law.slope, form.scale: place}
            found.append(
                {
                    name: np.asarray(1 / value if name in RECIPROCALS else value).item()
                    for name, value in named.items()
                    if isinstance(name, str)
                }
                | self.model.known
            )
        return found


def fit(model: Model) -> Fit:
    """The maximum likelihood fit, or ConvergenceError if the likelihood has no proper maximum."""
    points, bases, done = maximise(
        lambda theta, rows: model.log_likelihood(theta), *model.starts(), tolerance=1e-5, steps=60
    )
    heights = np.nan_to_num(model.log_likelihood(points), nan=-np.inf)
    done &= (np.linalg.norm(bases[:, len(model.samples) :], axis=2) < _FLAT).all(axis=1)
    best = np.argmax(heights + 1e-6 * done)
    if not done[best]:
        advice = f"give {' or '.join(model.free)} as known, or " if model.free else ""
        advice = "check that the known values suit the data, or " if model.known else advice
        raise ConvergenceError(
            f"the {model.family} fit did not converge: no maximum of its likelihood was found "
            f"inside the range of its parameters; {advice}choose another family"
        )
    return Fit(model, points[best], bases[best])
