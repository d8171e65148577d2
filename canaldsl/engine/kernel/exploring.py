"""What the verifier needs beyond a run: to fire any pending event, and to sketch a state without its times."""

from math import fmod

from .agenda import cancel, wake_cycle
from .codes import ANY, CANAL, MEETING_DUE, NONE, SERVICE_ENDS, TRAVEL_ENDS
from .evaluation import longest_wait
from .loop import happen, settle
from .native import exported
from .records import Vessel
from .state import State

# How much of the order at a cycle's gates a sketch keeps: within each heading, between them, and its ties too.
BY_HEADING = 0
BY_TIME = 1
WITH_TIES = 2


@exported
def fire(s: State, kind: int, key: int) -> bool:
    """Let the first event of a kind happen, if one can. The key is a stream, a chamber or a vessel's leg."""
    of_vessel = kind == TRAVEL_ENDS or kind == SERVICE_ENDS
    first = NONE
    for i in range(s.clock.events):
        event = s.events[i]
        if event.kind != kind or (first != NONE and s.events[first].order < event.order):
            continue
        if in_line_with(s, s.vessels[event.subject].leg, key) if of_vessel else bool(event.subject == key):
            first = i
    if first == NONE:
        return False
    subject, mark = s.events[first].subject, s.events[first].mark
    if of_vessel and s.vessels[subject].leg != key:
        return False
    cancel(s, first)
    happen(s, kind, subject, mark)
    return True


def in_line_with(s: State, leg: int, other: int) -> bool:
    place = s.legs[leg].place
    return leg == other or (place == s.legs[other].place and s.places[place].narrow != 0)


@exported
def end_instant(s: State) -> None:
    for c in range(s.cycle_count):
        wake_cycle(s, c)
    settle(s)
    s.clock.now += 1


@exported
def anyone_kept_waiting(s: State) -> bool:
    """Whether a cycle holds a vessel from before this instant."""
    longest = 0
    for c in range(s.cycle_count):
        longest = max(longest, longest_wait(s, c, ANY))
    return longest > 0


@exported
def sketch_state(s: State, detail: int) -> int:
    """Write all that can affect what happens next: five numbers a vessel, then the rest. Gives the length."""
    at = sketch_vessels(s, detail)
    for i in range(s.cap_count):
        cap = s.caps[i]
        value = s.registers[cap.register]
        if value > cap.most:
            value = cap.most + (fmod(value - cap.most, cap.period) if cap.period else 0.0)
        s.sketch[at + i] = value
    at += s.cap_count
    for i in range(s.chamber_count):
        s.sketch[at + i] = 4 * s.chambers[i].step + s.chambers[i].side
    at += s.chamber_count
    meetings = 0
    for i in range(s.clock.events):
        meetings += s.events[i].kind == MEETING_DUE
    s.sketch[at] = 2 * meetings + anyone_kept_waiting(s)
    return at + 1


def sketch_vessels(s: State, detail: int) -> int:
    count = 0
    for v in range(s.clock.vessels_used):
        if s.vessels[v].stream != NONE:
            i = count
            while i > 0 and stands_before(s, s.vessels[v], s.vessels[s.lineup[i - 1]], detail):
                s.lineup[i] = s.lineup[i - 1]
                i -= 1
            s.lineup[i] = v
            count += 1
    for i in range(count):
        vessel = s.vessels[s.lineup[i]]
        recency = 0
        if detail != BY_HEADING and is_held(s, vessel):
            recency = int(vessel.held_since == s.clock.now)
            if detail == WITH_TIES and i > 0 and is_held(s, s.vessels[s.lineup[i - 1]]):
                recency += 2 * (vessel.held_since == s.vessels[s.lineup[i - 1]].held_since)
        s.sketch[5 * i] = vessel.leg
        s.sketch[5 * i + 1] = vessel.gate
        s.sketch[5 * i + 2] = vessel.taken
        s.sketch[5 * i + 3] = vessel.lying
        s.sketch[5 * i + 4] = recency
    return 5 * count


def is_held(s: State, vessel: Vessel) -> bool:
    return vessel.gate < s.legs[vessel.leg].exits


def line_of(s: State, vessel: Vessel, detail: int) -> int:
    """A number shared by vessels whose order among themselves matters."""
    leg = s.legs[vessel.leg]
    if is_held(s, vessel):
        return 4 * (2 * s.crossings[vessel.gate] + (leg.heading if detail == BY_HEADING else 0))
    if not vessel.taken:
        return 4 * leg.place + 1
    if s.places[leg.place].kind == CANAL and s.places[leg.place].narrow:
        return 4 * leg.place + 2
    return 4 * vessel.leg + 3


def stands_before(s: State, a: Vessel, b: Vessel, detail: int) -> bool:
    lead = line_of(s, b, detail) - line_of(s, a, detail)
    if lead == 0 and is_held(s, a) and s.legs[a.leg].heading != s.legs[b.leg].heading:
        lead = b.held_since - a.held_since
        if lead == 0:
            lead = b.stream - a.stream if detail == BY_TIME else s.legs[b.leg].heading - s.legs[a.leg].heading
    return lead > 0 or (lead == 0 and a.stay < b.stay)
