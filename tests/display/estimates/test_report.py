"""The report and its two plots."""

import hashlib
import html

import numpy as np
import pytest
from scipy import stats

import ssrel
from ssrel.core.systems import Like
from ssrel.display.estimates.report import report
from ssrel.estimation.analysis import analyse_samples
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.result_fields import ReadingLog
from ssrel.fitting.censored_sample import CensoredSample

X = np.array([512, 547, 468, 531, 495, 452, 523, 505, 488, 539, 476, 518.0])


def area(figure):
    heights, edges, _ = figure.axes[0].patches[0].get_data()
    return heights @ np.diff(edges)


@pytest.mark.parametrize(
    "x, y",
    [
        ([0.30000000000000004, 0.3, 0.3], [0.1, 0.35]),
        ([0.1 + 0.2, 0.3], [0.3, 0.3]),
        ([0, 0], [0, 0]),
    ],
)
def test_values_that_hardly_differ_get_a_whole_histogram(x, y):
    result = ssrel.estimate(x, y, family="empirical")
    assert area(ssrel.interference_plot(result)) == pytest.approx(1)


@pytest.mark.parametrize(
    "x, options, share",
    [
        (X.clip(max=520), {"censored": {"strength": X > 520}}, 8 / 12),
        (X.clip(480), {"left_censored": {"strength": X < 480}}, 9 / 12),
        (X // 25 * 25, {"up_to": {"strength": X // 25 * 25 + 25}, "counts": {"strength": X}}, 1),
    ],
)
def test_bars_hold_the_share_that_was_measured_under_the_fitted_curve(x, options, share):
    result = ssrel.estimate(x, 430, family="normal", checks=False, **options)
    figure, fitted = ssrel.interference_plot(result), result.fit["parameters"]["strength"]
    assert area(figure) == pytest.approx(share, abs=1e-3)
    load, curve = figure.axes[0].lines[:2]
    assert load.get_xdata()[0] == 430
    assert curve.get_ydata() == pytest.approx(stats.norm.pdf(curve.get_xdata(), *fitted.values()))


def test_the_report_shows_the_warnings_and_the_rows_as_read():
    reading = ReadingLog(["a note"], ["a <doubt>"], {"bolts": [["row", "value"], ["2", "<410"]]})
    samples = [
        CensoredSample.summarised("x", 500, 30, 12),
        CensoredSample.checked("y", np.sort(X) - 90, records="upper"),
    ]
    result = analyse_samples(samples, Like(), AnalysisOptions(family="normal"), reading)
    assert result.to_dict()["warnings"][0] == "a <doubt>"
    page = report(result, "bolts.csv")
    for text in (
        "a note",
        "a &lt;doubt&gt;",
        ">&lt;410<",
        "With separate fits",
        "12 upper records",
    ):
        assert text in page


def test_the_report_states_how_it_was_made(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = "test,kN\n" + "".join(f"pull,{value}\n" for value in X) + "shear,100\n"
    (tmp_path / "my bolts.csv").write_text(data)
    options = "--strength kN --load 430 --family weibull --where test=pull --report out.html"
    assert cli("estimate", "my bolts.csv", *options.split())[0] == 0
    page = html.unescape((tmp_path / "out.html").read_text("utf-8"))
    checksum = hashlib.sha256((tmp_path / "my bolts.csv").read_bytes()).hexdigest()
    for text in (
        f"ssrel estimate 'my bolts.csv' {options}",
        f"ssrel {ssrel.__version__}",
        f"my bolts.csv (SHA-256 {checksum})",
        ">test=pull<",
    ):
        assert text in page
