import io
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import superstable as ss
from superstable.present.bands import CHOICE_COLOURS
from tests.browser import chromium
from tests.markets import build, extended_markets

MARKUP = '</script><img src="x" onerror="alert(1)">'
NAMES = [MARKUP, r"$\frac{1$ {{7*7}}", "李小龍", "Zoë"]


@pytest.fixture(scope="module")
def instance():
    lists = {name: ["<b>x</b>", "$y$"] for name in NAMES}
    return ss.Instance.from_dicts(lists, {"<b>x</b>": [NAMES], "$y$": NAMES})


def test_the_page_in_a_browser(instance, tmp_path):
    path = tmp_path / "report.html"
    ss.report(instance, path)
    complaints, requests = [], []
    with chromium() as browser:
        page = browser.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("dialog", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert page.inner_text("body").startswith("This allocation places 2 of 4")
        assert page.locator("#rosters tbody th").all_inner_texts() == ["<b>x</b>", "$y$"]
        with page.expect_download() as saving:
            page.click("#save")
        assert ss.verify(instance, saving.value.path(), stability="weak")
        assert page.locator("#rows td:first-child").all_inner_texts() == NAMES
        assert page.locator("img").count() == 0
        assert {"李小龍", NAMES[1]} <= {
            t.removesuffix(" (deleted)") for t in page.locator("svg text").all_text_contents()
        }
        page.fill("#search", "ZOE")
        assert page.locator("#rows td:first-child").all_inner_texts() == ["Zoë"]
        page.select_option("#option", label="Delete hospitals")
        page.fill("#search", "deleted")
        assert page.locator("#rows td").all_inner_texts() == ["", "<b>x</b>", "deleted"]
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert complaints == []
    assert [url for url in requests if not url.startswith("blob:")] == [path.as_uri()]


@settings(max_examples=15)
@given(market=st.one_of(map(extended_markets, ["plain", "supervisors", "places", "both"])))
def test_any_market_gets_the_right_verdict(tmp_path_factory, market):
    path = tmp_path_factory.mktemp("page") / "report.html"
    ss.report(build(market), path)
    page = path.read_text("utf-8")
    assert ("No allocation of this market stays stable" not in page) == market.solvable()
    assert ("Each supervisor's load" in page) == bool(market.supervisors)


def test_drastic_repairs_fold_away_below_the_gentle_one(tmp_path):
    names = list("abcdefgh")
    instance = ss.Instance.from_dicts(dict.fromkeys(names, ("x",)), {"x": [names]}, {"x": 2})
    ss.report(instance, tmp_path / "report.html")
    shown, _, folded = (tmp_path / "report.html").read_text("utf-8").partition("<summary>Repairs")
    assert "Having 1 hospital break a tie" in shown
    assert "Deleting 6 doctors" not in shown
    assert "Deleting 6 doctors" in folded


def test_no_time_still_gives_a_page_and_a_seed_gives_the_same_one(instance, tmp_path):
    paths = [tmp_path / f"{name}.html" for name in "abc"]
    for path, limit in zip(paths, [0, None, None], strict=True):
        ss.report(instance, path, time_limit=limit)
    assert "Not settled in the time allowed" in paths[0].read_text("utf-8")
    assert paths[1].read_bytes() == paths[2].read_bytes()


@pytest.mark.filterwarnings("ignore:Glyph")
def test_plots_are_figures_whose_labels_are_literal(instance):
    result = ss.repair(instance, "both")
    figures = [
        ss.plot_market(instance, result),
        ss.plot_ranks({NAMES[1]: result}),
        ss.plot_frontier(ss.frontier(instance)),
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), format="png")
        assert figure._repr_png_().startswith(b"\x89PNG")
    assert figures[1].axes[0].get_yticklabels()[0].get_text() == NAMES[1]
    with pytest.raises(ss.InputError, match="at most 40"):
        ss.plot_market(ss.generate(50))


def test_neighbouring_choices_differ_in_lightness():
    """By WCAG's contrast ratio, so that they also differ in print and without colour vision."""

    def luminance(colour):
        linear = ((int(colour[at : at + 2], 16) / 255 + 0.055) / 1.055 for at in (1, 3, 5))
        return sum(w * v**2.4 for w, v in zip((0.2126, 0.7152, 0.0722), linear, strict=True)) + 0.05

    ratios = [max(pair) / min(pair) for pair in pairwise(map(luminance, CHOICE_COLOURS))]
    assert ratios[0] > 3
    assert min(ratios) > 1.5
