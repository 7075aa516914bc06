"""Probability paper, its confidence band, and the loads that are drawn on it."""

import numpy as np
import pytest
from scipy import optimize, stats

import ssrel
from ssrel.display.estimates.confidence_band import quantile_limits

RNG = np.random.default_rng(1)
X = 500 * RNG.weibull(12, 20)
Y = 350 * RNG.weibull(6, 15)


def estimate(*samples, **options):
    return ssrel.estimate(*samples, checks=False, **options)


def correlation(first, second):
    return np.corrcoef(first, second)[0, 1]


@pytest.mark.parametrize(
    ("family", "scale", "standard"),
    [
        ("weibull", "log", stats.gumbel_l),
        ("exponential", "log", stats.gumbel_l),
        ("lognormal", "log", stats.norm),
        ("loglogistic", "log", stats.logistic),
        ("normal", "linear", stats.norm),
        ("gumbel-max", "linear", stats.gumbel_r),
        ("1-exp(-(x/s)^c)", "log", stats.gumbel_l),
    ],
)
def test_each_family_gets_its_textbook_paper(family, scale, standard):
    (axes,) = ssrel.probability_plot(estimate(X, 380, family=family)).axes
    percents = np.array([float(label.get_text()) for label in axes.get_yticklabels()])
    assert axes.get_xscale() == scale and len(percents) > 3
    assert correlation(axes.get_yticks(), standard.ppf(percents / 100)) == pytest.approx(1)
    _load, points, line = axes.lines
    positions = standard.ppf((np.arange(X.size) + 0.5) / X.size)
    assert correlation(points.get_ydata(), positions) == pytest.approx(1)
    x = np.log(line.get_xdata()) if scale == "log" else line.get_xdata()
    assert correlation(x, line.get_ydata()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "titles"),
    [
        ({"family": "weibull", "separate": True}, ["weibull paper"]),
        ({"family": ["weibull", "gumbel-max"]}, ["weibull paper", "gumbel-max paper"]),
        ({"family": "empirical"}, ["normal paper"]),
    ],
)
def test_samples_share_a_panel_if_one_paper_serves(options, titles):
    figure = ssrel.probability_plot(estimate(X, Y, **options))
    assert [axes.get_title() for axes in figure.axes] == titles


def test_specimens_in_batches_get_no_band():
    for options, bands in ({}, True), ({"batch": np.arange(X.size) % 5}, False):
        (axes,) = ssrel.probability_plot(estimate(X, 380, family="normal", **options)).axes
        assert bool(axes.collections) == bands


@pytest.mark.parametrize("chance", [0.001, 0.1, 0.5, 0.95])
def test_the_band_is_the_profile_likelihood_interval_of_a_quantile(chance):
    """The two Weibull samples share their shape, so three parameters are profiled."""

    def greatest_log_likelihood(quantile):
        def cost(shape):
            scale = quantile / (-np.log1p(-chance)) ** (1 / shape)
            stress_scale = np.mean(Y**shape) ** (1 / shape)
            return -(
                stats.weibull_min.logpdf(X, shape, scale=scale).sum()
                + stats.weibull_min.logpdf(Y, shape, scale=stress_scale).sum()
            )

        return -optimize.minimize_scalar(cost, bounds=(2, 40)).fun

    result = estimate(X, Y, family="weibull")
    limits = quantile_limits(result.details.model, 0, np.array([chance]), 0.95)
    for (limit,) in limits:
        deviance = 2 * (result.fit["log_likelihood"] - greatest_log_likelihood(limit))
        assert deviance == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.05)


@pytest.mark.parametrize("plot", [ssrel.interference_plot, ssrel.probability_plot])
@pytest.mark.parametrize(
    "load",
    [
        -20.0,
        1e4,
        "normal(mean=350, sigma=0.001)",
        "normal(mean=0, sigma=5000)",
        "gumbel-max(location=50.123456, scale=3.123456)",
    ],
)
def test_the_load_and_its_entry_in_the_legend_are_in_view(plot, load):
    figure = plot(estimate(X, load, family="weibull"))
    figure.draw_without_rendering()
    (axes,) = figure.axes
    (line,) = [line for line in axes.lines if line.get_label().startswith("stress")]
    on_axes = axes.transAxes.inverted().transform(line.get_transform().transform(line.get_xydata()))
    across, up = on_axes.T
    in_view = (across > 0) & (across < 1) & (up > -0.01) & (up < 1.01)
    assert np.ptp(up[in_view]) > 0.05 or np.ptp(up[(across > 0) & (across < 1)]) > 1
    legend = figure.legends[0].get_window_extent()
    assert legend.x0 >= 0 and legend.x1 <= figure.bbox.x1
