"""The passing of time: everything due happens, and only then is anything decided."""

from .agenda import drop_earliest, wake_cycle
from .arrivals import arrive, begin_lap, plan_arrival
from .codes import (
    ALARM_RINGS,
    ARRIVAL_DUE,
    CHAMBERS,
    ENDLESS_OUTAGES,
    LAP_BEGINS,
    MEETING_DUE,
    MOST_QUIET_EVENTS,
    NEVER,
    OUTAGE_BEGINS,
    RESTLESS,
    SERVICE_ENDS,
    STEP_ENDS,
    TRAVEL_ENDS,
)
from .cycles import apply_rules, check_promises, ring_alarm
from .lockages import end_step
from .locks import operate
from .movement import check_meeting, move_on
from .native import exported
from .outages import begin_outage, end_outage, plan_first_outage
from .state import State
from .stations import end_service, serve

PULSE = 65536  # instants between chances for the host to show progress and notice Ctrl-C


@exported
def begin(s: State) -> None:
    s.clock.open_streams = s.stream_count
    for k in range(s.stream_count):
        plan_arrival(s, k)
    for o in range(s.outage_count):
        plan_first_outage(s, o)
    for c in range(s.cycle_count):
        wake_cycle(s, c)


@exported
def advance(s: State, until: int, departures: int, pause: int) -> bool:
    """Run through `until` or so many departures; if both are NEVER, to the last departure.

    Says whether it stopped short of that, at the end of the instant `pause`.
    """
    clock = s.clock
    stop = min(until, pause)
    instants = 0
    while True:
        settle(s)
        if clock.departed >= departures:
            return False
        if until == NEVER and (clock.events == 0 or (clock.open_streams == 0 and clock.under_way == 0)):
            return False
        if clock.events == 0 or s.events[0].due > stop:
            clock.now = stop
            return stop == pause
        clock.now = s.events[0].due
        instants += 1
        if instants & (PULSE - 1) == 0:
            s.host.pulse()


@exported
def settle(s: State) -> None:
    """Finish the present instant."""
    clock = s.clock
    while True:
        while clock.events > 0 and s.events[0].due == clock.now:
            event = s.events[0]
            kind, subject, mark = event.kind, event.subject, event.mark
            drop_earliest(s)
            happen(s, kind, subject, mark)
        if clock.woken_cycles == 0 and clock.woken_places == 0:
            return
        decide(s)


@exported
def happen(s: State, kind: int, subject: int, mark: int) -> None:
    if kind == STEP_ENDS:
        end_step(s, subject, mark)
    elif kind == TRAVEL_ENDS:
        move_on(s, subject)
    elif kind == ARRIVAL_DUE:
        arrive(s, subject)
    elif kind == SERVICE_ENDS:
        end_service(s, subject)
    elif kind == LAP_BEGINS:
        begin_lap(s, subject, mark)
    elif kind == MEETING_DUE:
        check_meeting(s, subject, mark)
    else:
        happen_quietly(s, kind, subject)
        return
    s.clock.quiet_events = 0


def happen_quietly(s: State, kind: int, subject: int) -> None:
    """The events that move no vessel."""
    s.clock.quiet_events += 1
    if s.clock.quiet_events > MOST_QUIET_EVENTS:
        s.host.fail(RESTLESS if kind == ALARM_RINGS else ENDLESS_OUTAGES, subject)
    if kind == ALARM_RINGS:
        ring_alarm(s, subject)
    elif kind == OUTAGE_BEGINS:
        begin_outage(s, subject)
    else:
        end_outage(s, subject)


def decide(s: State) -> None:
    """Cycles first, then places. Either may wake more of both, which the caller comes back for."""
    clock = s.clock
    while clock.woken_cycles > 0:
        c = pop_woken_cycle(s)
        apply_rules(s, c)
        check_promises(s, c)
    woken = clock.woken_places
    for i in range(woken):
        p = s.woken_places[i]
        s.traffic[p].woken = 0
        if s.places[p].kind == CHAMBERS:
            operate(s, p)
        else:
            serve(s, p)
    clock.woken_places -= woken
    for i in range(clock.woken_places):
        s.woken_places[i] = s.woken_places[woken + i]


def pop_woken_cycle(s: State) -> int:
    """The first declared of the woken cycles."""
    last = s.clock.woken_cycles - 1
    c = s.woken_cycles[last]
    for i in range(last):
        if s.woken_cycles[i] < c:
            c, s.woken_cycles[i] = s.woken_cycles[i], c
    s.clock.woken_cycles = last
    s.cycles[c].woken = 0
    return c
