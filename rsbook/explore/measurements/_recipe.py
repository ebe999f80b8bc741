"""What a recipe's numbers depend on: its code, and the values that the code refers to."""

import ast
import dis
import hashlib
import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from numbers import Real
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from rsbook.sampling._model import Model
from rsbook.sampling._process import Process

_LONGEST = 80


class Recipe:
    """The source of a function and of those beside it that it calls, and their inputs.

    The package's own recipes give what they were called with by name, in place of a function.
    ``code`` is None where Python has kept no source.
    """

    def __init__(self, function: Callable[..., Any] | None = None, **given: Any) -> None:
        self.code: list[str] | None = []
        self.inputs: dict[str, str] = {}
        self._home = getattr(function and inspect.unwrap(function), "__globals__", None)
        self._seen: set[object] = set()
        self._described(function)
        self._note(given)

    def matches(self, code: list[str], inputs: Mapping[str, str]) -> bool:
        """Whether a stored recipe is this one, comments and layout aside."""
        return _parsed(self.code or code) == _parsed(code) and inputs == self.inputs

    def _read(self, function: FunctionType) -> None:
        self._seen.add(function)
        try:
            if self.code is not None:
                self.code += _source(function)
        except OSError:
            self.code = None
        enclosed = (cell.cell_contents for cell in function.__closure__ or ())
        home = function.__globals__
        values = {name: home[name] for name in sorted(_names(function.__code__)) if name in home}
        values |= dict(zip(function.__code__.co_freevars, enclosed, strict=True))
        for p in inspect.signature(function).parameters.values():
            if p.default is not p.empty:
                values[f"{function.__name__}.{p.name}"] = p.default
        self._note(values)

    def _note(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if not isinstance(value, ModuleType) and (text := self._described(value)) != name:
                self.inputs[name] = text if len(text) <= _LONGEST else _shortened(text)

    def _described(self, value: Any) -> str:
        if isinstance(value, Model):
            sample = value.sample(3, rng=1).to_numpy()
            return "Model" + self._described([value.names, value.best, value.true_means, sample])
        if isinstance(value, Process):
            return "Process" + self._described(value.sample(50, rng=1))
        if isinstance(value, partial):
            return self._described([value.func, value.args, value.keywords])
        if isinstance(value, pd.Series | pd.DataFrame):
            return self._described([*map(list, value.axes), value.to_numpy()])
        if isinstance(value, np.ndarray | np.generic):
            return self._described(value.tolist())
        if isinstance(value, Mapping):
            return self._described(list(value.items()))
        if isinstance(value, list | tuple | range):
            return f"[{', '.join(map(self._described, value))}]"
        if isinstance(value, set | frozenset):
            return str(sorted(map(self._described, value)))
        if isinstance(value, Real):
            # The last digits of a computed number differ between machines.
            return f"{value:.8g}" if isinstance(value, float) else str(value)
        if callable(value) and hasattr(value, "__name__"):
            inner = inspect.unwrap(value)
            home = getattr(inner, "__globals__", {})
            beside = home is self._home or home.get("__name__") == "__main__"
            if beside and inner not in self._seen:
                self._read(inner)
            return str(value.__name__)
        text = repr(value)
        return type(value).__name__ if " at 0x" in text else text


def _parsed(code: list[str]) -> list[str]:
    """Return each function's syntax tree, which versions of Python spell differently."""
    pieces = "\n".join(code).replace("\n ", "\0").split("\n")
    # A lambda is stored as the lines that hold it, which need not be a whole statement.
    return [
        ast.dump(ast.parse(piece.replace("\0", "\n "))) if "\0" in piece else piece
        for piece in pieces
    ]


def _names(code: CodeType) -> Iterator[str]:
    """Yield the global names that code loads, but not its attributes."""
    yield from (i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _source(function: FunctionType) -> list[str]:
    text = textwrap.dedent(inspect.getsource(function))
    if function.__name__ == "<lambda>":
        return [line.strip() for line in text.splitlines()]
    (definition,) = ast.parse(text).body
    assert isinstance(definition, ast.FunctionDef)
    # The grid and the number of trials are stored apart, and a docstring changes no number.
    definition.decorator_list = []
    definition.body = definition.body[ast.get_docstring(definition) is not None :]
    return [line for line in ast.unparse(definition).splitlines() if line.strip()]


def _shortened(text: str) -> str:
    return f"{text[: _LONGEST - 20]}… #{hashlib.sha256(text.encode()).hexdigest()[:16]}"
