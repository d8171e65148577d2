"""What a picture of one run needs: the events at its start, and its queues throughout."""

import contextlib

import numpy as np
from attrs import frozen

from ..engine.events import Event
from ..model.errors import RunError
from ..model.system import System
from ..sampling.designs import Plan
from ..stats.intervals import Floats
from .records import trace
from .sampler import machine_for

_ALL_VESSELS, _FIRST_VESSELS = 100, 40  # a run with more than the first shows only the second
_MOST_EVENTS = 50_000
_POINTS = 800


@frozen
class History:
    """Times are in the model's unit."""

    events: list[Event]
    shown: float  # the events are those up to this time
    times: Floats
    queues: dict[str, Floats]  # the mean from one of the times to the next


class _EnoughError(Exception):
    pass


def history(system: System, run: int = 0) -> History:
    """Of a run that fails, as far as it got."""
    machine = machine_for(system)
    machine.draw_from(Plan(system.seed), range(run, run + 1))
    with contextlib.suppress(RunError):
        machine.run(run)
    end, limit = machine.clock.now, _FIRST_VESSELS if machine.clock.arrived > _ALL_VESSELS else _ALL_VESSELS
    events, shown, arrived = list[Event](), end / system.unit.size, 0

    def keep(event: Event) -> None:
        nonlocal arrived, shown
        arrived += event.kind == "arrive"
        if (arrived > limit and event.time > events[-1].time) or len(events) > _MOST_EVENTS:
            shown = event.time
            raise _EnoughError
        events.append(event)

    with contextlib.suppress(RunError, _EnoughError):
        trace(system, keep, run)
    ticks = sorted({end * point // _POINTS for point in range(_POINTS + 1)})
    areas = np.zeros((len(ticks), len(system.places)))
    with contextlib.suppress(RunError):
        machine.start(run)
        gauges = machine.memory.tables["gauges"][: 2 * len(system.places) : 2]
        for point, time in enumerate(ticks):
            machine.advance(time)
            areas[point:] = [gauge.area + gauge.level * float(time - gauge.since) for gauge in gauges]
    means = np.diff(areas, axis=0) / np.diff(ticks)[:, np.newaxis]
    return History(events, shown, np.array(ticks) / system.unit.size, dict(zip(system.places, means.T, strict=True)))
