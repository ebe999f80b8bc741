"""Four ways to divide money between shares and bonds, and a bond fund to beat."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from rsbook import _checks
from rsbook._cited import cited
from rsbook._numeric import Floats
from rsbook.sampling._model import Model
from rsbook.sampling._sources import vectorized

_MONTHS = 12
_TRADING_COST = 0.002


def _monthly(growth: float, volatility: float) -> tuple[float, float]:
    """Mean and standard deviation of a month's log growth, from yearly figures."""
    return (math.log(growth) - volatility**2 / 2) / _MONTHS, volatility / math.sqrt(_MONTHS)


_SHARES, _BONDS = _monthly(1.08, 0.16), _monthly(1.04, 0.04)

# The fraction in shares after a month in which they rose, and after a fall; the yearly fee.
_STRATEGIES = {
    "Bond fund": (0.0, 0.0, 0.0),
    "Balanced": (0.4, 0.4, 0.005),
    "Tracker": (1.0, 1.0, 0.002),
    "Trend": (1.0, 0.0, 0.01),
    "Contrarian": (0.3, 0.9, 0.01),
}


@cited("goldsman1998", chapter="standard")
def investments(*, bond_fund: bool = True, month_by_month: bool = False) -> Model:
    """Return a bond fund and four investment strategies, each followed for a year.

    The output is the year's return in per cent, and larger is better. The problem is
    Example 3 of Goldsman and Nelson (1998), which gives no model: the strategies and all
    parameters are the book's own, and describe no real market.

    Monthly growth is lognormal and independent. Shares are expected to return 8% a year
    with volatility 16%, and bonds 4% with volatility 4%. Each month a strategy puts a
    fraction of its money in shares, which depends on what shares did the month before.
    Changing that fraction costs 0.2% of the money moved; restoring it is free.

    ==========  ============  ============  ==========
    Strategy    After a rise  After a fall  Yearly fee
    ==========  ============  ============  ==========
    Bond fund   0             0             0
    Balanced    0.4           0.4           0.5%
    Tracker     1             1             0.2%
    Trend       1             0             1%
    Contrarian  0.3           0.9           1%
    ==========  ============  ============  ==========

    Parameters
    ----------
    bond_fund : bool, default True
        Include the bond fund. Leave it out to compare with a known mean; its own is 4.
    month_by_month : bool, default False
        Run :func:`investment_replication` for every observation. The default simulates
        many years at once.

    Returns
    -------
    Model

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.investments().true_means.round(2).tolist()
    [4.0, 5.06, 7.78, 3.93, 4.44]
    """
    rules = dict(_STRATEGIES)
    if not _checks.flag("bond_fund", bond_fund):
        del rules["Bond fund"]
    slow = _checks.flag("month_by_month", month_by_month)
    systems = {}
    for name, (rise, fall, fee) in rules.items():
        rule: dict[str, Any] = {"after_rise": rise, "after_fall": fall, "fee": fee}
        one, many = partial(investment_replication, **rule), partial(_years, **rule)
        systems[name] = one if slow else vectorized(many)
    first, second = (np.array([_moment(p, *rule) for rule in rules.values()]) for p in (1, 2))
    return Model(
        systems,
        best="max",
        # Dropping the rounding error lets the bond fund tie with a known mean of 4.
        true_means=(100 * (first - 1)).round(10),
        true_stds=100 * np.sqrt(second - first**2),
        measure="return in a year (%)",
    )


@cited("goldsman1998", chapter="standard")
def investment_replication(
    rng: np.random.Generator, after_rise: float, after_fall: float, fee: float
) -> float:
    """Follow one strategy of :func:`investments` for a year, month by month.

    Parameters
    ----------
    rng : numpy.random.Generator
        Source of randomness.
    after_rise, after_fall : float
        Fraction of the money in shares after a month in which they rose, or fell; 0 to 1.
    fee : float
        Yearly fee as a fraction of the money, from 0 to 1. A twelfth is taken each month.

    Returns
    -------
    float
        The year's return, in per cent.

    Examples
    --------
    >>> import numpy as np
    >>> import rsbook as rs
    >>> rs.models.investment_replication(np.random.default_rng(1), 1, 0, 0.01) > -100
    True
    """
    for name, value in (("after_rise", after_rise), ("after_fall", after_fall), ("fee", fee)):
        if not 0 <= _checks.number(name, value) <= 1:
            raise ValueError(f"{name} must be a fraction from 0 to 1, not {value}")
    wealth = 1.0
    held = after_rise if rng.lognormal(*_SHARES) > 1 else after_fall  # last December
    for _ in range(_MONTHS):
        shares, bonds = rng.lognormal(*_SHARES), rng.lognormal(*_BONDS)
        wealth *= held * shares + (1 - held) * bonds
        wanted = after_rise if shares > 1 else after_fall
        wealth *= (1 - fee / _MONTHS) * (1 - _TRADING_COST * abs(wanted - held))
        held = wanted
    return 100 * (wealth - 1)


def _years(
    rng: np.random.Generator, n: int, after_rise: float, after_fall: float, fee: float
) -> Floats:
    """Make n replications at once, from the numbers that n single ones would draw."""
    z = rng.standard_normal((n, 1 + 2 * _MONTHS)).T
    shares = np.exp(_SHARES[0] + _SHARES[1] * np.vstack([z[0], z[1::2]]))
    bonds = np.exp(_BONDS[0] + _BONDS[1] * z[2::2])
    held = np.where(shares > 1, after_rise, after_fall)
    growth = bonds + held[:-1] * (shares[1:] - bonds)
    growth *= 1 - _TRADING_COST * np.abs(held[1:] - held[:-1])
    return 100 * (growth.prod(axis=0) * (1 - fee / _MONTHS) ** _MONTHS - 1)


def _moment(power: int, after_rise: float, after_fall: float, fee: float) -> float:
    """Exact E[wealth^power] after a year.

    Whether shares last rose or fell is a Markov chain. Entry (i, j) of ``month`` is the
    expectation of a month's growth^power, begun in state i, over the months that end in j.
    """

    def whole(p: int, mean: float, std: float) -> float:
        return math.exp(p * mean + (p * std) ** 2 / 2)

    def by_state(p: int) -> Floats:
        mean, std = _SHARES
        return whole(p, mean, std) * special.ndtr(np.array([1, -1]) * (mean / std + p * std))

    held = np.array([after_rise, after_fall])
    month = np.zeros((2, 2))
    for p in range(power + 1):
        mix = math.comb(power, p) * held**p * (1 - held) ** (power - p)
        month += np.outer(mix * whole(power - p, *_BONDS), by_state(p))
    month *= ((1 - fee / _MONTHS) * (1 - _TRADING_COST * np.abs(held - held[:, None]))) ** power
    return float((by_state(0) @ np.linalg.matrix_power(month, _MONTHS)).sum())
