"""Streams: where vessels come from."""

from math import floor

from .agenda import schedule
from .codes import ARRIVAL_DUE, ARRIVES, ASSIGNED, BAD_BATCH, NEVER, NO_TIME_PASSES, NONE
from .evaluation import end_of, evaluate
from .movement import reach
from .recording import note, observe
from .state import State


def plan_arrival(s: State, k: int, timing: int) -> None:
    stream = s.streams[k]
    if s.sources[k].vessels < stream.most_vessels and s.sources[k].batches < stream.most_batches:
        schedule(s, end_of(s, timing, NONE), ARRIVAL_DUE, k, 0)
    else:
        s.clock.open_streams -= 1


def arrive(s: State, k: int) -> None:
    stream = s.streams[k]
    source = s.sources[k]
    size = 1 if stream.batch_code == NONE else batch_size(s, stream.batch_code)
    size = min(size, stream.most_vessels - source.vessels)
    source.batches += 1
    source.at_latest = max(size, 1) + (source.at_latest if source.latest == s.clock.now else 0)
    source.latest = s.clock.now
    if source.at_latest > s.vessel_limit:
        s.host.fail(NO_TIME_PASSES, k)
    sample_backlog(s)
    for _ in range(size):
        source.vessels += 1
        launch(s, k, source.vessels, stream.first_leg)
    plan_arrival(s, k, stream.every)


def batch_size(s: State, code: int) -> int:
    size = evaluate(s, code, NONE)
    if not (0 <= size < NEVER and size == floor(size)):
        s.host.fail(BAD_BATCH, code, size)
    return int(size)


def sample_backlog(s: State) -> None:
    """Tally the vessels under way by quarter of the run, to show whether their number keeps growing."""
    quarter = int(min(4 * float(s.clock.now) / s.horizon, 3.0))
    observe(s, s.first_backlog_tally + quarter, NONE, float(s.clock.under_way))


def launch(s: State, k: int, number: int, leg: int) -> None:
    v = s.clock.free_vessel
    if v != NONE:
        s.clock.free_vessel = s.vessels[v].next
    else:
        v = s.clock.vessels_used
        if v == s.vessels_room:
            s.host.grow("vessels")
        s.clock.vessels_used = v + 1
    vessel = s.vessels[v]
    vessel.stream = k
    vessel.number = number
    vessel.serial = s.clock.arrived
    vessel.lying = NONE
    vessel.arrival = s.clock.now
    vessel.wait = 0
    vessel.rule = NONE
    s.clock.arrived += 1
    s.clock.under_way += 1
    s.sources[k].under_way += 1
    note(s, ARRIVES, NONE, v, NONE, 0)
    for a in range(s.streams[k].attributes, s.streams[k].measures):
        attribute = s.assignments[a]
        value = evaluate(s, attribute.code, v)
        if attribute.is_time:
            value = float(floor(value + 0.5))  # so that it equals the time it takes on the clock
        s.attributes[v * s.attribute_count + attribute.target] = value
        note(s, ASSIGNED, attribute.target, v, NONE, value)
    reach(s, v, leg)
