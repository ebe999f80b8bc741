"""The reader's edition, on the versions that Binder and Colab have."""

import json
import os
import re
import shutil
import subprocess

import nbformat
import pytest
from book_pdf import contents
from edition.install import WHEEL, install_code
from executions import code_cells
from hatchling.builders.wheel import WheelBuilder
from hosts import CORE, PINS, served
from nbclient.exceptions import CellExecutionError
from playwright.sync_api import expect
from repository import Repository
from support import ROOT
from try_edition import change_settings, run, settings_of, tagged, whole

PAGES = [p for p in contents() if "{code-cell}" in (ROOT / f"book/{p}.md").read_text("utf-8")]
MEGABYTES = 1000  # half of what Binder allows
WIDGET = "application/vnd.jupyter.widget-view+json"
WIDGET_TESTS = ["test_explore.py", "test_file.py", "test_game.py", "test_panels.py"]


def run_all(host, notebook):
    """Run the cells and the solutions, and see that each explorer has appeared."""
    done = host.run(whole(notebook))
    for cell, ran in zip(code_cells(notebook), done.cells, strict=False):
        if cell in tagged(notebook, "explorer"):
            assert any(WIDGET in output.get("data", {}) for output in ran.outputs), cell.source
    return done


@pytest.mark.parametrize("name", ["binder", "colab"])
def test_the_versions_are_the_hosts_own(binder, colab, name):
    pins = re.findall(r"(?m)^(\S+)==(\S+)", (PINS / f"{name}.txt").read_text())
    probe = f"from importlib.metadata import version; print(*map(version, {list(dict(pins))}))"
    printed = {"binder": binder, "colab": colab}[name].run([probe]).cells[0].outputs[0].text
    assert printed.split() == [version for _, version in pins]


def test_the_environment_has_the_copys_package_and_no_book_tools(binder):
    probe = "import rsbook; from importlib.util import find_spec as has\n"
    probe += "print(rsbook.__file__, any(map(has, ['sphinx', 'jupytext', 'jupyterlab_myst'])))"
    printed = binder.run([probe]).cells[0].outputs[0].text
    assert printed.split() == [str(binder.home / "rsbook" / "__init__.py"), "False"]


@pytest.mark.parametrize("page", PAGES)
def test_run_all_and_the_solutions_finish_in_binders_memory(binder, page):
    assert run_all(binder, binder.notebook(page)).megabytes < MEGABYTES


@pytest.mark.parametrize("page", CORE)
def test_a_core_chapter_finishes_with_another_seed_and_alpha(binder, page):
    notebook = binder.notebook(page)
    exec("".join(cell.source for cell in tagged(notebook, "settings")), original := {})
    change_settings(notebook, seed=2, alpha=0.10 if original.get("alpha") == 0.05 else 0.05)
    assert run_all(binder, notebook).megabytes < MEGABYTES


@pytest.mark.parametrize("page", PAGES if os.environ.get("RSBOOK_COLAB_ALL") else CORE)
def test_run_all_and_the_solutions_finish_on_colabs_versions(colab, page):
    run_all(colab, colab.notebook(page))


def test_the_widgets_pass_their_own_tests_on_colabs_versions(colab):
    files = [f"tests/explore/{name}" for name in WIDGET_TESTS]
    # Its older libraries warn of one another as they load.
    command = [colab.python, "-m", "pytest", "-q", "-W", "ignore::DeprecationWarning", *files]
    variables = os.environ | colab.variables
    assert subprocess.run(command, cwd=colab.home, env=variables, check=False).returncode == 0


def test_the_first_cell_changes_none_of_colabs_packages(colab):
    if colab.reused:
        pytest.skip("the environment was built beforehand")
    before = set((colab.home / "before.txt").read_text().splitlines())
    changed = before ^ set(colab.pip("freeze").splitlines())
    assert sorted(re.match(r"\w+", line)[0] for line in changed) == ["rsbook", "simpy"]


def test_each_chapter_has_its_settings_early(binder):
    chapters = re.findall(
        r"(?m)^\d+\. .*\((.+)\.ipynb\)", binder.notebook("contents").cells[0].source
    )
    assert set(CORE) < set(chapters)
    for notebook in map(binder.notebook, chapters):
        assert "seed" in settings_of(notebook), notebook.cells[1].source[:40]
        assert tagged(notebook, "settings")[0] in code_cells(notebook)[:4]


def test_binder_opens_on_the_contents(binder, tab, serve_lab):
    command = [binder.python, "-m", "jupyterlab"]
    tab.goto(serve_lab(command, binder.home, **binder.variables))
    expect(tab.get_by_role("link", name="Two-stage selection")).to_be_visible(timeout=120_000)


def test_a_saved_notebooks_explorer_starts_again_as_its_note_says(binder, tab, open_in_binder):
    def follow_the_note():
        note = tab.locator("p", has_text="start it again in a saved notebook")
        assert "Run All Cells" in note.text_content()
        tab.get_by_role("menuitem", name="Run", exact=True).click()
        tab.get_by_text("Run All Cells", exact=True).and_(tab.locator(".lm-Menu *")).click()
        tab.locator(".rs-explorer img").first.wait_for(state="attached")

    open_in_binder(binder.notebook("index"))
    follow_the_note()
    saved = tab.evaluate("JSON.stringify(jupyterapp.shell.currentWidget.model.toJSON())")
    assert WIDGET in saved
    # Under another name it gets a new kernel, as it would on another day.
    open_in_binder(nbformat.reads(saved, 4), "saved")
    follow_the_note()


@pytest.fixture
def bare(binder, tmp_path):
    """Return a function that runs cells in an environment that has all but the package."""
    subprocess.run([binder.python, "-m", "venv", "--without-pip", tmp_path / "new"], check=True)
    (theirs,) = binder.python.parents[1].glob("lib/*/site-packages")
    ours = tmp_path / "new" / theirs.relative_to(theirs.parents[2])
    for library in theirs.iterdir():
        if "rsbook" not in library.name:
            (ours / library.name).symlink_to(library)

    def source_after(*cells):
        probe = "import rsbook, importlib.metadata as m\n"
        probe += "print(m.distribution('rsbook').read_text('direct_url.json'))"
        done = run([*cells, probe], tmp_path / "new" / "bin" / "python", PYTHONPATH="")
        return json.loads(done.cells[-1].outputs[0].text)["url"]

    return source_after


def test_with_no_site_the_first_cell_installs_from_the_repository(binder, bare, tmp_path):
    """An archive on disk stands in for GitHub's."""
    repository = Repository("https://github.com/someone/course", "main")
    shutil.copytree(binder.home, tmp_path / "course-main", ignore=shutil.ignore_patterns(".*"))
    archive = tmp_path / shutil.make_archive(tmp_path / "main", "zip", tmp_path, "course-main")
    cell = install_code(repository)
    assert "https://github.com/someone/course/archive/main.zip" in cell
    assert bare(cell.replace(repository.archive, archive.as_uri())) == archive.as_uri()


def test_if_the_site_lacks_the_wheel_the_first_cells_advice_works(bare, tmp_path):
    with served(tmp_path) as site:
        cells = [f"import os; os.chdir({str(tmp_path)!r})", install_code(site=site)]
        with pytest.raises(CellExecutionError, match=f"(?s)404.*put the file {WHEEL} in"):
            bare(*cells)
        list(WheelBuilder(str(ROOT)).build(directory=tmp_path, versions=["standard"]))
        assert bare(*cells) == (tmp_path / WHEEL).as_uri()
