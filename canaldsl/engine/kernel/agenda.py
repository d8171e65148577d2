"""What is still to happen: a binary heap of events, and the cycles and places with something to decide."""

from .native import exported
from .records import Event
from .state import State


def next_order(s: State) -> int:
    s.clock.tickets_issued += 1
    return s.clock.tickets_issued


def sooner(a: Event, b: Event) -> bool:
    return a.due < b.due or (a.due == b.due and a.order < b.order)


def schedule(s: State, due: int, kind: int, subject: int, mark: int) -> None:
    hole = s.clock.events
    if hole == s.events_room:
        s.host.grow("events")
    s.clock.events = hole + 1
    while hole > 0 and due < s.events[(hole - 1) >> 1].due:
        s.events[hole] = s.events[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    event = s.events[hole]
    event.due = due
    event.order = next_order(s)
    event.kind = kind
    event.subject = subject
    event.mark = mark


def drop_earliest(s: State) -> None:
    size = s.clock.events - 1
    s.clock.events = size
    last = s.events[size]
    hole = 0
    child = 1
    while child < size:
        if child + 1 < size and sooner(s.events[child + 1], s.events[child]):
            child += 1
        if sooner(last, s.events[child]):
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
