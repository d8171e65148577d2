"""The iteration of Wei, Dai and Schonfeld, "Computational Characteristics of a Numerical Model for Series of
Waterway Queues". Its coefficients are theirs, fitted in hours and miles."""

import math

from attrs import frozen

from ...model.errors import mistake
from ...model.system import System
from ...model.units import UNITS
from ...stats.intervals import Estimate
from .series import Series, series_of

_HOUR = UNITS["h"].size
_TOLERANCE = 0.001
_TINY_WAIT = 1e-6 * _HOUR  # a change below this is none, whatever its share
_MOST_SCANS = 200


@frozen
class Scan:
    forward: bool
    total_wait: float  # in the model's unit
    change: float | None  # in the criterion, where it was tested


@frozen
class Approximation:
    unit: str
    measures: dict[str, Estimate]
    history: list[Scan]
    warnings: tuple[str, ...]


def approximate(system: System, criterion: str = "vardep", double: bool = False) -> Approximation:
    series = series_of(system)
    count = len(series.queues)
    departures, waits = [[1.0] * count, [1.0] * count], [0.0] * count
    history: list[Scan] = []
    before: list[float] | None = None
    while not history or history[-1].change is None or history[-1].change >= _TOLERANCE:
        if len(history) == _MOST_SCANS:
            raise mistake(None, f"the approximation has not settled after {_MOST_SCANS} scans", "Use `canaldsl run`.")
        forward, change = len(history) % 2 == 0, None
        for at in range(count) if forward else reversed(range(count)):
            waits[at] = _update(series, at, departures)
        if not (double and forward):
            now = {"vardep": departures[0] + departures[1], "locwait": waits[:], "syswait": [sum(waits)]}[criterion]
            change = _change(before, now, 0 if criterion == "vardep" else _TINY_WAIT) if before else None
            before = now
        history.append(Scan(forward, sum(waits) / system.unit.size, change))
    return Approximation(system.unit.name, _measures(system, series, waits), history, tuple(_warnings(series)))


def _change(before: list[float], now: list[float], tiny: float) -> float:
    return max((abs(a - b) / max(a, b) for a, b in zip(before, now, strict=True) if abs(a - b) > tiny), default=0)


def _update(series: Series, at: int, departures: list[list[float]]) -> float:
    """Renew one lock's squared variation of departures each way, and give its wait."""
    queue, gap = series.queues[at], series.gap
    arrivals = list(series.variation)
    for way, neighbour in enumerate((at - 1, at + 1)):
        if 0 <= neighbour < len(series.queues):
            spread = math.sqrt(departures[way][neighbour]) * gap + 0.0251 * _HOUR * math.log1p(queue.scatter[way])
            arrivals[way] = (spread / gap) ** 2
    pooled_gap = gap / 2
    load = queue.service / pooled_gap
    pooled_in = 0.179 + 0.41 * sum(arrivals)
    pooled_out = 0.207 + 0.795 * (pooled_in * (1 - load) + load) + 1.001 * (queue.variance / pooled_gap**2 - load**2)
    for way in (0, 1):
        departures[way][at] = max(0.518 + 0.491 * arrivals[way] * pooled_out, 0)
    return max(((pooled_in - pooled_out) * pooled_gap**2 + 2 * queue.variance) / (2 * pooled_gap * (1 - load)), 0)


def _measures(system: System, series: Series, waits: list[float]) -> dict[str, Estimate]:
    unit, wait = system.unit.size, sum(waits)
    values = {"transit.mean": (wait + sum(series.sailing) / 2) / unit, "wait.mean": wait / unit}
    for stream, sailing in zip(series.streams, series.sailing, strict=True):
        values |= {f"{stream.name}.transit.mean": (wait + sailing) / unit, f"{stream.name}.wait.mean": wait / unit}
    for queue, own in zip(series.queues, waits, strict=True):
        values[f"{queue.name}.wait.mean"] = own / unit
        values[f"{queue.name}.queue.mean"] = 2 * own / series.gap
        values[f"{queue.name}.utilisation"] = 2 * queue.service / series.gap
    return {name: Estimate(value) for name, value in values.items()}


def _warnings(series: Series) -> list[str]:
    heavy = [queue.name for queue in series.queues if 2 * queue.service > 0.95 * series.gap]
    names = ", ".join(heavy[:5]) + ", ..." * (len(heavy) > 5)
    return [f"the load is over 0.95 at {names}, where the wait is very sensitive to the inputs"] if heavy else []
