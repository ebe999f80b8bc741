"""A plain stage gives the frames that real axes would."""

from functools import partial

import pytest

from rsbook.explore.sliders._labels import Labels, label_ends
from rsbook.explore.sliders._plane import PlainStage
from rsbook.explore.sliders._stage import Stage
from rsbook.explore.sliders._window import SIZE, Window, lay_out


def marks(ax):
    ax.plot([1.3, 7.1, 43.7], [2.9, 0.7, 8.3], "o-", color="black", gid="swept")
    ax.axhspan(1.1, 3.3, color="green")
    Labels(ax).put(7.1, 0.7, "here")
    label_ends(ax, [(8.3, "there", "black")])
    ax.text(3, 0.4, "along", transform=ax.get_xaxis_transform())
    yield "so far", 7.1


def unusual(ax):
    ax.text(0.5, 3, "blended", transform=ax.get_yaxis_transform())
    ax.scatter([2], [3])


@pytest.mark.parametrize("xlog", [False, True])
@pytest.mark.parametrize(("y", "ylog"), [((0.3, 9.7), True), ((9.7, -0.3), False)])
def test_the_frames_are_the_same(xlog, y, ylog):
    prepare = partial(lay_out, window=Window((0.9, 51), y, "x", "y", xlog, ylog, right=9))
    plain, real = PlainStage(prepare, SIZE, "it"), Stage(prepare, SIZE, {}, "it")
    ours, theirs = (stage.sketch(marks, crop=True)[0] for stage in (plain, real))
    assert ours[:3] == theirs[:3]
    assert ours.scale[1:] == pytest.approx(theirs.scale[1:])
    assert "blended" in plain.sketch(unusual, crop=True)[0].picture()
