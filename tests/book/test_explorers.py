"""Every explorer on the built site."""

import base64
import gzip
import io
import json
import re
from urllib.parse import unquote

import numpy as np
import pytest
from book_pdf import contents
from matplotlib.image import imread
from playwright.sync_api import expect
from support import ROOT

from rsbook.explore.sliders._frame import Frame, Mark, Scale, Step, image
from rsbook.explore.sliders._stage import Stage

SOURCES = {page: (ROOT / "book" / f"{page}.md").read_text(encoding="utf-8") for page in contents()}
CALL = re.compile(r"(?m)^```\{code-cell\}[^`]*?^(?:\w+ = )?explore\w*\(")
PAGES = [page for page, text in SOURCES.items() if CALL.search(text)]
PICTURES = "explorer => [...explorer.querySelectorAll('img')].map(image => image.src).join()"
# Every position of a control in every view, with the pictures and the heights that it gives.
WALK = """async control => {
    const explorer = control.closest('.rs-explorer');
    const images = [...explorer.querySelectorAll('img')];
    const last = control.options ? control.options.length - 1 : Number(control.max);
    const [start, changed, tabs] = [control.value, [], [...explorer.querySelectorAll('.rs-tab')]];
    let tallest = 0;
    for (const tab of tabs.length ? tabs.reverse() : [null]) {
        tab?.click();
        const seen = new Set();
        for (const position of [...Array(last + 1).keys(), start]) {
            control.value = position;
            for (const name of ['input', 'change']) control.dispatchEvent(new Event(name));
            if (position === 0 || position === last) await Promise.all(images.map(i => i.decode()));
            seen.add(images.map(image => image.src.split('%3Cstyle%3E.was')[0]).join());
            tallest = Math.max(tallest, explorer.offsetHeight);
        }
        changed.push(seen.size > 1);
    }
    return [last + 1, changed, tallest];
}"""
# What a laptop's window has left under the site's header.
SCREEN = 720 - 50


def visit(tab, site, page, width=1280, height=720):
    tab.set_viewport_size({"width": width, "height": height})
    tab.route("**/mathjax/**", lambda route: route.fulfill(body=""))
    tab.goto(f"{site}/book/{page}.html")
    explorers = tab.locator(".rs-explorer")
    expect(explorers.locator(":disabled")).to_have_count(0, timeout=60_000)
    return explorers.all()


def unpacked(explorer):
    return json.loads(gzip.decompress(base64.b64decode(explorer.locator("script").text_content())))


def drawn(explorer):
    return unquote(explorer.locator("img").first.get_attribute("src").partition(",")[2])


def press(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def values(explorer):
    return explorer.locator(".rs-controls output").all_inner_texts()


@pytest.mark.parametrize("page", PAGES)
def test_every_explorer_meets_the_books_standard(tab, site, page):
    explorers = visit(tab, site, page)
    assert len(explorers) == len(CALL.findall(SOURCES[page])) and "Try this" not in SOURCES[page]
    for explorer in explorers:
        box = explorer.bounding_box()
        assert box["width"] > 900 and box["x"] + box["width"] <= 1280
        for control in explorer.locator(".rs-controls [name]").all():
            label, (stops, changed, tallest) = (
                control.get_attribute("aria-label"),
                control.evaluate(WALK),
            )
            assert any(changed), f"{label} changes nothing"
            assert tallest <= SCREEN, label
            if control.get_attribute("type") == "range":
                assert stops >= (8 if label.startswith("δ") else 5), label
        if page == "tables":
            continue

        data = unpacked(explorer)
        if page != "own-simulation":  # whose file is its only sample
            seen = set()
            for _ in range(4):
                press(explorer, "New sample")
                seen.add(explorer.evaluate(PICTURES))
            assert len(seen) == 4
        bases = {basis for gauge in data["gauges"] for *_, basis in gauge["entries"]}
        trials = [int(basis.split()[0].replace(",", "")) for basis in bases - {"exact"}]
        assert bases and min(trials, default=1000) >= (
            500 if page in ("budget", "steady-selection") else 1000
        )

        questions = explorer.locator(".rs-question").all()
        assert len(questions) >= 2
        for question in questions:
            expect(question.locator(".rs-answer")).to_be_hidden()
            question.locator("[data-right]").click()
            press(question, "Show me")
            expect(question.locator(".rs-answer")).to_contain_text("Right.")
            assert explorer.bounding_box()["height"] <= SCREEN
            press(question, "Next question")
    assert tab.problems == []


def test_the_front_pages_explorer_is_on_the_first_screen(tab, site):
    (explorer,) = visit(tab, site, "index")
    box = explorer.bounding_box()
    assert box["y"] + box["height"] <= 720
    names = explorer.locator(".rs-controls [name]").evaluate_all("all => all.map(c => c.name)")
    assert names == ["delta", "n0", "alpha"]


def test_show_me_sets_the_sliders_and_the_view_and_reset_goes_back(tab, site):
    (explorer,) = visit(tab, site, "two-stage")
    start, cost = drawn(explorer), explorer.locator(".rs-readings b").last.inner_text()
    press(explorer, "a half")
    press(explorer, "Show me")
    assert values(explorer) == ["6,000", "20", "0.1"]
    for words in ("Not so.", "before, at δ = 3,000", f"was {cost}"):
        assert words in explorer.inner_text()
    for name in ("Next question", "Show me"):
        press(explorer, name)
    assert explorer.locator(".rs-tab[aria-pressed=true]").inner_text() == "The long run"
    assert values(explorer)[0] == "12,000" and explorer.locator("img:visible").count() == 2
    press(explorer, "Reset")
    assert drawn(explorer) == start and explorer.locator(".rs-answer:visible").count() == 0


def test_full_screen_enlarges_the_picture_and_the_dark_theme_darkens_it(tab, site):
    (explorer,) = visit(tab, site, "two-stage")
    picture = explorer.locator("img").first
    width, light = picture.bounding_box()["width"], imread(io.BytesIO(picture.screenshot()))
    tab.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert (
        light[..., :3].mean() > 0.9
        and imread(io.BytesIO(picture.screenshot()))[..., :3].mean() < 0.2
    )
    press(explorer, "Full screen")
    tab.wait_for_function("document.fullscreenElement")
    assert picture.bounding_box()["width"] > 1.2 * width
    assert explorer.evaluate("e => e.scrollHeight <= e.clientHeight")


def test_a_phone_shows_the_picture_with_wide_sliders_and_paper_shows_every_view(tab, site):
    (explorer,) = visit(tab, site, "two-stage", 390, 800)
    picture, last = (
        explorer.locator("img").first.bounding_box(),
        explorer.get_by_label("α").bounding_box(),
    )
    assert min(picture["width"], last["width"]) > 300 and last["y"] - picture["y"] < 600
    tab.emulate_media(media="print")
    assert (
        explorer.locator("img:visible").count() == 4
        and explorer.locator(".rs-answer:visible").count() == 5
    )


def test_the_picture_follows_a_drag_and_traces_where_it_began(tab, site):
    (explorer,) = visit(tab, site, "two-stage")
    slider = explorer.get_by_role("slider", name="δ")
    slider.evaluate("slider => slider.scrollIntoView({block: 'center', behavior: 'instant'})")
    box, pictures = slider.bounding_box(), []
    tab.mouse.move(box["x"] + box["width"] * 2 / 7, box["y"] + box["height"] / 2)
    tab.mouse.down()
    for stop in (4, 5, 7):
        tab.mouse.move(box["x"] + box["width"] * stop / 7, box["y"] + box["height"] / 2)
        pictures.append(drawn(explorer))
    tab.mouse.up()
    assert len(set(pictures)) == 3 and values(explorer)[0] == "12,000"

    # The script and the kernel put the same picture together.
    data = unpacked(explorer)

    def frame(delta):
        backdrop, marks, steps, scale = data["views"][0]["panels"][0]["entries"][
            25 * delta + 5 * 2 + 2
        ]
        marks = [Mark(data["pool"][place], *rest) for place, *rest in marks]
        return Frame(
            data["pool"][backdrop], marks, [Step(*s) for s in steps], Scale(*data["pool"][scale])
        )

    assert pictures[-1] == frame(7).picture(before=frame(2)) != frame(7).picture()


def test_a_run_plays_and_steps_by_keyboard(tab, site):
    (explorer,) = visit(tab, site, "two-stage")
    caption, end = explorer.locator(".rs-caption").first, drawn(explorer)
    explorer.get_by_role("button", name="Play").press("Enter")
    expect(caption).to_contain_text("The first stage")
    expect(caption).to_contain_text("it selects", timeout=30_000)
    assert drawn(explorer) == end
    for key in ("Home", "ArrowRight"):
        explorer.get_by_role("slider", name="Step").press(key)
    expect(caption).to_contain_text("Each system will stop at")
    assert drawn(explorer) != end and tab.url.endswith("two-stage.html") and tab.problems == []


X = np.linspace(1, 9, 9)
CALLS = {
    "line": lambda ax: ax.plot(X, [1, 4, 2, np.nan, 9, 3, np.nan, 5, 6], color="red", lw=3),
    "walks": lambda ax: ax.plot(X, np.outer(X, [1, 2, 5]), "--", color="blue", alpha=0.6),
    "long": lambda ax: ax.plot(t := np.linspace(1, 9, 900), 20 + 9 * np.sin(t), color="black"),
    "markers": lambda ax: [ax.plot(i + 1, 9, m, color="k", ms=12) for i, m in enumerate("o*^x|Ds")],
    "bars": lambda ax: (ax.bar(X, X, color="green"), ax.barh([30], 4, 9, left=2, color="red")),
    "rules": lambda ax: (ax.hlines(X, 1, X, color="k"), ax.vlines(X, 9, 9 * X, color="k", ls=":")),
    "bands": lambda ax: (ax.axvspan(2, 3, color="red"), ax.fill_between(X, X, 3 * X, color="c")),
    "text": lambda ax: [
        ax.text(5, y, "<N> = 12", ha=ha, va=va, size=12)
        for y, ha, va in ((2, "left", "top"), (9, "center", "center"), (40, "right", "bottom"))
    ],
}


@pytest.mark.parametrize("name", CALLS)
def test_the_builds_shortcut_draws_what_matplotlib_draws(tab, name):
    stage = Stage(lambda ax: ax.set(xlim=(0, 10), ylim=(0.8, 90), yscale="log"), (3.7, 2.8), {})
    quick, real = (how(CALLS[name])[0] for how in (stage.sketch, stage.draw))
    assert quick != real
    pixels = []
    for frame in (quick, real, real._replace(marks=())):
        tab.set_content(image(frame.picture(), "", 'width="355"'))
        pixels.append(imread(io.BytesIO(tab.locator("img").screenshot()))[..., :3])
    difference, ink = (np.abs(other - pixels[1]).sum() for other in (pixels[0], pixels[2]))
    assert difference < (0.5 if name == "text" else 0.15) * ink
