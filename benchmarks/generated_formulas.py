"""Models, supports and ranges made at random, each with a right formula and a spoilt one.

The right formulas come from theory and not from ssrel: the power theorem and its mirror, and the
known results for thresholds, for uniform and normal variables, and for transmuted ones.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ssrel import Model

Item = TypeVar("Item")

SEEDS = range(100, 220)  # the tests use the seeds below these

# A baseline G, and its support. Its scale is w, its location or threshold m, and its shape c.
BASELINES = (
    ("1-exp(-x/w)", "0", "inf"),
    ("1-exp(-(x/w)^c)", "0", "inf"),
    ("exp(-(w/x)^c)", "0", "inf"),
    ("x/(w+x)", "0", "inf"),
    ("1-m/x", "m", "inf"),
    ("1-exp(-(x-m)/w)", "m", "inf"),
    ("x/w", "0", "w"),
    ("x*(2-x)", "0", "1"),
    ("(x-m)/w", "m", "m+w"),
    ("exp(-exp(-(x-m)/w))", "-inf", "inf"),
    ("1/(1+exp(-(x-m)/w))", "-inf", "inf"),
)
SHAPE_RANGES = (None, None, (0.5, 4), (1, 30), (0.1, 1))
SIZE_RANGES = (None, None, (0.5, 4), (300, 600), (0.001, 0.01))


class GeneratedClaim(NamedTuple):
    """A model's arguments, and two formulas for its R."""

    strength: str
    stress: str
    system: str
    support: tuple[str, str] | None
    ranges: dict[str, tuple[float, float]]
    right: str
    spoilt: str = ""
    is_sound: bool = True  # whether it is a model throughout its ranges

    def verdict_on(self, formula: str) -> str:
        """What `check` says: one of its three verdicts, "refused" or "undecided"."""
        try:
            model = Model(self.strength, self.stress, None, self.system, self.support, self.ranges)
            return model.check(formula).verdict
        except ValueError:
            return "refused"
        except RuntimeError:
            return "undecided"


def generated_claim(seed: int) -> GeneratedClaim:
    """The claim that a seed gives. Neighbouring seeds give different kinds."""
    rng = np.random.default_rng(seed)
    kinds = (_powers, _thresholds, _partly_valid, _powers, _integral, _wrong_support)
    claim = kinds[seed % len(kinds)](rng)
    return claim._replace(spoilt=_spoilt(rng, claim))


def _pick(rng: np.random.Generator, items: Sequence[Item]) -> Item:
    return items[rng.integers(len(items))]


def _ranges(rng: np.random.Generator, shapes: str, sizes: str) -> dict[str, tuple[float, float]]:
    """One range for all the shapes and one for all the sizes, each named by a letter."""
    shape_range, size_range = _pick(rng, SHAPE_RANGES), _pick(rng, SIZE_RANGES)
    chosen = dict.fromkeys(shapes, shape_range) | dict.fromkeys(sizes, size_range)
    return {name: ends for name, ends in chosen.items() if ends is not None}


def _powers(rng: np.random.Generator) -> GeneratedClaim:
    baseline, low, high = _pick(rng, BASELINES)
    if rng.random() < 0.5:
        cdf, right = f"({baseline})^#", "Product(j*a/(j*a+b), (j, k-s+1, k))"
    else:
        cdf, right = f"1-(1-({baseline}))^#", "1-Product(j*a/(j*a+b), (j, s, k))"
    support = (low, high) if rng.random() < 0.5 else None
    if support is None:
        cdf += f" for {low} < x < {high}"
    shapes = "abc" if "c" in baseline else "ab"
    sizes = "".join(name for name in "wm" if name in baseline)
    system = _pick(rng, ("1-of-1", "1-of-2", "2-of-3", "3-of-3"))
    ranges = _ranges(rng, shapes, sizes)
    return GeneratedClaim(
        cdf.replace("#", "a"), cdf.replace("#", "b"), system, support, ranges, right
    )


def _thresholds(rng: np.random.Generator) -> GeneratedClaim:
    """Pareto, shifted exponential and power-function pairs, whose ends are m and w."""
    cdf, if_m_is_larger, otherwise = _pick(
        rng,
        (
            ("1-(@/x)^# for x > @", "1-a/(a+b)*(w/m)^b", "b/(a+b)*(m/w)^a"),
            ("1-exp(-#*(x-@)) for x > @", "1-a/(a+b)*exp(b*(w-m))", "b/(a+b)*exp(a*(m-w))"),
            ("(x/@)^# for 0 < x < @", "1-b/(a+b)*(w/m)^a", "a/(a+b)*(m/w)^b"),
        ),
    )
    strength = cdf.replace("#", "a").replace("@", "m")
    stress = cdf.replace("#", "b").replace("@", "w")
    right = f"Piecewise(({if_m_is_larger}, m > w), ({otherwise}, True))"
    return GeneratedClaim(strength, stress, "single", None, _ranges(rng, "ab", "mw"), right)


def _partly_valid(rng: np.random.Generator) -> GeneratedClaim:
    """A transmuted pair, which is a model only if a and b lie between -1 and 1."""
    baseline, low, high = _pick(rng, BASELINES)
    cdf = f"(1+#)*({baseline})-#*({baseline})^2 for {low} < x < {high}"
    least, most = _pick(rng, ((-1, 1), (0, 1.05), (-1.2, 0.5), (0, np.inf), (-0.5, 0.9)))
    ranges = {"a": (least, most), "b": (-1, 1)}
    strength, stress = cdf.replace("#", "a"), cdf.replace("#", "b")
    is_sound = least >= -1 and most <= 1
    return GeneratedClaim(strength, stress, "single", None, ranges, "1/2+(b-a)/6", "", is_sound)


def _integral(rng: np.random.Generator) -> GeneratedClaim:
    """Two Weibull or two normal variables, with R left as its defining integral."""
    if rng.random() < 0.5:
        strength, stress = "weibull(shape=a, scale=m)", "weibull(shape=b, scale=w)"
        right = "Integral(b/w*(y/w)^(b-1)*exp(-(y/m)^a-(y/w)^b), (y, 0, oo))"
    else:
        strength, stress = "normal(mean=m, sigma=a)", "normal(mean=w, sigma=b)"
        right = "Integral(Phi((y-w)/b)*exp(-(y-m)^2/(2*a^2))/(a*sqrt(2*pi)), (y, -oo, oo))"
    return GeneratedClaim(strength, stress, "single", None, _ranges(rng, "ab", "mw"), right)


def _wrong_support(rng: np.random.Generator) -> GeneratedClaim:
    """A pair that needs the whole line, left on the positive half of it."""
    cdf = _pick(rng, ("exp(-#*exp(-(x-m)/w))", "(1+exp(-(x-m)/w))^(-#)"))
    ranges = _ranges(rng, "ab", "mw")
    strength, stress = cdf.replace("#", "a"), cdf.replace("#", "b")
    return GeneratedClaim(strength, stress, "single", None, ranges, "a/(a+b)", "", is_sound=False)


def _spoilt(rng: np.random.Generator, claim: GeneratedClaim) -> str:
    """The right formula with a small fault, which may be on only a part of the ranges."""
    low, high = claim.ranges.get("b", (0, 50))
    near_the_top = low + 0.97 * (high - low)
    template = _pick(
        rng,
        (
            "1.0001*(#)",
            "#+0.0001",
            "#+0.001*(a-b)/(1+a^2+b^2)",
            "#+Max(0, a-b)/100",
            f"#+Piecewise((0.01, b > {near_the_top:.6g}), (0, True))",
            "#+Sum(0.0001/j, (j, 3, 3))",
        ),
    )
    return template.replace("#", claim.right)


def main() -> None:
    """Print how often each verdict is given, and each seed that gets a false one."""
    counts: dict[str, Counter[str]] = {}
    for seed in SEEDS:
        claim = generated_claim(seed)
        model = "sound model" if claim.is_sound else "unsound model"
        right, spoilt = claim.verdict_on(claim.right), claim.verdict_on(claim.spoilt)
        counts.setdefault(f"right formula, {model}", Counter())[right] += 1
        counts.setdefault(f"spoilt formula, {model}", Counter())[spoilt] += 1
        claims_too_much = right == "holds" and not claim.is_sound
        if right == "does not hold" or spoilt in ("holds", "conditional") or claims_too_much:
            print(f"  FALSE VERDICT at seed {seed}: {right}, and when spoilt {spoilt}")
    for label, verdicts in sorted(counts.items()):
        print(f"  {label:30} {', '.join(f'{n} {verdict}' for verdict, n in verdicts.items())}")
