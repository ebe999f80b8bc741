"""Put off work whose outcome may never be read.

Most of a quick run's time would otherwise go on pandas objects and cautions, which `evaluate`
and the explorers never look at. A function that puts work off returns a `Later`, and a result
declares each field that may hold one as a `LazyField`.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING
from functools import partial
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")


class Later(Generic[T]):
    """A call that has not been made yet. Its arguments must not change in the meantime."""

    def __init__(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> None:
        self._call = partial(function, *args, **kwargs)

    def __call__(self) -> T:
        return self._call()


class LaterTable(Later[T]):
    """A Series or DataFrame that has not been built, but whose values and index can be read."""

    def __init__(self, build: Callable[..., T], values: np.ndarray, index: Any, *more: Any) -> None:
        self._call = partial(build, values, index, *more)
        self.values, self.index = values, index


def now(value: T | Later[T]) -> T:
    """Return a value, working it out if it was put off."""
    return value() if isinstance(value, Later) else value


class LazyField(Generic[T]):
    """A dataclass's field that takes a value or a `Later`, and always gives the value."""

    def __init__(self, default: Any = MISSING) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: "HasLazyFields", value: T | Later[T]) -> None:
        stored(instance)[self._name] = value

    def __get__(self, instance: "HasLazyFields | None", owner: type) -> T:
        # The default serves `dataclass`, which asks the class, and pickles older than the field.
        fields = {} if instance is None else stored(instance)
        if (value := fields.get(self._name, self._default)) is MISSING:
            raise AttributeError(self._name)
        if instance is not None and isinstance(value, Later):
            value = fields[self._name] = value()
        return value


class LazyEntries(LazyField[Mapping[str, Any]]):
    """A field that holds a dictionary, any of whose entries may be a `Later`."""

    def __set__(self, instance: "HasLazyFields", value: Any) -> None:
        stored(instance)[self._name] = now(value)

    def __get__(self, instance: "HasLazyFields | None", owner: type) -> Mapping[str, Any]:
        entries = super().__get__(instance, owner)
        if isinstance(entries, dict):
            entries |= {key: value() for key, value in entries.items() if isinstance(value, Later)}
        return entries


class _Ordinary:
    pass


# An object's fields as they stand, worked out or not.
stored: Callable[[Any], dict[str, Any]] = vars(_Ordinary)["__dict__"].__get__


class HasLazyFields(_Ordinary):
    """The base of a class with lazy fields, for which `vars`, `copy` and `pickle` give values."""

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        for name in list(stored(self)):
            getattr(self, name)
        return stored(self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)
