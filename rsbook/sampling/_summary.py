"""Systems that are known only by their means, standard deviations and sample sizes."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn, TypeAlias

import pandas as pd

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import LARGEST
from rsbook._text import label, printable
from rsbook.sampling._errors import needs_observations
from rsbook.sampling._model import Model
from rsbook.sampling._sources import Source
from rsbook.sampling._streams import Stream

ByName: TypeAlias = Mapping[Any, Any] | pd.Series | float

_MOST = 10**12


@dataclass(frozen=True)
class Statistics(Source):
    """One system's sample, and the size and mean of any observations that followed it."""

    mean: float
    std: float
    n: int
    later_mean: float = 0.0
    later_n: int = 0

    summarized = True

    def read(self, stream: Stream, start: int, stop: int) -> NoReturn:
        raise needs_observations()

    def batched(self, size: int) -> NoReturn:
        raise needs_observations()

    @property
    def length(self) -> int:
        return self.n + self.later_n

    def spare(self, used: int) -> int:
        return self.length - used

    def extended(self, mean: float, n: int, *, overall: bool) -> "Statistics":
        """Add n observations; their ``mean`` may be ``overall``, and so include the earlier."""
        later = self.later_n + n
        if overall:
            mean += (mean - self.mean) * (self.n / later)
        elif self.later_n:
            mean += (self.later_mean - mean) * (self.later_n / later)
        return replace(self, later_mean=mean, later_n=later)


class Summary(Model):
    """What :func:`summary` returns."""

    _sources: tuple[Statistics, ...]

    def extended(self, *, means: ByName, n: ByName, overall: bool = False) -> "Summary":
        """Return the summary with a second stage; see :func:`summary`."""
        overall = _checks.flag("overall", overall)
        sources = dict(zip(self.names, self._sources, strict=True))
        given = _by_name("means", means, sources, every=False)
        if isinstance(n, pd.Series) and n.dtype.kind == "i":
            # A plan against a known mean has a row of 0 for that standard too.
            n = n[(n != 0) | n.index.isin(list(sources))]
        sizes = _by_name("n", n, sources if _is_named(n) else given, every=False)
        for name in {**given, **sizes}:
            before = sources[name].length if overall else 0
            size = _size(name, sizes.get(name), before) - before
            if size:
                mean = _value("means", name, given.get(name))
                sources[name] = sources[name].extended(mean, size, overall=overall)
        return Summary(sources)

    def sample(self, *_: Any, **__: Any) -> NoReturn:
        """Refuse, since there are no observations."""
        raise needs_observations()

    def _table(self) -> pd.DataFrame:
        rows = [(s.n, s.mean, s.std, s.later_n, s.later_mean) for s in self._sources]
        table = pd.DataFrame(rows, self._index, ["n", "mean", "std", "second n", "second mean"])
        table["std"] = table["std"].where(table["n"] > 1)
        table["second mean"] = table["second mean"].where(table["second n"] > 0)
        return table if table["second n"].any() else table.iloc[:, :3]

    def __repr__(self) -> str:
        body = (
            self._table().rename(index=label).to_string(index_names=False, na_rep="", max_rows=30)
        )
        return printable(f"Summary of {len(self):,} systems\n{body}")


@cited(chapter="two-stage", see="rinott mcb allocate")
def summary(*, means: ByName, stds: ByName, n: ByName) -> Summary:
    """Describe systems by their statistics, for when the observations are not to hand.

    Pass the result in place of data to :func:`mcb`, :func:`tukey`, :func:`dunnett`,
    :func:`bonferroni` with ``method="welch"``, :func:`gupta`, :func:`screen`,
    :func:`bechhofer` or :func:`allocate`.

    It is also a first stage, with ``n0`` equal to ``n``, for :func:`rinott`,
    :func:`dudewicz_dalal`, :func:`nsgs`, :func:`group_screening`, :func:`koenig_law`,
    :func:`restricted_subset` and :func:`compare_with_standard`. Their plan is the ``needed``
    of the :class:`NeedMoreData` that they raise.

    Anything that depends on the order or the pairing of the observations refuses a summary.
    Its cautions cover the variances alone: statistics cannot show skew or correlation.

    Parameters
    ----------
    means : mapping or pandas.Series
        Sample means by name.
    stds : mapping, pandas.Series or float
        Sample standard deviations of one observation, with divisor n − 1; not variances, and
        not standard errors. NaN is allowed where n is 1.
    n : mapping, pandas.Series or int
        Sample sizes. Here and in the other two, one number stands for every system.

    Returns
    -------
    Model
        Its method ``extended(means=, n=)`` returns the summary with a second stage, given the
        means and the numbers of the further observations. With ``overall=True``, both
        arguments cover the two stages together. A system with no second stage may be left out.
        A mean cannot be split, so a stage that is longer than planned is used whole. That keeps
        the guarantee, if its length was not chosen by looking at the means.

    Examples
    --------
    >>> import rsbook as rs
    >>> pilot = rs.summary(means={"old": 9.8, "new": 11.0}, stds={"old": 2, "new": 3}, n=20)
    >>> rs.screen(pilot, best="max").subset
    ('old', 'new')
    >>> try:
    ...     rs.rinott(pilot, delta=1, best="max")
    ... except rs.NeedMoreData as plan:
    ...     print(plan.needed.to_dict())
    {'old': 5, 'new': 35}
    >>> both = pilot.extended(means={"old": 10.1, "new": 11.3}, n={"old": 5, "new": 35})
    >>> rs.rinott(both, delta=1, best="max").selected
    'new'
    """
    arguments = {"means": means, "stds": stds, "n": n}
    named: Any = next(filter(_is_named, arguments.values()), None)
    if named is None:
        raise TypeError(
            'the systems need names: pass a mapping or a Series, as in means={"old": 9.8, ...}'
        )
    names = list(named.keys())
    centres, spreads, sizes = (_by_name(key, value, names) for key, value in arguments.items())
    sources = {}
    for name in names:
        size, std = _size(name, sizes[name], 1), spreads[name]
        std = 0.0 if size == 1 and pd.isna(std) is True else _value("stds", name, std)
        if std < 0:
            raise ValueError(f"stds[{name!r}] must be at least 0, not {std:g}")
        sources[name] = Statistics(_value("means", name, centres[name]), std, size)
    return Summary(sources)


def _is_named(values: object) -> bool:
    return isinstance(values, Mapping | pd.Series)


def _by_name(
    argument: str, values: Any, names: Iterable[Hashable], *, every: bool = True
) -> dict[Hashable, Any]:
    """Return an argument as a dictionary with no strange name, and by default ``every`` name."""
    if not _is_named(values):
        if not pd.api.types.is_number(values):
            raise TypeError(
                f"{argument} must be a mapping or a Series by name, or one number for every "
                f"system, not {type(values).__name__}"
            )
        return dict.fromkeys(names, values)
    given, known = dict(values.items()), dict.fromkeys(names)
    if len(given) < len(values):
        twice = values.index[values.index.duplicated()][0]
        raise ValueError(f"duplicate name: {argument} has {twice!r} more than once")
    if strange := [name for name in given if name not in known]:
        raise ValueError(f"{argument} has a value for {strange[0]!r}, which is not a system")
    if every and (missing := [name for name in known if name not in given]):
        raise ValueError(f"{argument} has no value for system {missing[0]!r}")
    return given


def _value(argument: str, name: Hashable, value: object, most: float = LARGEST) -> float:
    if value is None:
        raise ValueError(f"{argument} has no value for system {name!r}")
    if abs(checked := _checks.number(f"{argument}[{name!r}]", value)) > most:
        raise ValueError(f"{argument}[{name!r}] is {checked:g}, beyond the limit of {most:g}")
    return checked


def _size(name: Hashable, value: object, least: int) -> int:
    _value("n", name, value, _MOST)
    return _checks.whole(f"n[{name!r}]", value, least)
