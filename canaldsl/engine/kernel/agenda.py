"""What is still to happen: a binary heap of events, and the cycles and places with something to decide."""

from .codes import HOLDING
from .native import exported
from .records import Event
from .state import State


def next_order(s: State) -> int:
    s.clock.tickets_issued += 1
    return s.clock.tickets_issued


def sooner(a: Event, b: Event) -> bool:
    """By time, and then by order. One comparison, which needs no branch."""
    return a.due < b.due + (a.order < b.order)


def schedule(s: State, due: int, kind: int, subject: int, mark: int) -> None:
    schedule_in_order(s, due, next_order(s), kind, subject, mark)


def schedule_in_order(s: State, due: int, order: int, kind: int, subject: int, mark: int) -> None:
    hole = s.clock.events
    if hole == s.events_room:
        s.host.grow("events")
    s.clock.events = hole + 1
    event = s.events[rise(s, hole, due, order)]
    event.due = due
    event.order = order
    event.kind = kind
    event.subject = subject
    event.mark = mark


def rise(s: State, hole: int, due: int, order: int) -> int:
    """Move a hole in the heap up to where an event belongs."""
    while hole > 0:
        parent = (hole - 1) >> 1
        if s.events[parent].due < due + (s.events[parent].order < order):
            break
        s.events[hole] = s.events[parent]
        hole = parent
    return hole


def drop_earliest(s: State) -> None:
    size = s.clock.events - 1
    s.clock.events = size
    last = s.events[size]
    hole = 0
    child = 1
    while child < size:
        child += sooner(s.events[child + 1], s.events[child])  # if that is the last itself, the loop ends below
        if child == size or sooner(last, s.events[child]):
            break
        s.events[hole] = s.events[child]
        hole = child
        child = 2 * hole + 1
    s.events[hole] = last


def cancel(s: State, at: int) -> None:
    """Drop the event at this index."""
    while at > 0:
        s.events[at] = s.events[(at - 1) >> 1]
        at = (at - 1) >> 1
    drop_earliest(s)


@exported
def wake_cycle(s: State, c: int) -> None:
    if not s.cycles[c].woken:
        s.cycles[c].woken = 1
        s.woken_cycles[s.clock.woken_cycles] = c
        s.clock.woken_cycles += 1


@exported
def wake_place(s: State, p: int) -> None:
    if not s.traffic[p].woken:
        s.traffic[p].woken = 1
        s.woken_places[s.clock.woken_places] = p
        s.clock.woken_places += 1


def wake_chambers(s: State, p: int) -> None:
    """Unless all are busy: each wakes the place itself when it is ready for more."""
    for c in range(s.places[p].chambers, s.places[p].chambers_end):
        if s.chambers[c].step <= HOLDING:
            wake_place(s, p)
