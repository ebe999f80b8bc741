"""The reader's edition of the real book."""

import re
import subprocess

import nbformat
import pytest
from book_pdf import contents
from edition.notebook import SETTINGS_NOTE, Edition
from edition.questions import RIGHT, parts_of
from edition.syntax import VERBATIM, parse
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from support import ROOT
from try_edition import tagged

PAGES = contents()
each_page = pytest.mark.parametrize("page", PAGES)
# What a notebook program understands, and no MyST.
PLAIN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin)
MYST = re.compile(
    r"\{[a-z][\w:-]*\}|^:::|^:[\w-]+:|^: |^\(\S+\)=|^\+\+\+|^% |\[\^|\\[a-z]|\$", re.M
)


@pytest.fixture(scope="module")
def notebooks():
    edition = Edition(ROOT)
    return {name: edition.notebook(name) for name in edition.names()}


def source(page):
    return (ROOT / "book" / f"{page}.md").read_text(encoding="utf-8")


def text_of(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def myst_in(markdown):
    """Return what plain Markdown would show the reader as raw markup."""
    found = []
    for token in PLAIN.parse(markdown.replace(r"<span>\$</span>", "")):
        if token.info.startswith("{") or token.type in ("code_block", "math_block_label"):
            found.append(token.info or token.content)
        words = "".join(
            {"text": child.content, "softbreak": "\n"}.get(child.type, "…")
            for child in token.children or []
        )
        found += MYST.findall(words)
    return found


@pytest.mark.parametrize(
    "myst", ["{ref}`a`", "```{note}\nb\n```", "(a)=", "a\n: b", "$$\nx\n$$ (a)", "> :::{tip}"]
)
def test_the_search_for_myst_finds_it(myst):
    assert myst_in(myst)


@each_page
def test_no_myst_is_left(notebooks, page):
    nbformat.validate(notebooks[page])
    for cell in notebooks[page].cells:
        assert "mystnb" not in cell.metadata
        assert cell.cell_type == "code" or myst_in(cell.source) == []


@each_page
def test_no_word_of_the_text_is_lost(notebooks, page):
    prose = re.sub(r"(?ms)\A---$.*?^---$|^```\{(code-cell|eval-rst)\}.*?^```$", "", source(page))
    prose = re.sub(r"(?m)^ *(`{3,}|:\w+:|\(\S+\)=|\$\$ \(|%).*|\{[\w:-]+\}`[^`]*`", "", prose)
    # A question's explanations move below its choices.
    prose = re.sub(r"(?ms)^: (Right|No)\. .*?(?=^$)", "", prose)
    remaining = iter(re.findall(r"[A-Za-z]{3,}", text_of(notebooks[page])))
    assert [word for word in re.findall(r"[A-Za-z]{3,}", prose) if word not in remaining] == []


def test_every_link_leads_to_a_notebook_and_a_cell(notebooks):
    for page, notebook in notebooks.items():
        inline = [
            child for token in PLAIN.parse(text_of(notebook)) for child in token.children or []
        ]
        links = [token.attrs["href"] for token in inline if token.type == "link_open"]
        for link in (link for link in links if not link.startswith("http")):
            file, _, cell = link.partition("#cell-id=")
            cells = notebooks[file.removesuffix(".ipynb") or page].cells
            assert not cell or cell in [c.id for c in cells], (page, link)
    assert re.findall(r"\(([\w-]+)\.ipynb\)", text_of(notebooks["contents"])) == PAGES


@each_page
def test_checks_are_gone_and_plots_and_solutions_are_folded(notebooks, page):
    notebook, text = notebooks[page], source(page)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(re.search(r"(?m)^assert ", cell.source) for cell in code)
    outside = re.sub(r"(?s)\{solution-start\}.*?\{solution-end\}", "", text)
    folded = [cell for cell in code[1:] if cell.metadata.get("jupyter", {}).get("source_hidden")]
    assert len(folded) == len(re.findall(r"tags:.*(hide-input|hide-cell|remove-input)", outside))
    assert len(tagged(notebook, "work")) == len(re.findall(r"\{exercise(-start)?\}", text))
    solutions = [cell.source for cell in tagged(notebook, "solution")]
    assert len(solutions) == len(re.findall(r"\{solution(-start)?\}", text))
    assert all(re.fullmatch(r"(?s)(<a .*</a>\s*)?<details .*</details>", s) for s in solutions)
    assert text_of(notebook).count(SETTINGS_NOTE) == len(tagged(notebook, "settings")) <= 1
    assert not code or (notebook.cells[0].id == "install" and "10 idle min" in text_of(notebook))
    for cell in {c.source for c in code[1:]} - {c.source for c in tagged(notebook, "work")}:
        assert re.sub(r"\A# @title .*\n", "", cell) in text, "the reader's cell is not the page's"
    assert bool(tagged(notebook, "explorer")) == bool(
        re.search(r"rsbook.explore import .*explore", text)
    )


BY_NAME = re.compile(r"""(pip3?|conda|uv) +(install|add)[^`\n]*?[ "']rsbook(?![\w/-])|rsbook\[""")


def test_nothing_installs_the_package_by_a_name_that_is_not_ours(notebooks):
    for command in ('pip install "%s[excel]"', "%%pip install -U simpy %s", 'and "%s[dask]"'):
        assert BY_NAME.search(command % "rsbook")
    files = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    # There, one extra includes another by the package's name, and no index is asked.
    files.remove("pyproject.toml")
    texts = {file: (ROOT / file).read_text("utf-8", "replace") for file in files}
    texts |= {name: "\n".join(c.source for c in n.cells) for name, n in notebooks.items()}
    assert [name for name, text in texts.items() if BY_NAME.search(text)] == []


@each_page
def test_greek_is_set_as_mathematics(page):
    blocks = [block for outer in parse(source(page)) for block in outer.walk()]
    prose = [b.argument if b.children else b.text for b in blocks if b.kind not in VERBATIM]
    assert re.findall(r".{0,20}[Α-ω].{0,20}", re.sub(r"`[^`]*`", "", "\n".join(prose))) == []


def test_every_chapter_has_questions_whose_answers_cannot_be_guessed():
    places, longest = [], []
    for page in (page for page in Edition(ROOT).outline.pages.values() if page.number):
        blocks = [block for cell in page.cells for block in cell.blocks]
        questions = [parts_of(block)[1] for block in blocks if block.kind == "{question}"]
        assert len(questions) in (4, 5), page.name
        for choices in questions:
            right = [reason.startswith(RIGHT) for _, reason in choices].index(True)
            lengths = [len(choice) for choice, _ in choices]
            places.append(right)
            longest.append(lengths.pop(right) > max(lengths))
    assert max(map(places.count, places)) < 0.4 * len(places) and sum(longest) < 0.4 * len(places)
