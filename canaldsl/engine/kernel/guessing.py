"""Takes the plant's future out of a copy of its state: whatever is under way gets a fresh time to end."""

from .agenda import next_order, schedule
from .arrivals import end_of_gap, gap_timing
from .codes import (
    ARRIVAL_DUE,
    HOLDING,
    IDLE,
    NEVER,
    NONE,
    OUTAGE_BEGINS,
    OUTAGE_ENDS,
    SERVICE_ENDS,
    STEP_ENDS,
    TRAVEL_ENDS,
)
from .evaluation import end_of
from .lockages import set_step
from .movement import announce
from .native import exported
from .state import State

TRIES = 100


@exported
def redraw(s: State) -> None:
    s.guesses = 0
    for p in range(s.place_count):
        s.traffic[p].last_due = NONE
    sort_by_order(s)
    pending = s.clock.events
    s.clock.events = 0
    for i in range(pending):  # the new heap grows over the events that have been read
        event = s.events[i]
        redraw_event(s, event.due, event.kind, event.subject, event.mark)
    for c in range(s.chamber_count):
        redraw_step(s, c)
    renumber(s)


def sort_by_order(s: State) -> None:
    """Shell's sort. The order of the heap would give the future away."""
    spare = s.clock.events
    if spare == s.events_room:
        s.host.grow("events")
    gap = spare
    while gap > 1:
        gap = max(gap * 5 // 11, 1)
        for i in range(gap, spare):
            s.events[spare] = s.events[i]
            hole = i
            while hole >= gap and s.events[hole - gap].order > s.events[spare].order:
                s.events[hole] = s.events[hole - gap]
                hole -= gap
            s.events[hole] = s.events[spare]


def redraw_event(s: State, due: int, kind: int, subject: int, mark: int) -> None:
    now = s.clock.now
    if kind == STEP_ENDS:
        return
    if kind == TRAVEL_ENDS or kind == SERVICE_ENDS:
        redraw_passage(s, due, kind, subject, mark)
        return
    if kind == ARRIVAL_DUE:
        due = guess(s, due, gap_timing(s, subject), NONE, subject, mark, now)
    elif kind == OUTAGE_BEGINS:
        timing = s.outages[subject].first if mark == NONE else s.outages[subject].every
        due = guess(s, due, timing, NONE, NONE, max(mark, 0), now)
    elif kind == OUTAGE_ENDS:
        due = guess(s, due, s.outages[subject].lasts, NONE, NONE, mark, now)
    if due < NEVER:
        schedule(s, due, kind, subject, mark)


def redraw_passage(s: State, due: int, kind: int, v: int, began: int) -> None:
    leg = s.legs[s.vessels[v].leg]
    traffic = s.traffic[leg.place]
    if s.places[leg.place].narrow and traffic.last_due != NONE:
        # It could not have got out before the vessel ahead, so its still being here says nothing of its speed.
        due = max(attempt(s, leg.timing, v, NONE, began) if s.timings[leg.timing].random else due, traffic.last_due)
    else:
        due = guess(s, due, leg.timing, v, NONE, began, s.clock.now)
    traffic.last_due = due
    schedule(s, due, kind, v, began)
    s.vessels[v].stay = next_order(s)
    announce(s, v, leg, due)


def redraw_step(s: State, c: int) -> None:
    chamber = s.chambers[c]
    if chamber.step != IDLE:
        reached = chamber.stalled_at if chamber.stalled else s.clock.now
        due = max(chamber.due, reached)
        if chamber.step != HOLDING:  # which is the operator's choice, and so is known
            s.at_chamber = c
            due = guess(s, due, chamber.timing, chamber.timed, NONE, chamber.began, reached)
        set_step(s, c, chamber.step, due)


def guess(s: State, due: int, timing: int, v: int, k: int, began: int, reached: int) -> int:
    """When something ends, given only that it began at one time and had not ended by another."""
    if not s.timings[timing].random:
        return max(due, reached)
    for _ in range(TRIES):
        due = attempt(s, timing, v, k, began)
        if due > reached:
            return due
    # It has lasted unusually long. The lead of the longest of many draws over the second longest stands in for
    # what is left: that is exact for an exponential time, and next to nothing for one that is near its bound.
    longest = 0
    second = 0
    for _ in range(TRIES):
        due = attempt(s, timing, v, k, began)
        second = max(second, min(due, longest))
        longest = max(longest, due)
    return min(reached + longest - max(second, began), NEVER)


def attempt(s: State, timing: int, v: int, k: int, began: int) -> int:
    """One fresh draw of a timing: for vessel v, for the gaps of stream k, or for neither."""
    now = s.clock.now
    s.clock.now = began
    if v != NONE:
        s.vessels[v].draw = s.guesses
        s.guesses += 1
    due = end_of(s, timing, v) if k == NONE else end_of_gap(s, k)
    s.clock.now = now
    return due


def renumber(s: State) -> None:
    """Let the vessels read their random tapes from near the start, however long the plant has run."""
    for v in range(s.clock.vessels_used):
        vessel = s.vessels[v]
        if vessel.stream != NONE:
            vessel.draw = s.guesses
            s.guesses += 1
    for k in range(s.stream_count):
        s.sources[k].skipped = s.sources[k].vessels - s.guesses
