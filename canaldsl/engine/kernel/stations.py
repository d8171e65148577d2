"""Stations: like servers with one queue."""

from .agenda import schedule, wake_place
from .codes import LEAVES, NONE, SERVICE_ENDS
from .evaluation import end_of
from .movement import announce, move_on, take
from .queues import first_in_line
from .recording import note, shift_busy, shift_waiting
from .state import State


def serve(s: State, p: int) -> None:
    place = s.places[p]
    while s.traffic[p].inside < place.servers:
        v = first_in_line(s, place.queue)
        if v == NONE:
            return
        begin_service(s, p, v)


def begin_service(s: State, p: int, v: int) -> None:
    leg = s.legs[s.vessels[v].leg]
    take(s, v, p)
    shift_waiting(s, p, -1)
    shift_busy(s, p, 1)
    due = end_of(s, leg.timing, v)
    schedule(s, due, SERVICE_ENDS, v, s.clock.now)
    announce(s, v, leg, due)


def end_service(s: State, v: int) -> None:
    p = s.legs[s.vessels[v].leg].place
    shift_busy(s, p, -1)
    wake_place(s, p)
    note(s, LEAVES, p, v, NONE, 0)
    move_on(s, v)
