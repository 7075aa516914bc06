"""Draws cover.png, the picture on the front page and in the README: `python book/cover.py`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from ssrel import plots

stress, strength = stats.norm(40, 9), stats.norm(62, 9)
load = np.linspace(8, 96, 400)

drawing, ax = plt.subplots(figsize=(7, 2.7), layout="constrained")
for role, source, words, side in (
    ("stress", stress, "stress:\nthe load that\na part meets", "right"),
    ("strength", strength, "strength:\nthe load that\nit can bear", "left"),
):
    colour = plots.ROLE_COLOURS[role]
    ax.plot(load, source.pdf(load), color=colour, linewidth=2)
    beside = source.mean() + (10 if side == "left" else -10)
    ax.text(beside, 0.031, words, color=colour, ha=side, size=11)
ax.fill_between(load, stress.pdf(load) * strength.cdf(load), color="0.3", linewidth=0)
ax.annotate(
    "failure: a weak part\nmeets a high load",
    xy=(51, 0.0015),
    xytext=(51, 0.049),
    ha="center",
    size=11,
    arrowprops={"arrowstyle": "->"},
)
ax.set(xticks=[], yticks=[], xlabel="load →", ylabel="how common", ylim=(0, 0.06))
ax.spines[["top", "right"]].set_visible(False)
drawing.savefig(Path(__file__).with_suffix(".png"), dpi=120)
