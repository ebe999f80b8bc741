"""A caution: what was seen, and what to do about it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Self

from rsbook._later import now
from rsbook._text import called, label, percent

# Each check's chance of a false alarm, shared among the systems or pairs. A call makes up to
# four, and a caution that often appears on good data is soon ignored.
LEVEL = 0.01
# In a large sample any departure is significant, so a check also asks how much it matters. It
# passes a margin of error too small by this share, which takes about two points from 95%.
HARMLESS = 0.1
_NAMED = 5


class Caution(str):
    """The words of a caution. The command gives its own ``advice`` for some kinds."""

    kind: str
    seen: str
    advice: str

    def __new__(cls, kind: str, seen: str, advice: str) -> Self:
        caution = super().__new__(cls, f"{seen} {advice}")
        caution.kind, caution.seen, caution.advice = kind, seen, advice
        return caution

    def __reduce__(self) -> tuple[Any, ...]:
        return Caution, (self.kind, self.seen, self.advice)


def readvised(cautions: Iterable[str], advice: Mapping[str, str]) -> tuple[Any, ...]:
    """Return the cautions with other advice for the kinds that ``advice`` lists."""
    return tuple(
        Caution(c.kind, c.seen, advice.get(c.kind, c.advice)) if isinstance(c, Caution) else c
        for c in cautions
    )


def with_alpha_queried(alpha: float, cautions: Any) -> tuple[str, ...]:
    """Return the cautions, led by one that asks whether α was meant as a confidence level."""
    seen = f"alpha={alpha:g} is the chance of an error, so the level is only {percent(1 - alpha)}."
    advice = f"For {percent(alpha)} confidence, did you mean alpha={1 - alpha:.10g}?"
    return tuple(dict.fromkeys([Caution("alpha", seen, advice), *now(cautions)]))


def some_names(names: Sequence[Hashable] | Any) -> str:
    """List a few names, and count the rest."""
    texts = [label(name) for name in names[:_NAMED]]
    if len(names) > _NAMED:
        texts.append(f"{len(names) - _NAMED:,} more")
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def for_names(names: Sequence[Hashable] | Any) -> str:
    """Return " for A and B", or nothing for a lone sample whose name is None."""
    lone = len(names) == 1 and names[0] is None
    return "" if lone else f" for {some_names([called(name) for name in names])}"
