"""Imports point one way, as docs/architecture.md describes."""

import ast
import graphlib

import pytest
from support import ROOT

# A part of the package may import only from the rows above its own.
LAYERS = [
    {"_works"},
    {"_checks", "_cited", "_later", "_numeric", "_progress", "_text", "_tuple_names"},
    {"cautions"},
    {"tables"},
    {"constants", "results", "sampling", "tutorials"},
    {"comparisons", "files", "interactive", "models", "output"},
    {"selection"},
    {"_evaluate"},
    {"plots"},
    {"cli", "explore"},
    {"__main__"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / "rsbook").rglob("*.py"))
}


def imported(path):
    """Yield the dotted name of everything that a file imports, even inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def part(name):
    return name.split(".")[1]


@pytest.fixture(scope="module")
def imports():
    return [
        (module, name) for module in FILES.keys() - {"rsbook"} for name in imported(FILES[module])
    ]


@pytest.fixture(scope="module")
def inside(imports):
    return [(module, name) for module, name in imports if name.split(".")[0] == "rsbook"]


def test_every_part_has_a_layer():
    assert {part(module) for module in FILES.keys() - {"rsbook"}} == DEPTH.keys()


def test_imports_point_one_way(inside):
    def allowed(module, name):
        if name == "rsbook":
            return part(module) == "cli"
        return part(name) == part(module) or DEPTH[part(name)] < DEPTH[part(module)]

    assert [pair for pair in inside if not allowed(*pair)] == []


def test_no_modules_import_each_other(inside):
    graph = {module: set() for module in FILES}
    for module, name in inside:
        graph[module].add(name if name in FILES else name.rpartition(".")[0])
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(FILES)


def test_no_module_imports_anothers_private_name(inside):
    private = [(module, name) for module, name in inside if name.split(".")[-1].startswith("_")]
    assert [(module, name) for module, name in private if name not in FILES] == []


def test_only_the_outer_layers_draw(imports):
    drawing = {"matplotlib", "ipywidgets"}
    parts = {part(module) for module, name in imports if name.split(".")[0] in drawing}
    assert parts <= {"plots", "explore", "cli"}


def test_every_module_is_private():
    assert [path for path in FILES.values() if not path.name.startswith("_")] == []
