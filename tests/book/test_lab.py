import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

PATIENCE = 240_000


@pytest.fixture
def make(tab, serve_lab, copy_project, tmp_path):
    """Return a function that opens the JupyterLab of a make target, in a copy of the project."""
    tab.set_default_timeout(PATIENCE)
    copy_project(tmp_path / "project")

    def start(target):
        command = ["make", target, f"BIN={Path(sys.executable).parent}", "READY="]
        tab.goto(serve_lab(command, tmp_path / "project"))

    return start


def test_a_reader_goes_from_the_contents_to_a_plain_chapter(tab, make):
    make("lab")
    tab.get_by_role("link", name="Two-stage selection").click()
    page = tab.locator(".jp-NotebookPanel", has=tab.get_by_role("heading", name="3. Two-stage"))
    page.get_by_role("heading", name="References").wait_for()
    expect(page.locator("blockquote", has_text="(Rinott's procedure)")).to_be_visible()
    assert page.locator("mjx-container").count() > 50
    assert page.locator("mjx-merror, .myst").count() == 0
    assert tab.locator(".jp-DirListing-item", has_text=".md").count() == 0

    page.locator("p", has_text="To use the explorers").get_by_role("link").first.click()
    expect(
        page.locator("p", has_text="The explorer needs the cells above it").first
    ).to_be_in_viewport()

    solution = page.locator("details", has_text="Solution to").first
    expect(solution.locator("p").first).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator("p").first).to_be_visible()


def test_an_author_opens_the_source_as_a_notebook(tab, make):
    make("lab-source")
    tab.locator(".jp-DirListing-item").get_by_text("book", exact=True).dblclick()
    tab.locator(".jp-DirListing-item", has_text="batching.md").dblclick()
    expect(tab.locator(".jp-CodeCell").first).to_be_attached(timeout=PATIENCE)
