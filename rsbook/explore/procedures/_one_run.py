"""The view of one run, which says so when there is none to show."""

import inspect
from collections.abc import Iterator
from functools import partial
from typing import Any

from rsbook.explore._jobs import Halted, patience, postpone
from rsbook.explore._mode import static
from rsbook.explore.families._paths import shortfall
from rsbook.explore.procedures._experiment import MENU, Experiment
from rsbook.explore.sliders._labels import counted
from rsbook.explore.sliders._panel import Draw, Settings
from rsbook.explore.sliders._window import Fitted, Scene
from rsbook.sampling._errors import NeedMoreData, PlanTooLarge, SimulationError

# A move waits this long for a simulator, and then offers to go on in the background.
_PATIENCE_SECONDS = 2.0


class _Unfinished:
    """A run that needs more simulating than a move can wait for."""

    automatic, finished, trials, wanted = False, False, 0, 0

    def __init__(self, experiment: Experiment, settings: Settings) -> None:
        self._run = partial(experiment.run, **settings)

    def extend(self) -> None:
        self._run()
        self.finished = True


def one_run(experiment: Experiment, seed: int, cautions: bool) -> Fitted:
    """Return the panel. A mistake in the call is raised at once, and any later fault is shown."""
    memory, jobs = experiment.memory, dict[tuple[Any, ...], _Unfinished]()

    def scene(settings: Settings) -> Scene | str:
        settings = {"seed": seed, **experiment.start, **settings}
        try:
            with patience(_PATIENCE_SECONDS):
                run = experiment.run(**settings)
                if isinstance(run.result, NeedMoreData):
                    return f"No result: {run.result}" if run.summarized else shortfall(run)
                made = experiment.family(settings).one(run)
        except Halted:
            postpone(jobs.setdefault(tuple(settings.values()), _Unfinished(experiment, settings)))
            so_far = counted(memory.count(settings["seed"]), experiment.case({}).unit)
            each = memory.seconds / max(memory.made, 1)
            return f"This run is not finished. It has {so_far} so far, at {each:.2g} seconds each."
        except (ValueError, TypeError, SimulationError) as error:
            at_start = settings == {"seed": seed, **experiment.start}
            mistake = at_start and not memory.seconds and not isinstance(error, PlanTooLarge)
            if static() or mistake:
                raise
            return f"No result: {error}"
        if isinstance(made, str) or not cautions or not run.result.cautions:
            return made
        return made._replace(draw=partial(_cautioned, made.draw, run.result.cautions))

    # A table has only one sample, unless the procedure splits a tie.
    depends_on = ["seed"] * (not experiment.recorded)
    depends_on += [n for n in experiment.drawn_by if n not in experiment.family({}).all_drawn]
    stepped = any(experiment.family({MENU: name}).stepped for name in experiment.procedures)
    return Fitted(scene, depends_on, experiment.home, stepped=stepped)


def _cautioned(draw: Draw, cautions: tuple[str, ...], ax: Any) -> Iterator[Any]:
    note, said = "".join(f" Caution: {words}" for words in cautions), draw(ax)
    for step in said if inspect.isgenerator(said) else [said]:
        yield (step[0] + note, step[1]) if isinstance(step, tuple) else step + note
