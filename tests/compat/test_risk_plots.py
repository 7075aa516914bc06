from itertools import product

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from ssrel._compat.risk_plots import risk_curves, risk_explorer
from ssrel.display.style import ratio_ticks


@pytest.fixture
def curves():
    estimators = [("mle", "MLE"), ("bayes", "Bayes")]
    rows = [
        (system, n, method, label, error, len(system) / n * (error if label == "Bayes" else 1))
        for n, system, (method, label), error in product(
            [10, 30], ["single", "between"], estimators, [0.5, 1, 2]
        )
    ]
    return pd.DataFrame(rows, columns=["system", "n", "method", "estimator", "error", "mse"])


def test_each_panel_and_each_menu_choice_shows_its_own_design(curves):
    views = risk_explorer(curves, ["MLE"], 1.5).layout.meta["views"]
    drawing = risk_curves(curves, ["MLE", "Bayes"], 1.5)
    panels = {ax.get_title(): ax for ax in drawing.axes}
    for system, n in product(["single", "between"], [10, 30]):
        expected = pytest.approx([len(system) / n * error for error in (0.5, 1, 2)])
        assert views[system][str(n)][0]["y"][1] == expected
        assert list(panels[f"{system}, n = {n}"].lines[1].get_ydata()) == expected
    plt.close(drawing)


@pytest.mark.parametrize("widest", [1.03, 1.14, 1.5, 2.4, 2.6, 20, 160])
def test_ticks_are_distinct_and_on_the_axis(widest):
    low, middle, high = ratio_ticks(widest)
    assert 1 / widest <= low < middle < high <= widest
