"""Plots look the same whatever the user's Matplotlib settings, and leave those alone."""

import io

import matplotlib as mpl
import matplotlib.style
import pytest

import superstable as ss
from superstable.present.canvas import house_style, inline_svg
from tests.markets import EXAMPLES

THEIRS = ["dark_background", {"font.size": 30, "text.usetex": True, "savefig.facecolor": "red"}]
PLOTS = {
    "ranks": lambda market: ss.plot_ranks(ss.repair(market)),
    "frontier": lambda market: ss.plot_frontier(ss.frontier(market)),
    "market": ss.plot_market,
    "study": lambda _: ss.plot_study(ss.study({"doctors": 5}, seeds=2, workers=1)),
}


@pytest.fixture(scope="module")
def market():
    return ss.read(EXAMPLES / "market.csv")


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_a_plot_for_a_page_ignores_the_settings_and_keeps_them(plot, market):
    plain = inline_svg(plot(market), "a")
    with mpl.style.context(THEIRS):
        before = dict(dict.items(mpl.rcParams))  # plain access would pick a backend
        assert inline_svg(plot(market), "a") == plain
        assert dict(dict.items(mpl.rcParams)) == before


def test_a_figure_that_the_user_saves_is_legible_under_a_dark_style(market):
    def pixels():
        ss.plot_ranks(ss.repair(market)).savefig(image := io.BytesIO(), format="raw")
        return image.getvalue()

    plain = pixels()
    with mpl.style.context("dark_background"):
        assert pixels() == plain


def test_the_settings_come_back_after_an_error():
    @house_style()
    def fail():
        raise KeyError(mpl.rcParams["text.color"])

    with mpl.style.context("dark_background"):
        with pytest.raises(KeyError, match="black"):
            fail()
        assert mpl.rcParams["text.color"] == "white"
