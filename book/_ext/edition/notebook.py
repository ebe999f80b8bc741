"""Assemble a page's notebook, and the contents notebook."""

import re
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode, v4, validate
from repository import Repository

from edition import names
from edition.citations import Bibliography
from edition.inline import Inline, anchor
from edition.install import install_code
from edition.outline import EXERCISES, Cell, Outline, Page
from edition.prose import Prose, fenced, folded
from edition.syntax import Block, EditionError

CONTENTS = "contents"
SETTINGS_NOTE = (
    "The text describes the results for the original values of these settings. "
    "Change any of them and run all the cells again to see what else can happen."
)
EXPLORER_NOTE = (
    "The explorer needs the cells above it. To start it, or to start it again in a saved "
    "notebook, choose **Run ▸ Run All Cells** (in Colab, **Runtime ▸ Run all**)."
)
BINDER_NOTE = (
    "Binder stops after 10 idle minutes, even with the tab open, and your changes there are then "
    "lost. Download any notebook that you want to keep."
)
_FOLDED = {"hide-input", "hide-cell", "remove-input"}
_TAGS = {"settings", "remove-cell", "hide-output", "remove-output", "output-first", *_FOLDED}
# The functions of rsbook.explore that put up an explorer.
_EXPLORER = re.compile(r"^(?:\w+ = )?(?:explore|play)\w*\(", re.MULTILINE)
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def _text(cell_id: str, source: str, *tags: str) -> NotebookNode:
    return v4.new_markdown_cell(source, id=cell_id, metadata={"tags": list(tags)} if tags else {})


def _code(cell_id: str, source: str, *tags: str, fold: str = "") -> NotebookNode:
    """Return a code cell; with ``fold``, one that shows only that title."""
    metadata: dict[str, object] = {"tags": list(tags)} if tags else {}
    if fold:
        # JupyterLab reads the first key, and Colab the second and the comment. VS Code folds none.
        metadata |= {"jupyter": {"source_hidden": True}, "cellView": "form"}
        source = f"# @title {fold}\n{source}"
    return v4.new_code_cell(source, id=cell_id, metadata=metadata)


def _notebook(cells: list[NotebookNode]) -> NotebookNode:
    # Only JupyterLab finds a cell by its id. Other programs need an anchor of the same name.
    linked = set(re.findall(r"\]\(#cell-id=([\w-]+)\)", "\n".join(c.source for c in cells)))
    for cell in cells:
        if cell.id in linked and cell.cell_type == "markdown":
            name = anchor(cell.id)
            cell.source = f'<a name="{name}" id="{name}"></a>\n\n{cell.source}'
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    notebook = v4.new_notebook(cells=cells, metadata=metadata)
    validate(notebook)
    return notebook


class _Chapter:
    """The cells of one notebook, as they are gathered."""

    def __init__(self, page: Page, prose: Prose, install: str) -> None:
        self.page, self.prose = page, prose
        self.cells: list[NotebookNode] = []
        self._run: list[names.Statement] = []
        self._solved: list[tuple[str, list[names.Statement]]] = []
        self._explorers: dict[str, str] = {}
        self._after_settings = 0
        self._heading = page.title
        self._exercise: tuple[str, str] | None = None

        kept = [cell for cell in page.cells if "remove-cell" not in cell.blocks[-1].tags]
        if any(cell.blocks[-1].kind == "{code-cell}" for cell in kept):
            self.cells.append(_code("install", install, fold="Install rsbook, if it is missing"))
        waiting = iter(kept)
        for cell in waiting:
            block = cell.blocks[-1]
            if block.kind == "{solution-start}":
                inside = []
                while (inner := next(waiting, None)) and inner.blocks[-1].kind != "{solution-end}":
                    inside += inner.blocks
                if inner is None:
                    raise self._fault(block, "this solution has no {solution-end}")
                self._add_solution(cell, inside)
            elif block.kind == "{solution}":
                self._add_solution(cell, block.children)
            elif block.kind == "{code-cell}":
                self._add_code(cell, block)
            elif block.kind != "{exercise-end}":
                self._add_text(cell)
        self._finish()

    def _fault(self, block: Block, problem: str) -> EditionError:
        return EditionError(f"book/{self.page.name}.md:{block.line}: {problem}")

    def _statements(self, block: Block) -> list[names.Statement]:
        if unknown := set(block.tags) - _TAGS:
            raise self._fault(block, f"cannot convert a cell tagged {min(unknown)}")
        try:
            return names.statements(block.text)
        except SyntaxError as error:
            raise self._fault(block, f"this cell is not plain Python: {error.msg}") from None

    def _add_text(self, cell: Cell) -> None:
        for block in cell.blocks:
            if block.kind == "heading":
                self._add_room_to_work()
                self._heading = block.text
            elif block.kind in EXERCISES:
                self._add_room_to_work()
                self._exercise = (cell.id, block.number)
        if source := self.prose(cell.blocks):
            self.cells.append(_text(cell.id, source))

    def _add_room_to_work(self) -> None:
        if self._exercise:
            cell_id, number = self._exercise
            invitation = f"# Your work on Exercise {number}\n"
            self.cells.append(_code(f"{cell_id}-work", invitation, "work"))
            self._exercise = None

    def _add_code(self, cell: Cell, block: Block) -> None:
        code, source = self._statements(block), block.text
        tags, title = sorted({"settings"}.intersection(block.tags)), "Code"
        if _EXPLORER.search(source):
            tags.append("explorer")
            title = "The explorer"
            self.cells.append(_text(f"{cell.id}-note", EXPLORER_NOTE))
            link = f"[{self.prose.inline(self._heading)}](#{anchor(self.cells[-1].id)})"
            self._explorers.setdefault(self._heading, link)
        elif "image" in block.options.get("mystnb", {}):
            title = "Code for the figure"
        fold = title if _FOLDED.intersection(block.tags) else ""
        self.cells.append(_code(cell.id, source, *tags, fold=fold))
        self._run += code
        if "settings" in tags:
            self._after_settings = len(self.cells)

    def _add_solution(self, cell: Cell, blocks: list[Block]) -> None:
        """Fold a solution whole. As cells, its code would show in some programs and in Run All."""
        self._add_room_to_work()
        opening = cell.blocks[-1]
        try:
            exercise = f"Exercise {self.prose.inline.target(opening.argument).number}"
        except EditionError as error:
            raise self._fault(opening, str(error)) from None
        parts, code = [], []
        for block in blocks:
            if block.kind == "{code-cell}":
                code += self._statements(block)
                parts.append(fenced(block.text))
            else:
                parts.append(self.prose([block]))
        if code:
            used = names.needed(code, [*self._run, *(s for _, of in self._solved for s in of)])
            used = [s for s in used if not s.binds <= names.bound(self._run) or not s.imports]
            first = [name for name, of in self._solved if set(of) & set(used)]
            also = f", after the code that solves {' and '.join(first)}" if first else ""
            parts.append(f"*To run this code, copy it into the cell above{also}.*")
            self._solved.append((exercise, code))
        body = "\n\n".join(filter(None, parts))
        self.cells.append(_text(cell.id, folded(f"Solution to {exercise}", body), "solution"))

    def _finish(self) -> None:
        self._add_room_to_work()
        if self._run:
            notes = [SETTINGS_NOTE] if self._after_settings else []
            if self._explorers:
                places = " and ".join(self._explorers.values())
                notes.append(f"**To use the explorers**, run all the cells, and go to {places}.")
            text = "\n\n".join([*notes, BINDER_NOTE])
            self.cells.insert(self._after_settings or 1, _text("how-to-use", text))
        if cited := self.prose.inline.cited:
            listing = self.prose.inline.works.listing(cited)
            self.cells.append(_text(self.prose.inline.references, f"## References\n\n{listing}"))


class Edition:
    """The notebooks of the book in ``root``.

    They install the package from the ``site``, or failing that from the ``repository``.
    """

    def __init__(
        self, root: Path, repository: Repository | None = None, site: str = "", draft: str = ""
    ) -> None:
        self.outline = Outline(root, draft)
        self._works = Bibliography(root / "book" / "references.bib")
        self._site = site.rstrip("/")
        self._install = install_code(repository, self._site)

    def names(self) -> list[str]:
        """Return the name of every notebook."""
        return [CONTENTS, *self.outline.pages]

    def notebook(self, name: str, *, alone: bool = True) -> NotebookNode:
        """Return one notebook, unexecuted. If it is ``alone``, it links to the site's pages."""
        inline = Inline(self.outline, self._works, name, self._site if alone else "")
        if name == CONTENTS:
            return self._contents(inline)
        page = self.outline.pages[name]
        return _notebook(_Chapter(page, Prose(inline), self._install).cells)

    def _contents(self, inline: Inline) -> NotebookNode:
        front, *pages = self.outline.pages.values()
        parts = [
            f"# {inline(front.title)}",
            "Open a chapter and choose **Run ▸ Run All Cells**, or run one cell at a time with "
            "Shift+Enter. These notebooks are your own copies, so change what you like.",
            BINDER_NOTE,
            f"[About this book]({inline.address(front.name)})",
        ]
        for caption, group in groupby(pages, key=lambda page: page.part):
            lines = [
                f"{page.number + '.' if page.number else '-'} {page.letter and page.letter + '. '}"
                f"[{inline(page.title)}]({inline.address(page.name)})"
                for page in group
            ]
            parts += [f"**{caption}**", "\n".join(lines)]
        return _notebook([_text(CONTENTS, "\n\n".join(parts))])
