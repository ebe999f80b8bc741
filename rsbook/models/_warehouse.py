"""Twenty-five ordering policies for a warehouse that loses the sales it cannot fill."""

from functools import cache, partial
from itertools import product

import numpy as np

from rsbook._cited import cited
from rsbook._numeric import Floats, Ints
from rsbook.sampling._model import Model
from rsbook.sampling._sources import vectorized

_MONTHS = 12
_LEAST_DEMAND, _MOST_DEMAND = 50, 150
_MARGIN, _ORDER_COST, _HOLDING_COST = 400, 12_000, 40
_POLICIES = tuple(product((20, 50, 80, 110, 140), (150, 250, 350, 450, 550)))


@cited("goldsman2005", chapter="screening")
def warehouse() -> Model:
    """Return 25 inventory policies for a warehouse, to be compared by a year's profit.

    The problem is Example 1 of Goldsman, Kim and Nelson (2005), where $10,000 is the
    smallest difference that matters. They give no model; this one and its parameters are
    the book's own. The year starts with no stock. Under policy ``"(s, S)"``, a month that
    opens with fewer than s pallets has them made up to S at once, for a charge of $12,000.

    A month's demand is equally likely to be any whole number from 50 to 150, and what
    cannot be met is lost. A pallet earns $400 when sold, and costs $40 for each month's
    end that it spends in stock. The output is the profit of 12 months, and larger is
    better. The true means come from the Markov chain of the stock.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.warehouse().true_means.idxmax()
    '(80, 250)'
    """
    return Model(
        {str(policy): vectorized(partial(_years, policy), block=128) for policy in _POLICIES},
        best="max",
        true_means=[_expected_profit(policy) for policy in _POLICIES],
        measure="profit ($ per year)",
    )


def _month(policy: tuple[int, int], stock: Ints, demand: Ints) -> tuple[Ints, Ints]:
    """Return a month's profit and its closing stock."""
    ordering = stock < policy[0]
    stock = np.where(ordering, policy[1], stock)
    sold = np.minimum(stock, demand)
    left = stock - sold
    return _MARGIN * sold - _ORDER_COST * ordering - _HOLDING_COST * left, left


def _years(policy: tuple[int, int], rng: np.random.Generator, n: int) -> Floats:
    stock, total = np.zeros(n, np.int64), np.zeros(n)
    for demand in rng.integers(_LEAST_DEMAND, _MOST_DEMAND + 1, (_MONTHS, n)):
        profit, stock = _month(policy, stock, demand)
        total += profit
    return total


@cache
def _expected_profit(policy: tuple[int, int]) -> float:
    """Work back from December, for every opening stock at once."""
    stocks, demands = np.arange(policy[1] + 1), np.arange(_LEAST_DEMAND, _MOST_DEMAND + 1)
    profit, left = _month(policy, stocks[:, None], demands)
    to_come = np.zeros(len(stocks))
    for _ in range(_MONTHS):
        to_come = (profit + to_come[left]).mean(axis=1)
    return float(to_come[0])
