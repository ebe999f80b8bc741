"""Put on the site what a reader can take away: each notebook, the wheel, and an archive of both."""

import os
import zipfile
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from edition.colab import for_colab
from edition.install import ARCHIVE, SITE_FILES, WHEEL
from edition.notebook import CONTENTS, Edition
from edition.syntax import EditionError
from hatchling.builders.wheel import WheelBuilder
from repository import find_repository
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import ReferenceRole

logger = logging.getLogger(__name__)


class SiteFile(ReferenceRole):
    """A link to one of ``SITE_FILES``. Sphinx's own role needs a file that is there already."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        """Return the link."""
        address = "../" * self.env.docname.count("/") + SITE_FILES[self.target]
        return [nodes.reference(self.rawtext, self.title, refuri=address)], []


def _notebooks(edition: Edition, only: str) -> dict[str, nbformat.NotebookNode]:
    return {name: edition.notebook(name) for name in ([only] if only else edition.names())}


def _save(notebooks: dict[str, nbformat.NotebookNode], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, notebook in notebooks.items():
        # The edition has validated it, which is most of the work of nbformat.write.
        (folder / f"{name}.ipynb").write_text(nbformat.v4.writes(notebook), encoding="utf-8")


def _write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    root, html = Path(app.srcdir), Path(app.outdir)
    only, site = Path(os.environ.get("RSBOOK_ONLY", "")).name, os.environ.get("RSBOOK_SITE", "")
    repository = find_repository(root)
    try:
        edition = Edition(root, repository, site, draft=only)
        singly = _notebooks(edition, only)
    except EditionError as problem:
        logger.warning("the reader's edition: %s", problem)
        # Sphinx has settled its exit status by now.
        app.statuscode = 1
        return
    _save(singly, html / "_sources" / "book")
    if only:
        return
    if repository and repository.colab(CONTENTS):
        _save({name: for_colab(n, repository) for name, n in singly.items()}, html.parent / "colab")

    (wheel,) = WheelBuilder(str(root)).build(directory=str(html), versions=["standard"])
    together = {name: edition.notebook(name, alone=False) for name in singly} if site else singly
    with zipfile.ZipFile(html / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(wheel, f"notebooks/{WHEEL}")
        for name, notebook in together.items():
            archive.writestr(f"notebooks/{name}.ipynb", nbformat.v4.writes(notebook))


def setup(app: Sphinx) -> dict[str, Any]:
    """Add the role and the hook."""
    app.add_role("site-file", SiteFile())
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
