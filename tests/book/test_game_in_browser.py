"""The analyst's game: as static markup, on the site, and in JupyterLab."""

import html
import re

import ipywidgets as widgets
import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect
from support import ROOT

import rsbook as rs
from rsbook.explore import play_analyst

ASSETS = ROOT / "rsbook" / "explore" / "assets"
AIRLINE = {"delta": 3000, "hours": 48, "seconds_each": 30, "alpha": 0.10, "rng": 1}
COINS = rs.Model(
    {p: rs.vectorized(lambda rng, n, p=p: rng.random(n) < p) for p in (0.0, 0.3, 0.35, 1.0)},
    best="max",
    true_means=[0, 0.3, 0.35, 1],
)


@pytest.fixture
def document(monkeypatch):
    def make(model=None, **settings):
        with monkeypatch.context() as static:
            static.setenv("RSBOOK_STATIC", "1")
            game = play_analyst(model or rs.models.airline(), **AIRLINE | settings)
        style, script = ((ASSETS / f"game.{kind}").read_text("utf-8") for kind in ("css", "js"))
        return f"<!doctype html><style>{style}</style><script>{script}</script>{game._repr_html_()}"

    return make


def cells(markup):
    """The words on the chart and in the record."""
    return re.findall(r'(?:<td>|\.\d\d%">|-score">)([^<]+)', html.unescape(markup))


def sizes(markup):
    return re.findall(r"n = ([\d,]+),", markup)


def marks(markup):
    found = re.findall(r'class="(rs-game-\w+)" style="--from:(\S+)%;--to:(\S+)%"', markup)
    looks = re.findall(r'data-look="(\w*)"><', markup)
    return [kind for kind, *_ in found] + looks, [float(x) for _, *ends in found for x in ends]


def sentences(markup):
    starts = r">((?:This would|You |Not done|Rinott|[^<]*</b> spent)[^<]*)"
    return re.findall(starts, html.unescape(markup))


def leaves(widget):
    children = getattr(widget, "children", ())
    return [leaf for child in children for leaf in leaves(child)] or [widget]


def is_on_one_screen(game):
    """Check that nothing is cut off or must be scrolled to, and that Full screen fills it."""
    assert game.bounding_box()["height"] <= 570
    for part in (game, *game.locator(".rs-game-side, .rs-game-picture .rs-game-rows").all()):
        assert part.evaluate("p => p.scrollHeight <= p.clientHeight + 1")
        assert part.evaluate("p => p.scrollWidth <= p.clientWidth + 1")
    for state in (True, False):
        game.get_by_role("button", name="Full screen").press("Enter")
        game.page.wait_for_function("state => !!document.fullscreenElement === state", arg=state)
        assert (game.locator(".rs-game-board").bounding_box()["height"] == 720) == state


class BothGames:
    """Makes each move on the page and on a kernel's widgets, and compares all that they show."""

    def __init__(self, tab, board):
        self.form = tab.locator(".rs-game-board")
        self.widgets = leaves(board)
        self.named = {widget.description: widget for widget in self.widgets}

    def run(self, names, b, m):
        for name in "ABCD":
            self.named[name].value = name in names
        self.named["batches b"].value, self.named["size m"].value = b, m
        self.form.evaluate(
            """(form, [names, b, m]) => {
                form.elements.system.forEach(tick => tick.checked = names.includes(tick.value));
                [form.elements.b.value, form.elements.m.value] = [b, m];
                form.dispatchEvent(new Event("input"));
            }""",
            [names, b, m],
        )
        self.press("Run")

    def declare(self, name):
        self.named["Your winner"].value = name
        self.form.get_by_label("winner").select_option(name)
        self.press("Declare")

    def press(self, label):
        self.named[label].click()
        self.form.get_by_role("button", name=label).click()
        live = "".join(w.value for w in self.widgets if isinstance(w, widgets.HTML))
        live = live.split("</style>")[1]
        static = self.form.inner_html()
        assert cells(static) == cells(live) != []
        assert sentences(static) == sentences(live) != []
        assert marks(static)[0] == marks(live)[0]
        assert marks(static)[1] == pytest.approx(marks(live)[1], abs=0.011)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (rs.models.airline(), {}),
        (COINS, {"delta": 0.05, "hours": 5, "seconds_each": 9}),
        (
            rs.models.normal(
                [-1e6, -1e6 + 0.002, -1e6, -1e6], sigma=[0.01, 0, 0.3, 1e-3], best="min"
            ),
            {"delta": 0.02, "hours": 0.01, "seconds_each": 0.025},
        ),
        (
            rs.models.normal([-2e-9, 0, 0, 1e-9], sigma=5e-9, best="min"),
            {"delta": 1e-9, "hours": 900, "seconds_each": 1800},
        ),
        (
            rs.Model({i: lambda rng, i=i: rng.normal(i, 5) for i in range(4)}, best="min"),
            {"delta": 2, "hours": 15},
        ),
    ],
    ids=["airline", "coins", "offset", "tiny", "no truth"],
)
def test_the_page_and_a_kernel_show_the_same_game(tab, document, model, settings):
    tab.set_content(document(model, **settings))
    games = BothGames(tab, play_analyst(model, **AIRLINE | settings))
    rng = np.random.default_rng(1)
    for winner in "ABCD":
        for _ in range(5):
            names = "".join(name for name in "ABCD" if rng.random() < 0.6)
            games.run(names, int(rng.integers(2, 21)), int(rng.integers(1, 13)))
        games.declare(winner)
        games.press("Reset" if winner == "D" else "New sample")
    assert tab.problems == []


def test_the_whole_budget_can_go_to_one_system_and_no_more(tab, document):
    tab.set_content(document())
    games = BothGames(tab, play_analyst(rs.models.airline(), **AIRLINE))
    for move in [
        ("", 5, 5),
        ("A", 1, 5),
        ("A", -5, -5),
        ("D", 5761, 1),
        ("D", 2880, 2),
        ("A", 2, 1),
    ]:
        games.run(*move)
    expect(games.form.get_by_role("alert")).to_contain_text("you have 0 seconds left")
    assert sizes(games.form.inner_html()) == ["5,760"]
    for text in ("", "2.5"):
        games.form.get_by_label("size m").fill(text)
        games.form.get_by_label("size m").press("Enter")
        expect(games.form.get_by_role("alert")).to_have_text("Not done: m must be a whole number.")


def test_the_keyboard_alone_plays_four_different_samples_and_starts_again(tab, document):
    tab.set_content(document())
    form, tables = tab.locator(".rs-game-board"), []
    for key in [*["Tab"] * 3, "Space", *["Tab"] * 4, "ArrowUp", "Enter"]:
        tab.keyboard.press(key)
    for key in [*["Tab"] * 3, "ArrowDown", "Tab", "ArrowRight", "Enter", "Tab", "Enter", "Enter"]:
        tab.keyboard.press(key)
    assert sizes(form.inner_html()) == ["110"] * 3
    expect(form).to_contain_text("You chose A")
    expect(form.locator("tbody tr")).to_have_text([re.compile("^1A75%2.8 hours")])
    for seed in (2, 3, 4, 1, 2):
        form.get_by_role("button", name="New sample").press("Enter")
        expect(form).to_contain_text(f"Game {seed} of 4, seed {seed}")
        expect(form).not_to_contain_text("true mean")
        form.get_by_role("button", name="Run").press("Enter")
        tables.append(form.locator(".rs-game-rows").inner_text())
        form.get_by_label("winner").select_option("B")
        form.get_by_role("button", name="Declare").press("Enter")
    assert len(set(tables)) == 4 and tables[0] == tables[-1]
    # A game whose answer has been seen does not count again.
    expect(form.locator("tbody td:nth-child(2)")).to_have_text(["B", "B", "B", "A"])


@pytest.mark.parametrize("k", [2, 5, 6, 26])
def test_any_number_of_systems_fits_one_screen(tab, document, k):
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.set_content(document(rs.models.slippage(k, 1), delta=1, hours=5))
    tab.get_by_role("button", name="Run").click()
    tab.get_by_label("winner").select_option("B")
    tab.get_by_role("button", name="Declare").click()
    is_on_one_screen(tab.locator(".rs-game"))


def test_a_reload_keeps_the_game_and_the_record_until_reset(tab, site):
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto(f"{site}/book/interactive.html")
    form = tab.locator(".rs-game-board")
    start = form.inner_text()
    for label in ("Run", "Declare", "New sample", "Run"):
        if label == "Declare":
            form.get_by_label("winner").select_option("B")
        form.get_by_role("button", name=label).click()
        before = form.inner_text()
        tab.reload()
        expect(form).to_have_text(before, use_inner_text=True)
    assert "of 1 good" in before and sizes(before) == ["100"] * 4
    is_on_one_screen(tab.locator(".rs-game"))
    form.get_by_role("button", name="Reset").click()
    tab.reload()
    expect(form).to_have_text(start, use_inner_text=True)


def test_print_and_a_browser_without_scripts_get_the_still(browser, tab, document):
    def shows_only_the_still(page):
        expect(page.locator(".rs-game-still .rs-game-track .rs-game-dot:visible")).to_have_count(4)
        expect(page.locator(".rs-game-board")).to_be_hidden()

    markup = document()
    tab.set_content(markup)
    expect(tab.locator(".rs-game-still")).to_be_hidden()
    tab.emulate_media(media="print")
    shows_only_the_still(tab)
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.set_content(markup)
        shows_only_the_still(page)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_chapters_game_is_played_on_a_phone(tab, site, scheme, tmp_path):
    tab.set_viewport_size({"width": 360, "height": 740})
    tab.emulate_media(color_scheme=scheme)
    tab.goto(f"{site}/book/interactive.html")
    tab.problems.clear()  # how every page loads is tested with the site
    game = tab.locator(".rs-game")
    game.get_by_role("button", name="Run").click()
    game.get_by_role("button", name="Run").press("ArrowRight")
    game.get_by_label("winner").select_option("B")
    game.get_by_role("button", name="Declare").click()
    expect(game).to_contain_text("Rinott's procedure")
    game.screenshot(path=tmp_path / "game.png")
    for part in (game, game.locator(".rs-game-side")):
        assert part.evaluate("part => part.scrollWidth <= part.clientWidth")
    colours = game.evaluate("g => ['color', 'backgroundColor'].map(c => getComputedStyle(g)[c])")
    text, ground = (int(re.search(r"\d+", colour)[0]) for colour in colours)
    assert (text - ground) * {"dark": 1, "light": -1}[scheme] > 150
    assert len(game.inner_html().encode()) < 1_200_000
    assert tab.url.endswith("interactive.html") and tab.problems == []


def test_the_game_is_played_in_jupyterlab(tab, lab, tmp_path):
    call = f"play_analyst(rs.models.airline(), **{AIRLINE})"
    cell = nbformat.v4.new_code_cell(f"import rsbook as rs\nfrom rsbook.explore import *\n{call}")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "root" / "game.ipynb"
    )
    tab.set_default_timeout(240_000)
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto(lab)
    tab.locator(".jp-DirListing-item", has_text="game.ipynb").dblclick()
    tab.wait_for_function(
        "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    tab.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
    game = tab.locator(".rs-game")
    for seed in range(2, 7):  # more than a page stores
        game.get_by_role("button", name="New sample").click()
        game.get_by_text(f"seed {seed}").wait_for()
    game.get_by_role("button", name="Run").press("Enter")
    game.get_by_role("combobox").select_option("A")
    game.get_by_role("button", name="90%").press("Enter")
    for _ in range(2):
        game.get_by_role("button", name="Declare").press("Enter")
    game.get_by_text("You chose A").wait_for()
    game.screenshot(path=tmp_path / "game.png")
    expect(game.locator("tbody tr")).to_have_text([re.compile("^6A90%3.3 hours")])
    expect(game.locator(".rs-game-track .rs-game-dot:visible")).to_have_count(4)
    expect(game.get_by_role("alert")).to_have_count(0)
    is_on_one_screen(game)
    tab.evaluate("jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})")
    expect(game).to_have_css("color-scheme", "dark", timeout=60_000)
    game.screenshot(path=tmp_path / "dark.png")
