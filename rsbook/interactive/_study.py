"""A simulation study that the analyst steers."""

import math
from collections.abc import Hashable, Sequence

import pandas as pd

from rsbook import _checks
from rsbook._cited import cited
from rsbook._later import Later
from rsbook._numeric import sample_mean
from rsbook._progress import Progress
from rsbook._text import quoted
from rsbook._tuple_names import findable
from rsbook.interactive._cautions import study_cautions
from rsbook.interactive._report import StudyLog, StudyReport, digits
from rsbook.interactive._runs import Pooled, StudyRun, Supply, pool
from rsbook.sampling._model import Model, Systems, as_model, parts_of
from rsbook.sampling._streams import Seed, Stream, resolve_seed
from rsbook.sampling._systems import name_index

_LARGEST_RUN = 10**7


@cited("goldsman1991", chapter="interactive", see="rinott significant_digits")
class Study:
    """An interactive analysis: run a little, look, and decide what to run next.

    It follows Goldsman, Nelson and Schmeiser (1991, §2), and gives estimates and standard
    errors but no guarantee. Systems are simulated independently, and every run takes new
    replications. :func:`plot` draws box plots of the batch means.

    Parameters
    ----------
    systems : Model or mapping
        One or more simulators by name; not recorded data. Give the model unbatched, since
        each run has its own batch size and counts the model's observations as replications.
    best : {"max", "min"}
        Whether larger or smaller is better. Required unless the model knows.
    measure : str, optional
        The output to use, if the simulators return mappings.
    seconds_each : float, optional
        The time to charge for one replication. By default the wall time is measured.
    rng : int or numpy.random.Generator, optional
        Seed. A system's replications are those of ``model.sample(n, rng=rng)``, in order.
    progress : bool, optional
        Show a progress bar. By default one appears after two seconds in a terminal or
        notebook.

    Examples
    --------
    >>> import rsbook as rs
    >>> study = rs.Study(rs.models.airline(), seconds_each=30, rng=1)
    >>> overnight = study.run(b=15, m=15)
    >>> study.drop("System 4", reason="far behind")
    >>> afternoon = study.run("System 1", "System 2", b=30, m=10)
    >>> study.report().n.tolist(), study.hours
    ([525, 525, 225, 225], 12.5)
    """

    _chosen: str | None = None  # the output to use, if the simulators have several

    def __init__(
        self,
        systems: Systems,
        *,
        best: _checks.Best | None = None,
        measure: str | None = None,
        seconds_each: float | None = None,
        rng: Seed = None,
        progress: bool | None = None,
    ) -> None:
        model, self._chosen = as_model(systems, measure), measure
        self._best = _checks.direction(model.best if best is None else best)
        self._each = (
            None if seconds_each is None else _checks.positive("seconds_each", seconds_each)
        )
        self._progress = None if progress is None else _checks.flag("progress", progress)
        self._measure, self._seed = model.measure, resolve_seed(rng)
        self._redrawn = False
        self._cautions: tuple[str, ...] = ()  # the cautions that came with the systems
        self._supplies = self._supplied(model)
        self._runs: dict[int, StudyRun] = {}
        self._discarded: set[int] = set()
        self._dropped: set[Hashable] = set()
        self._log: list[tuple[float, Hashable, str, str]] = []

    @property
    def active(self) -> tuple[Hashable, ...]:
        """Names of the systems that have not been dropped."""
        return tuple(name for name in self._supplies if name not in self._dropped)

    @property
    def hours(self) -> float:
        """Time spent on all completed runs, discarded ones included."""
        return math.fsum(run.seconds for run in self._runs.values()) / 3600

    @property
    def log(self) -> pd.DataFrame:
        """Every step so far, with the ``hours`` then spent, ``system``, ``action`` and ``note``."""
        steps = pd.RangeIndex(1, len(self._log) + 1, name="step")
        return StudyLog(self._log, steps, ["hours", "system", "action", "note"])

    @property
    def runs(self) -> pd.DataFrame:
        """Each run's ``system``, ``b``, ``m``, ``mean``, ``se``, ``hours`` and ``kept``."""
        rows = []
        for number, run in self._runs.items():
            _, b, mean, se = pool([run])
            kept = number not in self._discarded
            rows.append((run.system, b, run.m, mean, se, run.seconds / 3600, kept))
        columns = ["system", "b", "m", "mean", "se", "hours", "kept"]
        return pd.DataFrame(rows, pd.Index(list(self._runs), name="run"), columns)

    def run(self, *names: Hashable, b: int, m: int) -> StudyReport:
        """Make one new run of each system named, or of all that are active.

        Runs are numbered from 1. If a simulator fails or is interrupted, its unfinished run
        leaves no trace, and those finished before it are kept.

        Parameters
        ----------
        *names : hashable
            The systems to run.
        b : int
            Batches (macroreplications) in each run, at least 2.
        m : int
            Replications (microreplications) in each batch. b × m may not pass 10⁷.

        Returns
        -------
        StudyReport
            For these runs alone; :meth:`report` pools them with the earlier ones.
        """
        if _checks.number("b", b) == 1:
            raise ValueError("b must be at least 2: one batch gives no standard error")
        b, m = _checks.whole("b", b, 2), _checks.whole("m", m, 1)
        if b * m > _LARGEST_RUN:
            raise ValueError(f"b times m is {b * m:,}; one run holds at most {_LARGEST_RUN:,}")
        names = tuple(map(self._known, names)) or self.active
        if not names:
            raise ValueError("every system has been dropped; restore one or add another")
        for name in names:
            if name in self._dropped:
                raise ValueError(f"system {quoted(name)} was dropped; restore it to run it again")
            if names.count(name) > 1:
                raise ValueError(f"system {quoted(name)} is named twice")
        first, bar = len(self._runs) + 1, Progress(self._progress, "replications")
        bar.total = b * m * len(names)
        made: list[StudyRun] = []
        try:
            for name in names:
                made.append(self._run_one(name, b, m, bar))
        finally:
            bar.close()
            self._note_runs(made, first)
        which = f"Run {first}" if len(made) == 1 else f"Runs {first} to {len(self._runs)}"
        return self._report(f"{which} alone: b = {b:,}, m = {m:,}", made, whole=False)

    def report(self) -> StudyReport:
        """Pool each system's runs, weighting every batch mean by its size.

        Returns
        -------
        StudyReport
        """
        kept = list(self._kept().values())
        heading = f"The study so far: {len(kept):,} run{'s' * (len(kept) != 1)} kept"
        return self._report(heading, kept, whole=True)

    def project(self, se: float) -> pd.DataFrame:
        """Estimate what it would take to bring every active system to a standard error.

        A system with no runs borrows the variance and speed of the noisiest that has some.
        The answer is only as good as those variances: from a few batches it is very rough.

        Parameters
        ----------
        se : float
            The target, in the output's units.

        Returns
        -------
        pandas.DataFrame
            By system: the ``total`` replications, how many ``more`` that is, the ``hours``
            that those would take, and the system that the figures are ``based on``.
        """
        se = _checks.positive("se", se)
        pooled = self._pooled(list(self._kept().values()))
        if not pooled:
            raise ValueError("there is no run to project from; make a short one first")
        stds = {name: p.se * math.sqrt(p.n) for name, p in pooled.items()}
        noisiest, rows = max(stds, key=stds.__getitem__), []
        for name in self.active:
            basis, have = (name, pooled[name].n) if name in pooled else (noisiest, 0)
            if stds[basis] == 0:
                raise ValueError(
                    f"system {quoted(basis)} has shown no variance at all, so there is nothing to "
                    "project from. Run it for longer, or check that it draws from rng"
                )
            if stds[basis] / se > 1e9:
                raise ValueError(f"se={se:g} is out of reach: it needs over 10^18 replications")
            total = max(math.ceil((stds[basis] / se) ** 2), have, 2)
            each = self._each or self._supplies[basis].seconds_each
            rows.append((total, total - have, (total - have) * each / 3600, basis))
        return findable(
            pd.DataFrame(rows, _index(self.active), ["total", "more", "hours", "based on"])
        )

    def discard(self, run: int, *, reason: str = "") -> None:
        """Leave a run out of all later reports. Its time stays spent.

        Discard a run for a fault that you have found. Discarding one for its result biases
        the estimates.

        Parameters
        ----------
        run : int
            The run's number, as in :attr:`runs`.
        reason : str, optional
            For the log.
        """
        run = _checks.whole("run", run, 1)
        if run not in self._runs:
            made = f"the last was run {len(self._runs)}" if self._runs else "none has been made"
            raise ValueError(f"there is no run {run}; {made}")
        if run in self._discarded:
            raise ValueError(f"run {run} has already been discarded")
        self._discarded.add(run)
        self._note(self._runs[run].system, f"discard run {run}", reason)

    def drop(self, name: Hashable, *, reason: str = "") -> None:
        """Take a system out of contention. Its runs stay in the reports.

        Parameters
        ----------
        name : hashable
            An active system.
        reason : str, optional
            For the log.
        """
        if self._known(name) in self._dropped:
            raise ValueError(f"system {quoted(name)} has already been dropped")
        self._dropped.add(name)
        self._note(name, "drop", reason)

    def restore(self, name: Hashable, *, reason: str = "") -> None:
        """Bring a dropped system back.

        Parameters
        ----------
        name : hashable
            A dropped system.
        reason : str, optional
            For the log.
        """
        if self._known(name) not in self._dropped:
            raise ValueError(f"system {quoted(name)} has not been dropped")
        self._dropped.remove(name)
        self._note(name, "restore", reason)

    def add(self, systems: Systems, *, reason: str = "") -> None:
        """Bring new systems into the study.

        Parameters
        ----------
        systems : Model or mapping
            Simulators under names that the study does not have yet.
        reason : str, optional
            For the log.
        """
        new = self._supplied(as_model(systems, self._chosen))
        if taken := [name for name in new if name in self._supplies]:
            raise ValueError(f"the study already has {quoted(taken[0])}; rename it, or use replace")
        name_index([*self._supplies, *new])
        self._supplies |= new
        for name in new:
            self._note(name, "add", reason)

    def replace(self, systems: Systems, *, reason: str = "") -> None:
        """Correct the simulators of existing systems, and discard their earlier runs.

        Parameters
        ----------
        systems : Model or mapping
            New simulators under names that the study already has.
        reason : str, optional
            For the log.
        """
        new = self._supplied(as_model(systems, self._chosen))
        for name in [self._known(name) for name in new]:
            for number, run in self._kept().items():
                if run.system == name:
                    self.discard(number, reason="made by the old simulator")
            old = self._supplies[name]
            self._supplies[name] = Supply(new[name].source, old.stream, old.used)
            self._note(name, "replace", reason)

    def __repr__(self) -> str:
        return repr(self.report())

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()

    def _supplied(self, model: Model) -> dict[Hashable, Supply]:
        supplies, parts = {}, parts_of(model)
        self._redrawn |= parts.redrawn
        self._cautions += parts.cautions
        for name, source in zip(model.names, parts.sources, strict=True):
            if source.length is not None:
                raise TypeError(
                    f"system {quoted(name)} is recorded data, but a study makes new runs and "
                    "needs a simulator; rs.models.resampled(data) makes simulators from data"
                )
            supplies[name] = Supply(source, Stream(self._seed, name, False))
        return supplies

    def _known(self, name: Hashable) -> Hashable:
        if not isinstance(name, Hashable):
            raise TypeError(f"give each system's name as its own argument, not {name!r:.60}")
        if name not in self._supplies:
            raise ValueError(
                f"unknown system {quoted(name)}; the study has {list(self._supplies)!r:.300}"
            )
        return name

    def _kept(self) -> dict[int, StudyRun]:
        return {number: run for number, run in self._runs.items() if number not in self._discarded}

    def _note(self, name: Hashable, action: str, note: str) -> None:
        self._log.append((self.hours, name, action, str(note)))

    def _run_one(self, name: Hashable, b: int, m: int, bar: Progress) -> StudyRun:
        values, measured = self._supplies[name].take(b * m, bar)
        seconds = measured if self._each is None else b * m * self._each
        run = StudyRun(name, m, sample_mean(values.reshape(b, m)), seconds)
        self._runs[len(self._runs) + 1] = run
        return run

    def _note_runs(self, made: Sequence[StudyRun], first: int) -> None:
        """Log runs that were made together, with one power of ten, as their report has."""
        alone = [pool([run]) for run in made]
        notes = digits([p.mean for p in alone], [p.se for p in alone])
        seconds = [run.seconds for run in self._runs.values()]
        for number, (run, note) in enumerate(zip(made, notes, strict=True), first):
            action = f"run {number}: b = {len(run.means)}, m = {run.m}"
            self._log.append((math.fsum(seconds[:number]) / 3600, run.system, action, note))

    def _grouped(self, runs: Sequence[StudyRun]) -> dict[Hashable, list[StudyRun]]:
        groups: dict[Hashable, list[StudyRun]] = {name: [] for name in self._supplies}
        for run in runs:
            groups[run.system].append(run)
        return {name: group for name, group in groups.items() if group}

    def _pooled(self, runs: Sequence[StudyRun]) -> dict[Hashable, Pooled]:
        return {name: pool(group) for name, group in self._grouped(runs).items()}

    def _report(self, heading: str, runs: Sequence[StudyRun], *, whole: bool) -> StudyReport:
        pooled = self._pooled(runs)
        index = _index(list(pooled))
        processes = [name for name, supply in self._supplies.items() if supply.source.is_one_run]

        def column(field: str, kind: type) -> pd.Series:
            return findable(
                pd.Series([getattr(p, field) for p in pooled.values()], index, kind, field)
            )

        return StudyReport(
            means=column("mean", float),
            standard_errors=column("se", float),
            n=column("n", int),
            b=column("b", int),
            dropped=tuple(name for name in self._supplies if whole and name in self._dropped),
            hours=self.hours,
            best=self._best,
            measure=self._measure,
            seed=self._seed,
            cautions=Later(
                study_cautions, self._grouped(runs), processes, not self._redrawn, self._cautions
            ),
            _heading=heading,
            _runs=tuple(runs),
            _spent=sum(supply.used for supply in self._supplies.values()),
            _waiting=tuple(name for name in self.active if whole and name not in pooled),
        )


def _index(names: Sequence[Hashable]) -> pd.Index:
    return pd.Index(list(names), dtype=object, tupleize_cols=False, name="system")
