"""Results that were pickled by a release still open.

To add a release, run this file with that release on the path and the name of a new file in data/.
"""

import gzip
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsbook as rs

FILES = sorted(Path(__file__).with_name("data").glob("*.pickle.gz"))


def every_kind():
    model, x = rs.models.normal([0, 1, 1.2]), rs.models.ar1(0.5).sample(100, rng=1)
    study = rs.Study(model, rng=1, seconds_each=1)
    constant = {"A": lambda rng: 1.0, "B": lambda rng: rng.normal()}
    return [
        rs.rinott(constant, delta=1, best="max", rng=1),
        rs.nsgs(model, delta=1, rng=1),
        rs.screen(model, rng=1),
        rs.bem(model, theta=3, rng=1),
        rs.compare_with_standard(model, known_mean=0, delta=1, rng=1),
        rs.tukey(model, rng=1),
        rs.check_assumptions(model, n0=12, rng=1),
        rs.overlapping_batch_means(x),
        rs.abatch(x),
        rs.von_neumann(x),
        rs.mser(x),
        rs.joint_intervals(model.sample(9, rng=1)),
        rs.evaluate(rs.rinott, model, delta=1, trials=3, rng=1),
        study.run(b=3, m=2),
    ], study.log


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_releases_results_open_whole(path):
    results, log = pickle.loads(gzip.decompress(path.read_bytes()))
    fresh, fresh_log = every_kind()
    for old, new in zip(results, fresh, strict=True):
        assert type(old) is type(new) and "<table" in old._repr_html_() and repr(old)
        pd.testing.assert_frame_equal(old.table(), new.table(), False, False, False)
        assert getattr(old, "working", {}).keys() <= getattr(new, "working", {}).keys()
        assert repr(pickle.loads(pickle.dumps(old))) == repr(old)
        assert not [name for name in dir(old) if not hasattr(old, name)]
    # The first release had no cautions.
    assert ("never varies for A" in repr(results[0])) is not path.name.startswith("3f20340")
    assert log["action"].tolist() == fresh_log["action"].tolist()


class Portable(pickle.Pickler):
    """Write arrays and tables as calls, so that the file does not depend on their versions."""

    def reducer_override(self, x):
        if isinstance(x, np.generic):
            return type(x.item()), (x.item(),)
        if isinstance(x, np.ndarray):
            return np.array, (x.tolist(), str(x.dtype))
        if isinstance(x, pd.MultiIndex):
            return pd.MultiIndex, (list(x.levels), list(x.codes), None, list(x.names))
        if isinstance(x, pd.Index):
            return pd.Index, (x.tolist(), None, False, x.name)
        if isinstance(x, pd.Series):
            return pd.Series, (x.tolist(), x.index, None, x.name)
        if isinstance(x, pd.DataFrame):
            return type(x), (x.to_dict("list"), x.index)
        return NotImplemented


if __name__ == "__main__":
    with gzip.open(sys.argv[1], "wb") as file:
        Portable(file).dump(every_kind())
