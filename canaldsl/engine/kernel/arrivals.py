"""Streams: where vessels come from."""

from math import floor

from .agenda import schedule
from .codes import ARRIVAL_DUE, ARRIVES, ASSIGNED, BAD_BATCH, BAD_PACE, MOST_QUIET_EVENTS, NEVER, NO_TIME_PASSES, NONE
from .evaluation import delay_in_ticks, end_of, evaluate
from .movement import depart, reach
from .native import exported
from .recording import add_up, note
from .records import Stream
from .state import State


@exported
def plan_arrival(s: State, k: int) -> None:
    stream = s.streams[k]
    source = s.sources[k]
    due = NEVER
    if source.vessels < stream.most_vessels and source.batches < stream.most_batches:
        due = end_of_gap(s, k)
    if due < NEVER:
        schedule(s, due, ARRIVAL_DUE, k, s.clock.now)
    else:
        s.clock.open_streams -= 1


def gap_timing(s: State, k: int) -> int:
    return s.streams[k].every if s.sources[k].batches else s.streams[k].first


def end_of_gap(s: State, k: int) -> int:
    stream = s.streams[k]
    due = end_of(s, gap_timing(s, k), NONE)
    if stream.pace_code != NONE and (s.sources[k].batches or stream.paced_first):
        return paced(s, stream, float(due - s.clock.now))
    return due


def paced(s: State, stream: Stream, gap: float) -> int:
    """When a gap is over if it passes at the stream's pace; NEVER if that is not within the run."""
    clock = s.clock
    start = clock.now
    due = NEVER
    steps = 0
    while clock.now < NEVER and (steps < MOST_QUIET_EVENTS or clock.now <= s.horizon):
        pace = evaluate(s, stream.pace_code, NONE)
        steps += 1
        if pace < 0 or steps > MOST_QUIET_EVENTS:
            s.host.fail(BAD_PACE, stream.pace_code, pace)
        stretch = delay_in_ticks(evaluate(s, stream.pace_change_code, NONE))
        if gap < pace * stretch:
            due = min(clock.now + int(gap / pace + 0.5), NEVER)
            break
        gap -= pace * stretch
        clock.now += stretch
    clock.now = start
    return due


def arrive(s: State, k: int) -> None:
    stream = s.streams[k]
    source = s.sources[k]
    size = max(stream.fleet, 1) if stream.batch_code == NONE else batch_size(s, stream.batch_code)
    size = min(size, stream.most_vessels - source.vessels)
    source.batches += 1
    count_arrivals(s, k, max(size, 1))
    for i in range(size):
        leg = stream.first_leg
        if stream.starts < stream.starts_end:
            leg = s.starting_legs[min(stream.starts + i, stream.starts_end - 1)]
        launch(s, k, source.vessels + 1, leg)
    plan_arrival(s, k)


def begin_lap(s: State, k: int, number: int) -> None:
    count_arrivals(s, k, 1)
    launch(s, k, number, s.streams[k].first_leg)


def count_arrivals(s: State, k: int, size: int) -> None:
    source = s.sources[k]
    source.at_latest = size + (source.at_latest if source.latest == s.clock.now else 0)
    source.latest = s.clock.now
    if source.at_latest > s.vessel_limit:
        s.host.fail(NO_TIME_PASSES, k)
    sample_backlog(s)


def batch_size(s: State, code: int) -> int:
    size = evaluate(s, code, NONE)
    if not (0 <= size < NEVER and size == floor(size)):
        s.host.fail(BAD_BATCH, code, size)
    return int(size)


def sample_backlog(s: State) -> None:
    """Tally the vessels under way by quarter of the run, to show whether their number keeps growing."""
    done = max(float(s.clock.now) / s.horizon, float(s.clock.departed) / s.planned_departures)
    quarter = int(min(4 * done, 3.0))
    add_up(s, s.first_backlog_tally + quarter, float(s.clock.under_way))


def launch(s: State, k: int, number: int, leg: int) -> None:
    """A fleet's laps take their rows in the order in which they begin, so that those in use lie close together."""
    v = new_vessel(s, k, s.sources[k].vessels)
    s.vessels[v].number = number
    s.sources[k].vessels += 1
    note(s, ARRIVES, NONE, v, NONE, 0)
    for a in range(s.streams[k].attributes, s.streams[k].measures):
        set_attribute(s, v, a, evaluate(s, s.assignments[a].code, v))
    if leg == NONE:
        depart(s, v)
    else:
        reach(s, v, leg)


@exported
def new_vessel(s: State, k: int, row: int) -> int:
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
    vessel.row = row
    vessel.draw = row - s.sources[k].skipped
    vessel.number = row + 1
    vessel.serial = s.clock.arrived
    vessel.lying = NONE
    vessel.arrival = s.clock.now
    vessel.wait = 0
    vessel.rule = NONE
    s.clock.arrived += 1
    s.clock.under_way += 1
    s.sources[k].under_way += 1
    return v


@exported
def set_attribute(s: State, v: int, a: int, value: float) -> None:
    attribute = s.assignments[a]
    if attribute.is_time:
        value = float(floor(value + 0.5))  # so that it equals the time it takes on the clock
    s.attributes[v * s.attribute_count + attribute.target] = value
    note(s, ASSIGNED, attribute.target, v, NONE, value)
