"""Locks: a chamber that takes a vessel in, changes level and lets it out."""

from .agenda import schedule, wake_place
from .codes import (
    ENTERING,
    EXITING,
    EXITS,
    IDLE,
    LEAVES,
    LEVELLING,
    LEVELS,
    NONE,
    STEP_ENDS,
    T_ENTER,
    T_EXIT,
    T_LEVEL,
    T_TURN,
    TURNED,
    TURNING,
    TURNS,
)
from .evaluation import end_of
from .movement import announce, move_on, take
from .queues import first_in_line, first_of_either
from .recording import note, shift_busy
from .state import State


def operate(s: State, p: int) -> None:
    place = s.places[p]
    chamber = s.chambers[place.chamber]
    if chamber.step != IDLE:
        return
    v = first_of_either(s, place.queue)
    waiting = v != NONE
    if not waiting:
        v = first_in_line(s, place.queue + 2)
        if v == NONE:
            return
    leg = s.legs[s.vessels[v].leg + (0 if waiting else 1)]
    if chamber.side == 1 - leg.heading:
        shift_busy(s, p, 1)
        note(s, TURNS, p, v, NONE, leg.heading)
        begin_step(s, place.chamber, TURNING, leg.timing + T_TURN, v)
    elif waiting:
        chamber.side = leg.heading
        chamber.aboard = v
        take(s, v)
        shift_busy(s, p, 1)
        begin_step(s, place.chamber, ENTERING, leg.timing + T_ENTER, v)
        announce(s, v, leg, s.clock.now)


def begin_step(s: State, c: int, step: int, timing: int, v: int) -> None:
    s.chambers[c].step = step
    schedule(s, end_of(s, timing, v), STEP_ENDS, c, 0)


def end_step(s: State, c: int) -> None:
    chamber = s.chambers[c]
    v = chamber.aboard
    if chamber.step == ENTERING:
        note(s, LEVELS, chamber.place, v, NONE, 1 - chamber.side)
        begin_step(s, c, LEVELLING, s.legs[s.vessels[v].leg].timing + T_LEVEL, v)
    elif chamber.step == LEVELLING:
        chamber.side = 1 - chamber.side
        note(s, EXITS, chamber.place, v, NONE, chamber.side)
        begin_step(s, c, EXITING, s.legs[s.vessels[v].leg].timing + T_EXIT, v)
    else:
        if chamber.step == TURNING:
            chamber.side = 1 - chamber.side
            note(s, TURNED, chamber.place, NONE, NONE, chamber.side)
        else:
            chamber.aboard = NONE
            note(s, LEAVES, chamber.place, v, NONE, 0)
            move_on(s, v)
        chamber.step = IDLE
        shift_busy(s, chamber.place, -1)
        wake_place(s, chamber.place)
