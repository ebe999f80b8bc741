import re
import subprocess
import sys

from support import ROOT


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_no_slow_library():
    loaded = run(sys.executable, "-c", "import sys, rsbook; print(*sys.modules)", cwd=ROOT).split()
    assert "rsbook" in loaded and not {"matplotlib", "ipywidgets", "scipy"} & set(loaded)


def test_the_wheel_runs_the_readmes_example_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    run(sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), ".", cwd=tmp_path)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", readme, re.S).groups()
    example += "print(rs.__file__, rs.tutorials.printed('1991 Table 2').shape)"
    output = run(sys.executable, "-X", "utf8", "-c", example, cwd=tmp_path)
    assert shown in output and str(tmp_path) in output


def test_binder_pins_agree_with_the_books():
    def pins(path):
        return {line for line in path.read_text().splitlines() if not line.startswith("#")}

    binder = pins(ROOT / "binder" / "requirements.txt")
    assert binder <= pins(ROOT / "requirements.txt")
    needed = {"numpy", "scipy", "pandas", "matplotlib", "tqdm", "ipywidgets", "pybtex"}
    assert needed <= {pin.split("==")[0] for pin in binder}
