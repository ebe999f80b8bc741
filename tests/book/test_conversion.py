"""The edition's generator, on small books."""

import re
import subprocess
import sys
import textwrap

import nbformat
import pytest
from edition import names
from edition.colab import for_colab
from edition.folder import write_folder
from edition.install import WHEEL, install_code
from edition.notebook import Edition
from edition.syntax import EditionError
from excerpts import definition_in, without_docstring
from lint_cells import findings
from repository import Repository
from support import ROOT
from try_edition import change_settings, rebound, whole

CONTENTS = """
root: book/index
parts: [{caption: Part, numbered: 2, chapters: [{file: book/one}, {file: book/two}]}]
"""
ONE = "# One\n\n(start)=\n## Start\n\n$$\nx = 1\n$$ (first)\n"
QUESTION = "```{question}\nHow many?\n\nOne\n: %s Few.\n\nTwo\n: %s More.\n```"
WORKS = r"""
@book{pair, author={M{\"u}ller, A. and Bee, B.}, title={Two}, publisher={P}, year={2001}}
@book{many, author={Cee, C. and others}, title={Many}, publisher={P}, year={2002}}
"""


@pytest.fixture
def book(tmp_path):
    """Return a function that makes the edition of a book whose second chapter is given."""
    (tmp_path / "book").mkdir()
    (tmp_path / "_toc.yml").write_text(CONTENTS)
    for name, text in {"index.md": "# Book", "one.md": ONE, "references.bib": WORKS}.items():
        (tmp_path / "book" / name).write_text(text)

    def edition(text, **options):
        (tmp_path / "book" / "two.md").write_text(f"# Two\n\n{text}\n")
        return Edition(tmp_path, **options)

    return edition


def cell(code, tag=""):
    return f"```{{code-cell}} ipython3\n:tags: [{tag}]\n\n{code}\n```\n"


@pytest.mark.parametrize(
    ("myst", "plain"),
    [
        ("{doc}`one`", "[One](one.ipynb)"),
        ("{ref}`start`", "[Start](one.ipynb#cell-id=start)"),
        ("{numref}`§%s\n<start>`", "[§1.1](one.ipynb#cell-id=start)"),
        ("{eq}`first`", "[(1.1)](one.ipynb#cell-id=start)"),
        ("{cite:t}`pair`", "Müller and Bee ([2001]("),
        ("{cite:p}`many`", "(Cee *et al.*, [2002]("),
        ("{cite:p}`pair`", "- A. Müller and B. Bee. Two. P, 2001."),
        ("{numref}`t`\n\n| a |\n|--|\n\n```{table-caption} t\nOne.\n```", "[Table 2.1](#cell-id="),
        ("```{figure-caption}\n$x$\nup.\n```", "**Figure 2.1.** $x$ up."),
        (QUESTION % ("No.", "Right."), "**(a)** One\n\n**(b)** Two\n\n<details"),
        (QUESTION % ("No.", "Right."), "**(a)** No. Few.\n\n**(b)** Right. More.\n\n</details>"),
        (r"\$5, `$x`", r"<span>\$</span>5, `$x`"),
        ("| a |\n|--:|\n| $\\|x\\|$ |", "| a |\n| --: |\n| $\\vert x\\vert$ |"),
        (
            "```{prf:algorithm} Mine\n:label: box\n\n1. Set\n\n   $$\n   a\n   = b\n   $$ (e)\n```",
            "> **Algorithm 2.1 (Mine)**\n>\n> 1. Set\n>\n>    $$a = b \\tag{2.1}$$",
        ),
        (
            "````{admonition} Try this\n1. Why?\n\n   ```{dropdown} Answer\n   So.\n   ```\n````",
            "\n>    <summary><b>Answer</b></summary>\n>\n>    So.\n>\n>    </details>",
        ),
    ],
)
def test_myst_becomes_plain_markdown(book, myst, plain):
    assert plain in "\n".join(c.source for c in book(myst).notebook("two").cells)


def test_a_download_links_to_the_site(book):
    notebook = book("{eq}`first`", site="https://example.org/b/").notebook("two")
    assert "(https://example.org/b/book/one.html#equation-first)" in notebook.cells[0].source


def test_a_notebook_in_the_archive_links_to_the_others_and_knows_the_sites_wheel(book):
    repository = Repository("https://github.com/a/b", "main")
    edition = book("{doc}`one`\n" + cell("1"), site="https://example.org/b/", repository=repository)
    install, _, text, _ = edition.notebook("two", alone=False).cells
    assert f"'https://example.org/b/{WHEEL}'" in install.source and "(one.ipynb)" in text.source


def test_colabs_links_scroll_to_a_cell(book):
    notebook = book("(here)=\n## Here\n\n{ref}`here`, {ref}`start`, {doc}`one`").notebook("two")
    cells = for_colab(notebook, Repository("https://github.com/a/b", "main")).cells
    one = "https://colab.research.google.com/github/a/b/blob/notebooks/one.ipynb"
    assert (
        f"[Here](#scrollTo=here), [Start]({one}#scrollTo=start), [One]({one})" in cells[-1].source
    )
    assert cells[-1].metadata.id == "here" and "scrollTo" not in notebook.cells[-1].source


@pytest.mark.parametrize(
    ("myst", "words"),
    [
        ("```{figure} a.png\n```", "cannot convert {figure}"),
        ("{glue}`a`", "cannot convert the role {glue}"),
        ("a[^1]", "cannot convert [^1]"),
        ("[a](one.md)", "cannot convert ](one.md)"),
        ("{ref}`nowhere`", "nothing has the label nowhere"),
        ("{cite:t}`nobody`", "nobody is not in references.bib"),
        ("```{literalinclude} one.md\n:lines: 1\n```", "with :lines:"),
        ("```{solution-start} start\n```", "no {solution-end}"),
        ("```{figure-caption}\nOne.\n\nTwo.\n```", "one paragraph"),
        ("```{question}\nWhy?\n```", "a definition list"),
        (QUESTION % ("No.", "No."), 'one explanation must start "Right."'),
        (QUESTION % ("Right.", "Right."), 'one explanation must start "Right."'),
        (QUESTION % ("Right.", "Never."), 'each of the rest "No."'),
        (QUESTION % ("Right. So.\n\n  And", "No."), "one paragraph of explanation"),
        (cell("1", "raises-exception"), "tagged raises-exception"),
        (cell("%time 1"), "not plain Python"),
    ],
)
def test_what_cannot_be_converted_is_refused_with_its_line(book, myst, words):
    with pytest.raises(EditionError) as refusal:
        book(myst).notebook("two")
    assert str(refusal.value).startswith("book/two.md:3: ") and words in str(refusal.value)


def test_an_explorers_cell_is_the_pages_and_follows_the_cells_above(book):
    cells = [
        cell("log = []\ndef explore(draw): log.append(draw())"),
        cell("seed = 1", "settings"),
        cell("def draw(): return seed * scale\nscale = 2"),
        cell("slow = 1"),
        cell("scale += 1"),
        cell("explore(draw)"),
    ]
    notebook = book("\n".join(cells)).notebook("two")
    change_settings(notebook, seed=5)
    exec("\n".join(whole(notebook)), kernel := {})
    assert kernel["log"] == [15]
    note, explorer = notebook.cells[-2:]
    assert "Run All Cells" in note.source and explorer.source == "explore(draw)"
    with pytest.raises(ValueError, match="alpha is not in a cell tagged settings"):
        change_settings(notebook, alpha=0.05)
    assert rebound(notebook) == set()
    assert rebound(book("\n".join([*cells, cell("scale = slow = 0")])).notebook("two")) == {"scale"}


@pytest.mark.parametrize(
    ("earlier", "wanted"),
    [
        ("x = 1\nx = 2\ny = 3", [1]),
        ("a = 1\nx = [a for _ in 'b']\na = 2", [0, 1]),
        ("x = {}\nfor i in 'a': x[i] = 1\ni = 0\nx.update(b=2)\nprint(x)", [0, 1, 3]),
        ("a = 1\ndef f(): return a\nx = f()\nb = 2", [0, 1, 2]),
        ("a = 1\ndef x(b): return a + b\nb = 2\na = 3", [1, 3]),
        ("i = 5\nfor i in range(2): x = i", [1]),
        ("import m\nm.plot()\nx = m.a", [0, 2]),
        ("g = np.random.default_rng(1)\ny = g.normal()\nx = g.normal()", [0, 1, 2]),
    ],
)
def test_only_the_statements_that_matter_are_needed(earlier, wanted):
    statements = names.statements(earlier)
    assert names.needed(names.statements("use(x)"), statements) == [statements[i] for i in wanted]


def test_a_solution_names_the_solution_that_it_builds_on(book):
    text = "".join(
        f"```{{exercise}}\n:label: {label}\nAsk.\n```\n```{{solution-start}} {label}\n```\n"
        f"{cell(code)}```{{solution-end}}\n```\n"
        for label, code in {"a": "x = 1", "b": "y = 2", "c": "print(x)"}.items()
    )
    notebook = book(text).notebook("two")
    assert "after the code that solves Exercise 2.1.*" in notebook.cells[-1].source
    assert [c.source for c in notebook.cells[-2:-1]] == ["# Your work on Exercise 2.3\n"]


def test_a_readers_edits_survive_and_other_notebooks_follow_the_book(book, tmp_path):
    folder = tmp_path / "notebooks"
    two = folder / "two.ipynb"
    write_folder(book("Old."), folder)
    ran = nbformat.read(two, 4)
    ran.metadata.language_info.version = "3"
    nbformat.write(ran, two)
    assert write_folder(book("New."), folder) == [] and "New." in two.read_text()

    two.write_text(mine := two.read_text().replace("New.", "Mine."))
    (folder / "index.ipynb").write_text("{")
    (folder / "one.ipynb").unlink()
    assert write_folder(book("New."), folder) == [folder / "index.ipynb"]
    assert write_folder(book("Newer."), folder) == [folder / "index.ipynb", two]
    assert two.read_text() == mine and (folder / "index.ipynb").read_text() == "{"
    assert (folder / "one.ipynb").exists()


def test_ruff_reports_a_cells_faults_at_the_pages_lines(tmp_path):
    options = "```{code-cell} ipython3\n---\ntags: [hide-input]\n---\n\n\nx = 1\nx + y\n\n```\n"
    solution = f"````{{solution}} a\n:class: dropdown\n\n{cell('print(x, z)')}````\n"
    text = f"# Page\n\n{cell('import os')}\nWords.\n\n{options}\n{solution}"
    (tmp_path / "page.md").write_text(text)
    found = [re.match(r"book/page.md:(\d+):\d+: (\w+)", f) for f in findings(tmp_path / "page.md")]
    shown = [(text.splitlines()[int(match[1]) - 1], match[2]) for match in found]
    assert shown == [("import os", "F401"), ("x + y", "F821"), ("print(x, z)", "F821")]


def test_an_excerpt_loses_only_its_docstring():
    method = '@d\ndef f(\n    x):\n    """{x}\n    """\n\n    # 1\n    g()\n'
    excerpt = definition_in("class A:\n" + textwrap.indent(method, "    "), "A.f")
    assert without_docstring(excerpt) == "@d\ndef f(\n    x):\n    # 1\n    g()\n"


@pytest.mark.parametrize("repository", [None, Repository("https://github.com/a/b", "main")])
def test_the_first_cell_does_nothing_where_the_package_is(repository, monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    exec(install_code(repository), kernel := {})
    assert set(kernel) == {"__builtins__", "importlib"}


def test_with_no_address_the_first_cell_says_how_to_install(tmp_path):
    (tmp_path / "rsbook").mkdir()
    command = [sys.executable, "-S", "-E", "-c", install_code(None)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode and f"put the file {WHEEL} in this" in done.stderr


def test_colabs_branch_gets_the_notebooks_and_keeps_its_history(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.invalid", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    git("init", "-q", "--bare", "remote")
    git("init", "-q")
    git("commit", "-q", "--allow-empty", "-m", "Start")
    git("remote", "add", "origin", str(tmp_path / "remote"))
    for text in ("1", "2", "2"):
        (tmp_path / "a.ipynb").write_text(text)
        subprocess.run(["bash", ROOT / ".github/publish-notebooks", "."], cwd=tmp_path, check=True)
    branch, file = Repository("https://github.com/a/b", "main").colab("a").split("/")[-2:]
    assert git("-C", "remote", "show", f"{branch}:{file}") == ["2"]
    assert git("-C", "remote", "rev-list", "--count", branch) == ["2"]
