"""Adapt a notebook to Colab, which has its own form of link to a cell."""

import copy
import re

from nbformat import NotebookNode
from repository import Repository

_LINK = re.compile(r"\]\((?:([\w-]+)\.ipynb)?(?:#cell-id=([\w-]+))?\)")


def for_colab(notebook: NotebookNode, repository: Repository) -> NotebookNode:
    """Return a copy whose links to cells, and to the other notebooks, are Colab's."""

    def link(match: re.Match[str]) -> str:
        page, cell = match.groups()
        return f"]({repository.colab(page) if page else ''}{f'#scrollTo={cell}' if cell else ''})"

    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        # Colab has always kept a cell's id here.
        cell.metadata["id"] = cell.id
        if cell.cell_type == "markdown":
            cell.source = _LINK.sub(link, cell.source)
    return notebook
