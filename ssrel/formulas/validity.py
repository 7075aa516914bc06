"""Whether a formula is a distribution function on its support, and a point that shows it if not."""

import re
from collections.abc import Mapping

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.numerics.real_line import from_line
from ssrel.core.types import Array
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.frozen import evaluate

_SLACK = 1e-9
_LARGEST_RISE = 0.002  # between neighbouring points


def _traced(of: Distribution, values: Mapping[str, float]) -> tuple[Array, Array, Array]:
    """Points of the support, on the line and as x, and F there. They crowd where F changes."""
    low, high = of.at(values).support()
    reach = 700 if np.isinf([low, high]).all() else np.arcsinh(700)
    y = np.sinh(np.linspace(-1, 1, 2001) ** 3 * reach)
    for _ in range(12):
        x = from_line(y, low, high)[0]
        (cdf,) = evaluate([of.cdf], {**values, "x": x})
        steep = np.flatnonzero(abs(np.diff(cdf)) > _LARGEST_RISE)[:200]
        if not steep.size:
            break
        traced, y = y, np.union1d(y, np.linspace(y[steep], y[steep + 1], 33))
    else:
        y = traced
    inside = (low < x) & (x < high)
    return y[inside], x[inside], cdf[inside]


@np.errstate(all="ignore")
def _fault(of: Distribution, values: Mapping[str, float]) -> tuple[float, str] | None:
    """A point at which the formula fails, and how."""
    ends = of.at(values).support()
    if not ends[0] < ends[1]:
        return ends[0], f"its support would run from {ends[0]:g} to {ends[1]:g}"
    y, x, cdf = _traced(of, values)
    # Far out, a sound formula may overflow.
    finite = np.flatnonzero(np.isfinite(cdf))
    if finite.size < 2:
        return x[x.size // 2], f"it has no value at x = {x[x.size // 2]:g}"
    y, x, cdf = y[finite], x[finite], cdf[finite]
    if (beyond := np.flatnonzero(abs(cdf - 0.5) > 0.5 + _SLACK)).size:
        clear = np.minimum(abs(cdf[beyond] - 0.5) - 0.5, 0.01)
        i = beyond[np.lexsort((abs(y[beyond]), -clear))[0]]
        return x[i], f"it is {cdf[i]:.10g} at x = {x[i]:.6g}, which is not between 0 and 1"
    fall = np.maximum.accumulate(cdf) - cdf
    if fall.max() > _SLACK:
        i = int(np.argmax(fall >= fall.max() / 2))
        top = np.flatnonzero(cdf[:i] >= cdf[i] + fall[i] * 0.9)[-1]
        points = [f"{cdf[j]:.10g} at x = {x[j]:.6g}" for j in (top, i)]
        return x[i], f"it falls from {points[0]} to {points[1]}"
    for end, goal, side in zip(ends, (0, 1), (slice(None), slice(None, None, -1)), strict=True):
        (limit,) = evaluate([of.cdf], {**values, "x": np.float64(end)})
        last, near = cdf[side][:2]
        if np.isnan(limit) and (abs(last - near) < _SLACK or abs(y[side][0]) < 25):
            limit = last  # it has levelled off, or stops having a value early
        if abs(last - goal) > _SLACK and abs(limit - goal) > _SLACK:
            return end, f"it tends to {limit:.10g}, not {goal}, as x goes to {end:g}"
    flat = np.diff(cdf, prepend=0, append=1) < _SLACK
    # Beside an end of the support, a steep rise looks like a jump from one float to the next.
    clear = ~np.isclose(x[:-1, None], np.hstack(ends), rtol=1e-12, atol=0).any(axis=1)
    steps = (np.diff(cdf) > _LARGEST_RISE) & flat[:-2] & flat[2:] & clear
    if (jumps := np.flatnonzero(steps)).size:
        i = jumps[0]
        return x[i], f"it jumps from {cdf[i]:.6g} to {cdf[i + 1]:.6g} at x = {x[i]:.6g}"
    return None


def check_distribution(of: Distribution, values: Mapping[str, float], what: str) -> None:
    """Raise InputError unless `of` is a continuous distribution function at these values."""
    own = {name: np.float64(values[name]) for name in of.parameters}
    plain = all(
        re.fullmatch(r"\w+|[-+]?[.\d]+([eE][-+]?\d+)?", text) for text in of.arguments.values()
    )
    if of.curves is None or (of.name and plain) or not (fault := _fault(of, own)):
        return
    point, how = fault
    # The graph takes the base of a power to be positive, so ask the formula as it was written.
    if np.isfinite(point):
        given = own | {"x": point}
        formula = of.expression
        written = formula.subs({s: float(given[s.name]) for s in formula.free_symbols}).evalf()
        if written.is_number and written.is_finite and not written.is_real:
            how = f"it is not a real number at x = {point:.6g}"
    setting = ", ".join(f"{name} = {value:g}" for name, value in own.items())
    raise InputError(
        f"{what} is not a distribution function on its support, {' to '.join(of.support)}: "
        f"{f'with {setting}, ' if setting else ''}{how}"
    )
