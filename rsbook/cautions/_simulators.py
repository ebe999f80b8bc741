"""Two slips in writing simulators that the outputs alone would seldom show."""

from collections.abc import Hashable, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

from rsbook.cautions._caution import Caution, some_names


def shared_loop_variable(names: Sequence[Hashable], simulators: list[Any]) -> tuple[Caution, ...]:
    """Look for functions that were made in a loop, and all read its variable's last value."""
    groups: dict[Hashable, dict[FunctionType, Hashable]] = {}
    for name, f in zip(names, simulators, strict=True):
        if isinstance(f, FunctionType):
            # Nothing but these can make two functions with the same code behave differently.
            own = f.__globals__, *(f.__closure__ or ()), *_defaults(f)
            groups.setdefault((id(f.__code__), *map(id, own)), {})[f] = name
    for group in groups.values():
        f, last = next(reversed(group.items()))
        if len(group) > 1 and (suspects := _suspects(f, last)):
            variable = suspects[0] if len(suspects) == 1 else "s"
            seen = (
                f"The systems {some_names(list(group.values()))} are all the same function. They "
                f"were made in a loop, and each reads {' and '.join(suspects)} when it is called, "
                "so all use the last value."
            )
            advice = (
                "Give each its own value of the loop's variable, as in "
                f"lambda rng, {variable}={variable}: ..., or use functools.partial."
            )
            return (Caution("loop variable", seen, advice),)
    return ()


def _defaults(f: FunctionType) -> list[Any]:
    return [*(f.__defaults__ or ()), *(f.__kwdefaults__ or {}).values()]


def _suspects(f: FunctionType, last: Hashable) -> list[str]:
    """Return the outside variables of which one may be the loop's; ``last`` is f's name."""
    read = {n: f.__globals__[n] for n in _names(f.__code__) if n in f.__globals__}
    for variable, cell in zip(f.__code__.co_freevars, f.__closure__ or (), strict=True):
        try:
            read[variable] = cell.cell_contents
        except ValueError:  # not yet assigned
            continue
    parts = {str(part) for part in (last if isinstance(last, tuple) else [last])}
    named = [v for v, x in read.items() if isinstance(x, int | float | str) and str(x) in parts]
    # Whoever bound a default knows of the trap, and may mean two systems to be alike.
    if named or _defaults(f):
        return named
    read = {variable: x for variable, x in read.items() if not isinstance(x, ModuleType)}
    return [variable for variable, x in read.items() if not callable(x)] or list(read)


def _names(code: CodeType) -> list[str]:
    inner = (name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c))
    return [*code.co_names, *inner]


def global_generator(names: Sequence[Hashable]) -> Caution:
    """Return the caution for simulators that drew from NumPy's global generator on a worker."""
    return Caution(
        "global generator",
        f"The simulator of {some_names(names)} draws from NumPy's global generator, np.random, "
        "without seeding it. Forked workers each start from a copy of that generator, so their "
        "replications repeat one another.",
        "Draw from rng instead (in SciPy, pass random_state=rng), or begin each replication "
        "with np.random.seed(rng.integers(2**32)).",
    )
