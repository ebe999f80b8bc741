import re

import numpy as np
import pytest
from live import caption, move, press, readings, svg

from rsbook.explore import Slider, curves, explore, panel
from rsbook.explore.measurements._measurement import Outcome, Point
from rsbook.explore.sliders._panel import AGAINST
from rsbook.explore.sliders._window import Fitted, Scene, Window

RATE = Slider("rate", [1, 2, 3])


def axes(ax):
    ax.set(xlim=(0, 3), ylim=(0, 30))


def built(design, **sliders):
    return design.build(sliders)


@panel(axes)
def growth(ax, rate, seed):
    ax.plot(range(4), [rate**year for year in range(4)], color="#010101", gid="swept")
    for year in range(4):
        label = ax.text(year, 25, f"<year {year}>")
        yield f"rate {rate}, seed {seed}, year {year}", year
        label.remove()


@pytest.fixture(params=["", "1"], ids=["kernel", "build"])
def either(request, monkeypatch):
    monkeypatch.setenv("RSBOOK_STATIC", request.param)


def test_each_step_shows_the_axes_as_they_then_stood(either):
    frame = built(growth, rate=RATE).render({"rate": 2, "seed": 7})
    assert [step.caption for step in frame.steps] == [f"rate 2, seed 7, year {y}" for y in range(4)]
    for year in range(4):
        assert re.findall(r"&lt;year (\d)", frame.picture(year)) == [str(year)]
    gaps = np.diff([step.reach for step in frame.steps])
    assert gaps.min() > 50 and np.ptp(gaps) < 0.3


def test_an_artist_that_is_changed_shows_its_change(either):
    @panel(axes)
    def counting(ax):
        label = ax.text(1, 1, "first")
        yield ""
        label.set_text("second")
        yield ""

    frame = built(counting).render({})
    assert [re.findall("first|second", frame.picture(i)) for i in (0, 1)] == [["first"], ["second"]]


def test_axes_hold_still_and_one_frame_leaves_nothing_on_the_next(either):
    drawn = built(growth, rate=RATE)
    one, two, again = (drawn.render({"rate": rate, "seed": 1}) for rate in (1, 2, 1))
    assert one == again != two and one.backdrop == two.backdrop
    assert 'class="was"' in two.picture(before=one) and "was" not in one.picture(before=again)


def test_a_drawing_may_not_move_its_axes(either):
    with pytest.raises(ValueError, match="hold still"):
        explore(panel(axes)(lambda ax, rate: ax.set_xlim(0, rate)), rate=RATE)


def test_marks_beyond_the_axes_fail_a_build_and_widen_a_kernels(monkeypatch):
    wild = Slider("rate", [1, 4], start=4)
    view = explore(growth, rate=wild)
    assert "widened" in caption(view) and ">60<" in svg(view)
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    with pytest.raises(ValueError, match="needs y from 0 to 64"):
        explore(growth, rate=wild)
    explore(panel(axes, crop=True)(lambda ax, rate: ax.plot(1, 99 * rate)), rate=wild)


def test_a_kernel_steps_traces_and_draws_consecutive_samples():
    explorer = explore(growth, rate=RATE, seed=5)
    step = explorer._stepper.slider
    assert "seed 5, year 3" in caption(explorer) and "was" not in svg(explorer)
    step.value -= 1
    move(explorer, rate=3)
    assert "rate 3, seed 5, year 2" in caption(explorer) and 'class="was"' in svg(explorer)
    assert "before, at rate = 1" in explorer._key.value
    for _ in range(6):
        press(explorer, "New sample")
    assert "seed 11, year 2" in caption(explorer) and not explorer._key.value
    press(explorer, "Play")
    assert step.value == 4 and "year 3" in caption(explorer)


def line_to(log):
    def scene(at):
        def draw(ax):
            ax.plot([1, at["end"]], [1, 2 * at["end"]], color="#010101")

        return Scene(Window((0, at["end"]), (1, 2 * at["end"]), ylog=log), draw)

    return Fitted(scene, ["end"], lambda _: {"end": 100})


def test_fitted_axes_hold_still_until_the_marks_outgrow_them_or_are_lost():
    fitted = line_to(log=False)
    slopes = {end: fitted.render({"end": end}).scale.x_slope for end in (100, 17, 16, 101, 900)}
    assert slopes[17] == slopes[100]
    assert [slopes[100] / slopes[end] for end in (16, 101, 900)] == pytest.approx(
        [1 / 4, 2, 16], 0.1
    )


@pytest.mark.parametrize("log", [False, True])
def test_a_trace_is_moved_to_where_the_rescaled_axes_would_draw_it(log):
    fitted = line_to(log)
    old, new = (fitted.render({"end": end}) for end in (100, 700))
    x, _, _, y, x0, y0 = map(float, re.search(r"matrix\((.*?)\)", new.trace(old))[1].split())
    *_, a, b = map(float, re.search(r'd="M(.*?)"', old.marks[0].svg)[1].split())
    scale, height = new.scale, np.log10(200) if log else 200
    wanted = scale.x_origin + 100 * scale.x_slope, scale.y_origin + height * scale.y_slope
    assert (x * a + x0, y * b + y0) == pytest.approx(wanted, abs=0.2)
    *_, a, b = map(float, re.search(r'd="M(.*?)"', new.marks[0].svg)[1].split())
    assert b == pytest.approx(
        scale.y_origin + (np.log10(1400) if log else 1400) * scale.y_slope, abs=0.1
    )


def test_names_make_a_menu(monkeypatch):
    kinds = Slider("kind", ["<a>", "b"], start="b")
    assert type(explore(lambda ax, kind: kind, kind=kinds).controls["kind"]).__name__ == "Dropdown"
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    html = explore(lambda ax, kind: kind, kind=kinds).html
    assert '<option value="0">&lt;a&gt;</option><option value="1" selected>b' in html


def test_curves_follow_the_slider_last_moved_and_read_off_the_mark():
    design = curves("Area", {"area": lambda a, b: a * b}, ylim=(0, 50))
    dials = {"a": Slider("length", [1, 2, 4]), "b": Slider("breadth", [5, 10])}
    explorer = explore(design, **dials)
    assert ">length<" in svg(explorer) and caption(explorer) == "Area: 5."
    move(explorer, b=10)
    assert ">breadth<" in svg(explorer) and readings(explorer) == "Area 10 was 5 exact"
    move(explorer, a=3)
    assert ">length<" in svg(explorer) and caption(explorer) == "Area: 30."


def test_curves_beyond_their_limits_widen_a_kernels_and_fail_a_build(monkeypatch):
    design = curves("Area", {"area": lambda rate: 30 * rate}, ylim=(0, 50))
    assert "widened" in caption(explorer := explore(design, rate=RATE)) and ">100<" in svg(explorer)
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    with pytest.raises(ValueError, match="needs y from 0 to 90"):
        explore(design, rate=RATE)


def test_the_band_reaches_two_standard_errors():
    class Known(Outcome):
        def __init__(self):
            self.depends_on = ["rate"]

        def point(self, settings):
            return Point(50, 5, 100, 100)

    design = curves("x", {"x": Known()}, ylim=(0, 100))
    frame = built(design, rate=RATE).render({AGAINST: "rate", "rate": 2})
    area = re.search(r'"axes0".*? y="(.*?)".*?height="(.*?)"', frame.backdrop)
    top, height = map(float, area.groups())
    band = re.search(r'd="M([^"]*)z"', "".join(mark.svg for mark in frame.marks))[1]
    ys = 100 * (top + height - np.array(band.split(), float)[1::2]) / height
    assert ys == pytest.approx([40] * 3 + [60] * 3, abs=0.1)
    assert "± 2 s.e." in frame.picture()


def test_a_curve_is_drawn_at_its_values(monkeypatch):
    monkeypatch.setenv("RSBOOK_STATIC", "1")
    design = curves("Share", {"p": lambda rate: rate**2 / 10}, ylim=(0, 100), percent=True)
    frame = built(design, rate=RATE).render({AGAINST: "rate", "rate": 2})
    top, height = map(
        float, re.search(r'"axes0".*? y="(.*?)".*?height="(.*?)"', frame.backdrop).groups()
    )
    ys = np.array(re.findall(r'<use [^>]*y="(.*?)"', "".join(m.svg for m in frame.marks)), float)
    assert 100 * (top + height - ys) / height == pytest.approx([10, 40, 90, 40], abs=0.1)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: panel(3), "sets up the axes"),
        (lambda: curves("x", {}, ylim=(0, 1)), "from 1 to 6"),
        (lambda: explore(curves("x", {"a": lambda: 1}, ylim=(0, 1))), "numeric slider"),
        (lambda: explore(panel(axes)(lambda ax: (yield from ()))), "at least once"),
    ],
)
def test_mistakes(build, words):
    with pytest.raises((TypeError, ValueError), match=words):
        build()
