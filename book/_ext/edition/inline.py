"""Turn a line of MyST into ordinary Markdown, with its references resolved."""

import re

from edition.citations import Bibliography
from edition.install import SITE_FILES
from edition.outline import Outline, Target
from edition.syntax import EditionError

_PIECE = re.compile(
    r"\{(?P<role>[\w:+-]+)\}(?P<ticks>`+)(?P<content>.+?)(?P=ticks)"
    r"|(?P<code>`+).+?(?P=code)"
    r"|(?P<dollar>\\\$)"
    r"|(?P<hard_break>\\\n|  +\n)"
    r"|\\."
    r"|\$(?P<maths>(?:\\.|[^$\\])+)\$"
    r"|(?P<lone>\$)"
    # Footnotes, images and links to a file or label mean nothing outside the book's folder.
    r"|(?P<unknown>\[\^\w+\]|\]\((?!https?:|mailto:)[^)]*\)|<(?:project|path|inv):[^>]*>)",
    re.DOTALL,
)
_PYTHON = {"class", "func", "meth", "attr", "mod", "exc", "data", "obj"}


def anchor(cell: str) -> str:
    """Return the fragment by which JupyterLab finds a cell."""
    return f"cell-id={cell}"


class Inline:
    """The converter for one page, which remembers the works that the page cites.

    Links to other pages go to the ``site`` if it is given, and otherwise to the next notebook.
    """

    def __init__(self, outline: Outline, works: Bibliography, page: str, site: str) -> None:
        self.outline, self.works, self.page, self.site = outline, works, page, site
        self.cited: set[str] = set()
        self.references = f"{page}--references"

    def __call__(self, text: str) -> str:
        """Return ``text`` on one line, since a line break inside a formula breaks it in a box."""
        return re.sub(r"\s*\n\s*", " ", _PIECE.sub(self._piece, text))

    def _piece(self, match: re.Match[str]) -> str:
        if match["role"]:
            return self._role(match["role"], " ".join(match["content"].split()))
        if match["dollar"] or match["lone"]:
            # JupyterLab would take the text between two bare dollar signs for a formula.
            return r"<span>\$</span>"
        if match["hard_break"]:
            return "<br>"
        if match["maths"]:
            # VS Code sees no formula in $i$th unless something parts it from the letters.
            beside = match.string[: match.start()][-1:], match.string[match.end() :][:1]
            left, right = ("\N{WORD JOINER}" * letter.isalnum() for letter in beside)
            return f"{left}${match['maths'].strip()}${right}"
        if match["unknown"]:
            raise EditionError(f"cannot convert {match[0]}; link with {{doc}} or {{ref}}")
        return match[0]

    def _role(self, role: str, content: str) -> str:
        if role in ("cite:t", "cite:p"):
            return self._citation(role, content)
        if role in ("sub", "sup", "kbd"):
            return f"<{role}>{content}</{role}>"
        if role == "math":
            return f"${content}$"
        titled = re.fullmatch(r"(.*?) ?<([^<>]+)>", content)
        text, label = titled.groups() if titled else ("", content)
        if role.removeprefix("py:") in _PYTHON:
            name = label.rpartition(".")[2] if label.startswith("~") else label
            return f"[`{text or name}`]({self.address('reference')})"
        if role == "site-file":
            return f"[{text}]({self.site}/{SITE_FILES[label]})" if self.site else text
        if role == "doc":
            if label not in self.outline.pages:
                raise EditionError(f"there is no page {label}")
            return f"[{self(text or self.outline.pages[label].title)}]({self.address(label)})"
        if role not in ("ref", "prf:ref", "numref", "eq", "term"):
            raise EditionError(f"cannot convert the role {{{role}}}")
        target = self.target(f"term {label}" if role == "term" else label)
        if role == "eq":
            text = f"({target.number})"
        elif role == "numref":
            text = re.sub(r"%s|\{number\}", target.number, text or f"{target.name or 'Section'} %s")
            text = text.replace("{name}", target.title)
        elif role == "term":
            text = text or label
        elif target.number and target.name:
            text = text or f"{target.name} {target.number}"
        text = text or target.title
        return f"[{self(text)}]({self.address(target.page, target)})"

    def target(self, label: str) -> Target:
        """Return what a label leads to."""
        if label.lower() not in self.outline.targets:
            raise EditionError(f"nothing has the label {label}")
        return self.outline.targets[label.lower()]

    def address(self, page: str, target: Target | None = None) -> str:
        """Return the link to a page, or to a place on it."""
        if self.site and not (target and page == self.page):
            return f"{self.site}/book/{page}.html" + (f"#{target.anchor}" if target else "")
        if target is None:
            return f"{page}.ipynb"
        return ("" if page == self.page else f"{page}.ipynb") + f"#{anchor(target.cell)}"

    def _citation(self, role: str, content: str) -> str:
        if "{" in content:
            raise EditionError("put the words around a citation outside its role")
        keys = [key.strip() for key in content.split(",")]
        self.cited.update(keys)
        form = "{} ([{}](#{}))" if role == "cite:t" else "{}, [{}](#{})"
        listing = anchor(self.references)
        cited = [form.format(*self.works.authors_and_year(key), listing) for key in keys]
        return ", ".join(cited) if role == "cite:t" else f"({'; '.join(cited)})"
