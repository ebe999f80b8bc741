"""Law's single-product (s, S) inventory system (Simulation Modeling and Analysis, §1.5)."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from rsbook import _checks
from rsbook._cited import cited
from rsbook.models import _inventory_setting as setting
from rsbook.models._inventory_exact import expected_cost
from rsbook.models._inventory_fast import monthly_costs
from rsbook.models._inventory_streams import streams
from rsbook.sampling._model import Model
from rsbook.sampling._sources import vectorized
from rsbook.sampling._systems import name_index

_LAW_POLICIES = ((20, 40), (20, 80), (40, 60), (40, 100), (60, 100))
_HIGHEST_LEVEL = 1000


@cited("law", chapter="two-stage")
def inventory(
    policies: Iterable[tuple[int, int]] = _LAW_POLICIES,
    *,
    event_by_event: bool = False,
    common_lags: bool = True,
) -> Model:
    """Return (s, S) ordering policies for Law's inventory system.

    The output is the average cost a month over 120 months, and smaller is better. The true
    means come from a Markov chain. :func:`inventory_replication` describes the system.

    Parameters
    ----------
    policies : iterable of (int, int), optional
        Pairs with 0 ≤ s < S ≤ 1000; by default Law's five. Each is named like "(20, 40)".
    event_by_event : bool, default False
        Run :func:`inventory_replication` for every observation. The default simulates the
        same system with array operations.
    common_lags : bool, default True
        Under common random numbers (``crn=True``) the policies always meet the same demands.
        By default they also share each month's delivery lag: full synchronization. With False
        each policy draws its own lags, which is Law's partial synchronization.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.inventory().true_means.round(2).to_dict()
    {'(20, 40)': 125.12, '(20, 80)': 121.35, '(40, 60)': 125.77, '(40, 100)': 131.54,
     '(60, 100)': 144.19}
    """
    pairs = [_checked(policy) for policy in policies]
    names = name_index([f"({s}, {S})" for s, S in pairs])
    common_lags = _checks.flag("common_lags", common_lags)
    settings: list[dict[str, Any]] = [
        {"s": s, "S": S, "common_lags": common_lags} for s, S in pairs
    ]
    if _checks.flag("event_by_event", event_by_event):
        systems: list[object] = [partial(inventory_replication, **each) for each in settings]
    else:
        systems = [vectorized(partial(monthly_costs, **each), block=32) for each in settings]
    return Model(
        dict(zip(names, systems, strict=True)),
        best="min",
        true_means=[expected_cost(s, S) for s, S in pairs],
        measure="average cost ($ per month)",
    )


@cited("law", chapter="two-stage")
def inventory_replication(
    rng: np.random.Generator, s: int, S: int, *, common_lags: bool = True
) -> float:
    """Simulate 120 months of one (s, S) policy, event by event.

    Stock starts at 60. Customers arrive at random, ten a month, and take 1, 2, 3 or 4
    items with chances 1/6, 1/3, 1/3 and 1/6; unmet demand waits. At the start of a month a
    level below s triggers an order up to S, which costs $32 plus $3 an item and arrives
    half a month to a month later. An item costs $1 a month in stock and $5 in backlog.

    Parameters
    ----------
    rng : numpy.random.Generator
        Source of randomness.
    s, S : int
        The reorder point and the order-up-to level.
    common_lags : bool, default True
        Whether two policies given the same ``rng`` share their lags as well as their demands.

    Returns
    -------
    float
        The average cost a month.

    Examples
    --------
    >>> import numpy as np
    >>> import rsbook as rs
    >>> 100 < rs.models.inventory_replication(np.random.default_rng(1), 20, 40) < 150
    True
    """
    s, S = _checked((s, S))
    demands, lags = streams(rng, s, S, _checks.flag("common_lags", common_lags))
    level, on_order, cost, clock = setting.START, 0, 0.0, 0.0
    due = {"review": 0.0, "demand": demands.exponential(1 / setting.RATE), "delivery": math.inf}
    while True:
        event = min(due, key=due.__getitem__)
        cost += (due[event] - clock) * max(setting.HOLDING * level, -setting.BACKLOG * level)
        clock = due[event]
        if event == "demand":
            level -= setting.SIZES[demands.integers(len(setting.SIZES))]
            due["demand"] = clock + demands.exponential(1 / setting.RATE)
        elif event == "delivery":
            level += on_order
            due["delivery"] = math.inf
        elif clock == setting.MONTHS:
            return cost / setting.MONTHS
        else:
            lag = lags.uniform(*setting.LAG)
            if level < s:
                on_order = S - level
                cost += setting.SETUP + setting.PER_ITEM * on_order
                due["delivery"] = clock + lag
            due["review"] = clock + 1


def _checked(policy: tuple[int, int]) -> tuple[int, int]:
    if np.shape(policy) != (2,):
        raise TypeError(f"each policy must be a pair (s, S), not {policy!r}")
    s, S = _checks.whole("s", policy[0], 0), _checks.whole("S", policy[1], 1)
    if not s < S <= _HIGHEST_LEVEL:
        raise ValueError(f"a policy needs s < S <= {_HIGHEST_LEVEL}, not (s, S) = ({s}, {S})")
    return s, S
