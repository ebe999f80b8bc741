"""Parse a MyST page into a tree of blocks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.deflist import deflist_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

PARSER = (
    MarkdownIt("commonmark")
    .enable("table")
    .use(front_matter_plugin)
    .use(myst_block_plugin)
    .use(myst_role_plugin)
    .use(dollarmath_plugin)
    .use(amsmath_plugin)
    .use(deflist_plugin)
    .use(colon_fence_plugin)
)
# Directives whose body is not Markdown.
VERBATIM = {"{code-cell}", "{code-block}", "{code}", "{math}", "{eval-rst}"}
_SILENT = {"front_matter", "myst_line_comment", "myst_block_break"}


class EditionError(ValueError):
    """A page has something that the reader's edition cannot express."""


@dataclass
class Block:
    """A piece of a page. Its kind is markdown-it's name, or a directive's name in braces."""

    kind: str
    line: int
    text: str = ""
    argument: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    children: list["Block"] = field(default_factory=list)
    number: str = ""
    text_line: int = 0  # where a directive's text starts, after its options

    @property
    def tags(self) -> list[str]:
        """A code cell's tags."""
        return self.options.get("tags", [])

    def walk(self) -> Iterator["Block"]:
        """Yield this block and all inside it, in reading order."""
        yield self
        for child in self.children:
            yield from child.walk()


def parse(text: str, first_line: int = 1) -> list[Block]:
    """Return the blocks of some MyST."""
    return _blocks(SyntaxTreeNode(PARSER.parse(text)), first_line)


def _blocks(parent: SyntaxTreeNode, first_line: int) -> list[Block]:
    return [_block(node, first_line) for node in parent.children if node.type not in _SILENT]


def _block(node: SyntaxTreeNode, first_line: int) -> Block:
    line = first_line + (node.map[0] if node.map else 0)
    if node.type in ("fence", "colon_fence") and node.info.strip().startswith("{"):
        return _directive(node.info.strip(), node.content, line)
    if node.type == "math_block_label":
        return Block("{math}", line, node.content, options={"label": node.info})
    if node.type == "math_block":
        return Block("{math}", line, node.content)
    block = Block(node.type, line, argument=node.info, options=dict(node.attrs))
    if node.type == "heading":
        block.options["level"] = int(node.tag[1])
    if node.children and node.children[0].type == "inline":
        block.text, block.options["tight"] = node.children[0].content, node.hidden
    elif node.children:
        block.children = _blocks(node, first_line)
    else:
        block.text = node.content
    return block


def _directive(info: str, body: str, line: int) -> Block:
    kind, _, argument = info.partition(" ")
    head = re.match(r"---\n(.*?\n)---\n", body, re.DOTALL) or re.match(r"((?::\w.*\n)*)", body)
    assert head
    options: dict[str, Any] = {}
    if head[0].startswith("---"):
        options = yaml.safe_load(head[1]) or {}
    else:
        for name, value in re.findall(r"^:([^:]+):(.*)", head[1], re.MULTILINE):
            options[name] = yaml.safe_load(value) if kind == "{code-cell}" else value.strip()
    block = Block(kind, line, body[head.end() :].strip("\n"), argument.strip(), options)
    block.text_line = line + 1 + body.count("\n") - body[head.end() :].lstrip("\n").count("\n")
    if kind.endswith("-caption}") and block.argument:
        options["label"] = block.argument
    if kind == "{glossary}":
        for term, meaning in re.findall(r"^(\S.*)\n((?: .*\n?|\n)*)", block.text, re.MULTILINE):
            inside = parse(re.sub(r"(?m)^ +", "", meaning), line)
            block.children += [Block("dt", line, term), Block("dd", line, children=inside)]
    elif kind not in VERBATIM:
        block.children = parse(body[head.end() :], line + 1 + head[0].count("\n"))
    return block
