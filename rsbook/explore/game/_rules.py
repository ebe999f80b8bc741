"""The rules of the game in which the reader plays the analyst."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice, product
from string import ascii_uppercase

import pandas as pd

from rsbook import _checks
from rsbook._numeric import sign_of
from rsbook._text import amount, percent
from rsbook.interactive._report import duration
from rsbook.interactive._study import Study
from rsbook.results._base import Truth
from rsbook.results._selection import within_delta
from rsbook.sampling._errors import PlanTooLarge
from rsbook.sampling._model import Model, parts_of
from rsbook.sampling._streams import generator
from rsbook.selection._two_stage import rinott


@dataclass(frozen=True)
class Rules:
    """What stays the same from one game to the next."""

    model: Model
    delta: float
    hours: float
    seconds_each: float
    alpha: float
    n0: int
    m: int

    @property
    def brief(self) -> str:
        """The task, in a sentence."""
        goal = "largest" if self.model.best == "max" else "smallest"
        return (
            f"Find the system with the {goal} mean {self.model.measure}, or one within "
            f"δ = {amount(self.delta)} of it."
        )

    @property
    def replications(self) -> int:
        """The most that the budget pays for."""
        return int(min(self.hours * (1 + 1e-12) * 3600 / self.seconds_each, 2**53))

    @property
    def opening(self) -> tuple[int, int]:
        """The b and m first offered: 10 and 10, unless all systems cannot afford them."""
        each = min(self.replications // len(self.model), 100)
        return min(each, 10), max(each // 10, 1)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The chart's ends in every game, with room for the estimates of an opening run."""
        means, stds, n = self.model.true_means, self.model.true_stds, math.prod(self.opening)
        if means is None:
            pilot = self.model.sample(n, rng=generator("limits"))
            means, stds = pilot.mean(), pilot.std()
        noise = 0 if stds is None else 3.5 * stds.max() / math.sqrt(n)
        room = max(means.max() - means.min(), 4 * self.delta, noise, 1e-12 * means.abs().max())
        return float(means.min() - room), float(means.max() + room)

    def cost(self, replications: int) -> float:
        """Return the hours that some replications take."""
        return replications * self.seconds_each / 3600


class Game:
    """One study of the systems, shuffled and renamed so that the answer is not known."""

    def __init__(self, rules: Rules, seed: int) -> None:
        self.rules, self.seed, self.spent = rules, seed, 0
        self.choice: str | None = None
        model = rules.model
        order = generator(f"{seed}/disguise").permutation(len(model))
        letters = (word for size in count(1) for word in product(ascii_uppercase, repeat=size))
        self.names = ["".join(word) for word in islice(letters, len(model))]
        self.real_names = [model.names[i] for i in order]
        self.truth = None if model.true_means is None else model.true_means.to_numpy()[order]
        self.model = Model(
            {alias: parts_of(model).sources[i] for alias, i in zip(self.names, order, strict=True)},
            best=model.best,
            measure=model.measure,
        )
        self.study = Study(self.model, seconds_each=rules.seconds_each, rng=seed, progress=False)

    def price(self, names: Sequence[Hashable], b: int, m: int) -> str:
        """Return what a run would cost, unless it is no run at all, and the time that is left."""
        cost = duration(self.rules.cost(len(names) * b * m))
        price = f"This would take {cost}. " if names and b >= 2 and m >= 1 else ""
        return f"{price}You have {self._left()} left."

    def run(self, names: Sequence[Hashable], b: int, m: int) -> None:
        """Run some systems, if the budget allows."""
        if not names:
            raise ValueError("tick at least one system")
        wanted = len(names) * b * _checks.whole("m", m, 1)
        if b < 2:
            raise ValueError("b must be at least 2: one batch gives no standard error")
        if self.spent + wanted > self.rules.replications:
            cost = duration(self.rules.cost(wanted))
            raise ValueError(f"that would take {cost}, and you have {self._left()} left")
        for name in names:
            self.study.run(name, b=b, m=m)
            self.spent += b * m

    def result(self, choice: Hashable) -> str:
        """Return "best", "within δ" or "wrong"; or nothing, without true means."""
        return self._judged(choice)[0]

    def verdict(self, choice: str) -> str:
        """Return the sentences that judge a choice."""
        unknown = " The model has no true means, so there is no verdict." * (self.truth is None)
        return f"You chose {self._judged(choice)[1]}.{unknown}"

    def epilogue(self) -> str:
        """Return how Rinott's procedure fares."""
        asked = f"asked to be {percent(1 - self.rules.alpha)} sure with n₀ = {self.rules.n0:,}"
        return f"Rinott's procedure, {asked}, {self._rival()}."

    def _left(self) -> str:
        return duration(max(self.rules.hours - self.rules.cost(self.spent), 0))

    def _rival(self) -> str:
        rules = self.rules
        try:
            formal = rinott(
                self.model.batched(rules.m),
                delta=rules.delta,
                alpha=rules.alpha,
                n0=rules.n0,
                rng=generator(f"{self.seed}/rinott"),
                progress=False,
            )
        except PlanTooLarge as plan:
            return f"would take {rules.m * plan.wanted:.3g} replications, too many to run here"
        taken = rules.m * int(formal.n.sum())
        return (
            f"chose {self._judged(formal.selected)[1]}. It took {taken:,} replications of its "
            f"own, or {duration(rules.cost(taken))}"
        )

    def _judged(self, choice: Hashable) -> tuple[str, str]:
        if self.truth is None:
            return "", str(choice)
        scores = self.truth * sign_of(self.model.best)
        loss = float(scores.max() - scores[self.names.index(str(choice))])
        if loss == 0:
            return "best", f"{choice}, which is the best"
        trails = f"{choice}, which trails the best by {amount(loss)} and is"
        if within_delta(loss, Truth(pd.Index(self.names), scores, self.rules.delta)):
            return "within δ", f"{trails} within δ"
        return "wrong", f"{trails} not within δ"
