"""What a place's chambers do next: take a vessel, close their gates, or turn."""

from .agenda import next_order, wake_place
from .codes import CLAIMED, HOLDING, IDLE, NONE, TURNING, WAITING
from .lockages import board, close_gates, turn_empty, turn_for
from .queues import first_in_line, first_of_either
from .state import State
from .suitability import length_in, line_up, would_take


def operate(s: State, p: int) -> None:
    """Loads with room are filled first. Then a chamber that is level for its vessel comes before one that is not."""
    place = s.places[p]
    if place.chambers + 1 < place.chambers_end:
        for c in range(place.chambers, place.chambers_end):
            fill(s, c)
        for c in range(place.chambers, place.chambers_end):
            set_to_work(s, c, False)
    for c in range(place.chambers, place.chambers_end):
        if s.chambers[c].step == HOLDING:
            fill(s, c)
        set_to_work(s, c, True)


def fill(s: State, c: int) -> None:
    chamber = s.chambers[c]
    build = s.builds[c]
    while chamber.step == HOLDING:
        v = first_in_line(s, build.queue + max(chamber.side, 0))
        if v != NONE and not chamber.stopped and chamber.used + length_in(s, c, v) <= build.length:
            board(s, c, v)
        elif v != NONE or chamber.stopped or chamber.due <= s.clock.now:
            close_gates(s, c)
        else:
            return


def set_to_work(s: State, c: int, may_turn: bool) -> None:
    chamber = s.chambers[c]
    if chamber.step != IDLE:
        return
    if chamber.stopped:
        release(s, c)
        return
    v = chamber.claimed if chamber.claimed != NONE else first_of_either(s, s.builds[c].queue)
    if v == NONE:
        if may_turn:
            prepare(s, c)
    elif chamber.side != 1 - s.legs[s.vessels[v].leg].heading:
        chamber.claimed = NONE
        board(s, c, v)
        if chamber.step == HOLDING:
            fill(s, c)
    elif may_turn:
        claim(s, c, v)
        turn_for(s, c, v, s.vessels[v].leg)


def claim(s: State, c: int, v: int) -> None:
    """A chamber takes the vessel that it turns for: no other turns for it too, and no newcomer wastes the turn."""
    vessel = s.vessels[v]
    s.chambers[c].claimed = v
    vessel.taken = CLAIMED
    vessel.queued = vessel.stay
    vessel.stay = next_order(s)


def release(s: State, c: int) -> None:
    """A chamber that has closed gives its vessel back to the queue, in its old place."""
    v = s.chambers[c].claimed
    if v != NONE:
        s.chambers[c].claimed = NONE
        s.vessels[v].taken = WAITING
        s.vessels[v].stay = s.vessels[v].queued
        line_up(s, v, s.legs[s.vessels[v].leg])
        wake_place(s, s.builds[c].place)


def prepare(s: State, c: int) -> None:
    chamber = s.chambers[c]
    build = s.builds[c]
    if build.home != NONE and chamber.side == 1 - build.home:
        turn_empty(s, c, build.home)
    elif build.ahead:
        v = first_in_line(s, s.places[build.place].queue)
        if v != NONE and chamber.side == 1 - s.legs[s.vessels[v].leg + 1].heading and is_needed(s, c, v):
            turn_for(s, c, v, s.vessels[v].leg + 1)


def is_needed(s: State, c: int, v: int) -> bool:
    """Whether the chamber would take an approaching vessel for which no other is ready, or getting ready."""
    leg = s.legs[s.vessels[v].leg + 1]
    for other in range(s.places[leg.place].chambers, s.places[leg.place].chambers_end):
        chamber = s.chambers[other]
        turning = chamber.step == TURNING and chamber.claimed == NONE and chamber.count == 0
        ready = chamber.side != leg.heading if turning else chamber.step == IDLE and chamber.side != 1 - leg.heading
        if ready and not chamber.stopped and would_take(s, other, v, leg):
            return False
    return would_take(s, c, v, leg)
