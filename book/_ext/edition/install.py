"""The first cell of a notebook, which installs the package where it is missing."""

from repository import Repository

from rsbook import __version__

WHEEL = f"rsbook-{__version__}-py3-none-any.whl"
ARCHIVE = "rsbook-notebooks.zip"
# The files at the top of the site, by the names that the role {site-file} takes.
SITE_FILES = {"wheel": WHEEL, "notebooks": ARCHIVE}
# They have no versions, so pip leaves alone those that are there. Colab works only with its own.
OTHERS = ["cloudpickle", "ipywidgets", "openpyxl", "simpy"]

_CODE = """\
import importlib.util

# A folder that is merely called rsbook has no origin.
if not getattr(importlib.util.find_spec("rsbook"), "origin", None):
    import os
    import subprocess
    import sys

    # Never install it by name: a package called rsbook on an index is not this book's.
    wheel, address = {wheel!r}, {address!r}
    advice = (
        "This notebook needs the book's package. Download it from 'Run it yourself' on the "
        f"book's front page, put the file {{wheel}} in this notebook's folder (in Colab, "
        "upload it), and run this cell again."
    )
    source = os.path.abspath(wheel) if os.path.exists(wheel) else address
    if not source:
        raise ModuleNotFoundError(advice)
    command = [sys.executable, "-m", "pip", "install", source]
    command += {others}
    pip = subprocess.run(command, capture_output=True, text=True)
    if pip.returncode:
        hint = advice if source == address else ""
        raise RuntimeError(f"pip could not install {{source}}:\\n{{pip.stderr}}\\n{{hint}}")
    importlib.invalidate_caches()"""


def install_code(repository: Repository | None = None, site: str = "") -> str:
    """Return code that tries a wheel beside the notebook, else the site's, else the repository."""
    address = f"{site}/{WHEEL}" if site else repository.archive if repository else None
    return _CODE.format(wheel=WHEEL, address=address, others=OTHERS)
