"""Offer each page in the reader's edition: as a download and, given a repository, by buttons."""

from pathlib import Path
from typing import Any

from edition.notebook import CONTENTS
from repository import find_repository
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError


def _configure(app: Sphinx, config: Config) -> None:
    try:
        repository = find_repository(Path(app.srcdir))
    except ValueError as error:
        raise ConfigError(str(error)) from None
    options = config.html_theme_options
    # The theme's own buttons would open the authors' source.
    hub = options["launch_buttons"].get("binderhub_url") or "https://mybinder.org"
    options["launch_buttons"] = {}
    if repository:
        options["repository_url"], options["repository_branch"] = repository.url, repository.branch
        options["use_repository_button"] = True
    vars(app)["book_launch"] = repository, hub


def _link_notebook(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    if "kernelspec" in app.env.metadata.get(page, {}):
        context["ipynb_source"] = f"{page}.ipynb"


def _add_buttons(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    repository, hub = vars(app)["book_launch"]
    if repository is None or "ipynb_source" not in context:
        return
    name = Path(page).name
    binder = repository.binder(hub, CONTENTS if page == app.config.root_doc else name)
    links = {"Binder": (binder, "svg"), "Colab": (repository.colab(name), "png")}
    buttons = [
        {
            "type": "link",
            "text": service,
            "tooltip": f"Launch on {service}",
            "icon": f"_static/images/logo_{service.lower()}.{suffix}",
            "url": url,
        }
        for service, (url, suffix) in links.items()
        if url
    ]
    rocket = {"type": "group", "tooltip": "Open as a live notebook", "icon": "fas fa-rocket"}
    context["header_buttons"].insert(0, rocket | {"buttons": buttons, "label": "launch-buttons"})


def setup(app: Sphinx) -> dict[str, Any]:
    """Connect the hooks around the theme's own, which run at priority 501."""
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _link_notebook, priority=400)
    app.connect("html-page-context", _add_buttons, priority=600)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
