"""Putting another of a controller's candidates in force. The code of all of them branches on one register."""

from .agenda import wake_cycle
from .codes import NONE, STATION, SWITCHES
from .evaluation import evaluate
from .native import exported
from .queues import front, link, unlink
from .recording import note, shift
from .state import State
from .suitability import service_of


@exported
def adopt(s: State, policy: int) -> None:
    """Those who wait are put in the new order, and the new rules look at the cycles as they stand."""
    before = int(s.registers[s.policy_register])
    if policy == before:
        return
    s.registers[s.policy_register] = policy
    shift(s, s.first_policy_gauge + before, -1)
    shift(s, s.first_policy_gauge + policy, 1)
    for p in range(s.place_count):
        if s.places[p].kind == STATION:
            reorder(s, s.places[p].queue, NONE)
    for c in range(s.chamber_count):
        reorder(s, s.builds[c].queue, c)
        reorder(s, s.builds[c].queue + 1, c)
    for c in range(s.cycle_count):
        wake_cycle(s, c)


@exported
def switch(s: State, policy: int, score: float, rival: float) -> None:
    note(s, SWITCHES, policy, NONE, int(s.registers[s.policy_register]), score)
    if s.watched >> SWITCHES & 1:
        s.log[s.logged - 1].rival = rival
    adopt(s, policy)


def reorder(s: State, q: int, c: int) -> None:
    """Work out the keys of a station's queue again, or those of chamber c's."""
    taken = NONE
    t = front(s, q)
    while t != NONE:
        unlink(s, q, t)
        s.tickets[t].right = taken
        taken = t
        t = front(s, q)
    while taken != NONE:
        t = taken
        taken = s.tickets[t].right
        v = s.tickets[t].vessel
        leg = s.legs[s.vessels[v].leg]
        code = leg.order_code if c == NONE else service_of(s, leg, c).order_code
        s.tickets[t].key = 0.0 if code == NONE else evaluate(s, code, v)
        link(s, q, t)
