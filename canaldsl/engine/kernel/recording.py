"""Running statistics, and the log that traces and per-vessel records are read from."""

from .codes import FOR_EVER, NONE, OBSERVED
from .native import exported
from .state import State


def note(s: State, kind: int, subject: int, v: int, rule: int, value: float) -> None:
    if s.watched >> kind & 1:
        write_entry(s, kind, subject, v, rule, value)


def write_entry(s: State, kind: int, subject: int, v: int, rule: int, value: float) -> None:
    if s.logged == s.log_room:
        s.host.flush()
    entry = s.log[s.logged]
    s.logged += 1
    entry.time = s.clock.now
    entry.kind = kind
    entry.subject = subject
    entry.stream = NONE if v == NONE else s.vessels[v].stream
    entry.number = NONE if v == NONE else s.vessels[v].number
    entry.serial = NONE if v == NONE else s.vessels[v].serial
    entry.rule = rule
    entry.value = value


def observe(s: State, t: int, v: int, value: float) -> None:
    tally = s.tallies[t]
    if tally.count == 0:
        tally.origin = value
    tally.count += 1
    tally.total += value
    tally.squares += (value - tally.origin) * (value - tally.origin)
    tally.least = min(tally.least, value)
    tally.most = max(tally.most, value)
    note(s, OBSERVED, t, v, NONE, value)


def observe_wait(s: State, p: int, v: int, wait: float) -> None:
    """At a place, whose waits have no sd or minimum."""
    add_up(s, p, wait)
    s.tallies[p].most = max(s.tallies[p].most, wait)
    note(s, OBSERVED, p, v, NONE, wait)


def add_up(s: State, t: int, value: float) -> None:
    """For a tally of which only the count or the mean is read."""
    s.tallies[t].count += 1
    s.tallies[t].total += value


def shift(s: State, g: int, change: int) -> None:
    gauge = s.gauges[g]
    gauge.area += float(gauge.level) * float(s.clock.now - gauge.since)
    gauge.since = s.clock.now
    gauge.level += change


def shift_waiting(s: State, p: int, change: int) -> None:
    gauge = s.gauges[2 * p]
    # A level that lasted no time never stood: a vessel served on arrival was not a queue of one.
    if gauge.level > gauge.most and gauge.since < s.clock.now:
        gauge.most = gauge.level
    shift(s, 2 * p, change)


def shift_busy(s: State, p: int, change: int) -> None:
    shift(s, 2 * p + 1, change)


@exported
def restart_statistics(s: State, time: int) -> None:
    """Count from `time` on. Nothing may be due before it."""
    s.clock.counted_from = time
    for t in range(s.tally_count):
        tally = s.tallies[t]
        tally.count = 0
        tally.total = 0
        tally.squares = 0
        tally.least = FOR_EVER
        tally.most = -FOR_EVER
    for g in range(s.gauge_count):
        gauge = s.gauges[g]
        gauge.since = time
        gauge.area = 0
        gauge.most = 0


@exported
def close_statistics(s: State) -> None:
    for g in range(s.gauge_count):
        shift(s, g, 0)
        s.gauges[g].most = max(s.gauges[g].most, s.gauges[g].level)
