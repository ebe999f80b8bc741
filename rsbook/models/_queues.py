"""Competing queues whose steady-state mean waits are known exactly."""

from collections.abc import Iterable
from typing import Literal

from rsbook import _checks
from rsbook._cited import cited
from rsbook.models._steady import mm1
from rsbook.sampling._model import Model


@cited(chapter="steady-selection")
def queues(
    service_times: Iterable[float] = (0.50, 0.55, 0.60, 0.65),
    *,
    arrival_rate: float = 1.0,
    start: int | Literal["steady"] = "steady",
) -> Model:
    """Return M/M/1 queues that differ in speed; the shortest mean wait is best.

    Each system is one long run of :func:`mm1`, and an observation is one customer's wait in
    the queue. Neighbouring waits are correlated, so use :func:`~rsbook.kn_plus` and its
    relatives, or give ``queues().batched(m)`` to a procedure for independent data. Under
    common random numbers every queue gets the same customers.

    Parameters
    ----------
    service_times : sequence of float, default (0.50, 0.55, 0.60, 0.65)
        Mean service time of each queue, in minutes.
    arrival_rate : float, default 1
        Customers a minute, the same for every queue.
    start : int or "steady", default "steady"
        The number of customers that the first arrival finds, or ``"steady"`` to draw it
        from the steady state, which leaves no start-up bias.

    Returns
    -------
    Model
        Of "Queue 1", "Queue 2" and so on, with their exact steady-state ``true_means``.

    Examples
    --------
    >>> import rsbook as rs
    >>> rs.models.queues([0.5, 0.8]).true_means.round(2).tolist()
    [0.5, 3.2]
    """
    rate = _checks.positive("arrival_rate", arrival_rate)
    if isinstance(service_times, str | dict) or not isinstance(service_times, Iterable):
        raise TypeError(f"service_times must be a sequence of numbers, not {service_times!r:.60}")
    times = [_checks.positive("service_times", time) for time in service_times]
    if not times:
        raise ValueError("service_times is empty; give one mean service time for each queue")
    if max(times) * rate >= 1:
        raise ValueError(
            f"service_times must be below 1 / arrival_rate = {1 / rate:g} for a steady state "
            f"to exist, not {max(times):g}"
        )
    runs = [mm1(rate * time, service_rate=1 / time, start=start) for time in times]
    return Model(
        {f"Queue {i}": run for i, run in enumerate(runs, 1)},
        best="min",
        true_means=[run.true_mean for run in runs],
        measure=runs[0].measure,
    )
