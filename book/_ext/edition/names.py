"""Work out which earlier statements a piece of code needs."""

import ast
import re
import symtable
from collections.abc import Iterable
from dataclasses import dataclass

# Objects that any use may change.
_STATEFUL = re.compile(r"\w+ = [\w.]*(?:Study|default_rng|Generator)\(")


@dataclass(eq=False)
class Statement:
    """A top-level statement and the global names that it touches."""

    source: str
    binds: set[str]
    changes: set[str]
    reads: set[str]
    reads_later: set[str]  # in the bodies of its functions, whenever they are called
    imports: bool


def _inner_reads(table: symtable.SymbolTable, *, deferred: bool) -> set[str]:
    names: set[str] = set()
    for child in table.get_children():
        at_once = child.get_name() in ("listcomp", "setcomp", "dictcomp", "genexpr")
        if at_once or deferred:
            names |= _inner_reads(child, deferred=deferred)
        if at_once != deferred:
            names |= _globals_in(child)
    return names


def _globals_in(table: symtable.SymbolTable) -> set[str]:
    own = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global()}
    return own.union(*map(_globals_in, table.get_children()))


def _root(node: ast.AST) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _changed(node: ast.AST) -> set[str]:
    """Return the names of objects altered in place, as by ``x[i] = 1`` or ``x.append(1)``."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
        return set()
    own = set()
    if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
        own.add(_root(node))
    elif isinstance(node, ast.AugAssign):
        own.add(_root(node.target))
    elif isinstance(node, ast.Expr) and isinstance(call := node.value, ast.Call):
        own.add(_root(call.func) if isinstance(call.func, ast.Attribute) else "")
    return own.union(*map(_changed, ast.iter_child_nodes(node))) - {""}


def _read_first(node: ast.stmt, name: str) -> bool:
    """Say whether a statement that both reads and binds ``name`` needs its earlier value."""
    if isinstance(node, ast.Assign | ast.AugAssign):
        uses = [n for n in ast.walk(node.value) if isinstance(n, ast.Name) and n.id == name]
        return isinstance(node, ast.AugAssign) or all(isinstance(n.ctx, ast.Load) for n in uses)
    uses = [n for n in ast.walk(node) if isinstance(n, ast.Name) and n.id == name]
    if not uses:
        return False
    first = min(n.lineno for n in uses)
    loop = any(isinstance(n, ast.For) and n.lineno == first for n in ast.walk(node))
    on_line = [isinstance(n.ctx, ast.Load) for n in uses if n.lineno == first]
    return all(on_line) if loop else any(on_line)


def statements(code: str) -> list[Statement]:
    """Split a cell into its statements."""
    lines, found = code.splitlines(), []
    for node in ast.parse(code).body:
        first = min(n.lineno for n in [node, *getattr(node, "decorator_list", [])])
        table = symtable.symtable(ast.unparse(node), "cell", "exec")
        symbols = table.get_symbols()
        binds = {s.get_name() for s in symbols if s.is_assigned() or s.is_imported()}
        reads = {s.get_name() for s in symbols if s.is_referenced()}
        reads |= _inner_reads(table, deferred=False)
        changes = _changed(node)
        found.append(
            Statement(
                source="\n".join(lines[first - 1 : node.end_lineno]),
                binds=binds,
                changes=changes,
                reads={name for name in reads if name not in binds or _read_first(node, name)},
                reads_later=_inner_reads(table, deferred=True),
                imports=isinstance(node, ast.Import | ast.ImportFrom),
            )
        )
    return found


def bound(code: Iterable[Statement]) -> set[str]:
    """Return every name that the statements bind."""
    return {name for statement in code for name in statement.binds}


def needed(cell: list[Statement], earlier: list[Statement]) -> list[Statement]:
    """Return, in order, those of the ``earlier`` statements that ``cell`` depends on."""
    # A call such as plt.plot() changes no module.
    modules = bound(statement for statement in earlier if statement.imports)
    stateful = bound(statement for statement in earlier if _STATEFUL.match(statement.source))
    everything, chosen = [*earlier, *cell], set(range(len(earlier), len(earlier) + len(cell)))
    while True:
        before = len(chosen)
        wanted: set[str] = set()
        # A function may run at any time after it is defined, and sees the names as they are then.
        late = {name for i in chosen for name in everything[i].reads_later}
        for i in reversed(range(len(everything))):
            statement = everything[i]
            changes = (statement.changes - modules) | (statement.reads & stateful)
            if i in chosen or (statement.binds | changes) & (wanted | late):
                chosen.add(i)
                late -= statement.binds
                wanted = (wanted - statement.binds) | statement.reads | statement.changes
                wanted |= _reached(statement.reads, everything[:i])
        if len(chosen) == before:
            return [earlier[i] for i in sorted(chosen) if i < len(earlier)]


def _reached(names: set[str], earlier: list[Statement]) -> set[str]:
    """Return the globals that calling any of these names may read."""
    latest = {name: statement for statement in earlier for name in statement.binds}
    found: set[str] = set()
    waiting = set(names)
    while waiting:
        if (name := waiting.pop()) in latest:
            waiting |= latest[name].reads_later - found
            found |= latest[name].reads_later
    return found


def spoiled(cell: list[Statement], earlier: list[Statement], later: list[Statement]) -> set[str]:
    """Return the names that ``cell`` leaves its functions to read, and that ``later`` rebinds."""
    reads = {name for statement in cell for name in statement.reads}
    same = {statement.source for statement in [*earlier, *cell]}
    rebinding = (s for s in later if not s.imports and s.source not in same)
    return _reached(reads, [*earlier, *cell]) & bound(rebinding)
