"""A cycle's counts of vessels, kept up to date in the registers that its rules read."""

from .codes import ANY, CURRENT, NO_OPPOSITE, NONE, OPPOSITE, R_ADMITTED, R_CURRENT, R_INSIDE, R_OPPOSITE, R_WAITING
from .native import exported
from .state import State


def count_of(s: State, c: int, register: int) -> float:
    return s.registers[s.policies[c].registers + register]


def recount(s: State, c: int, which: int, heading: int, change: float) -> None:
    """Change the number of one heading that is R_WAITING or R_INSIDE."""
    first = s.policies[c].registers + which
    current = s.cycles[c].heading
    s.registers[first + heading] += change
    s.registers[first + ANY] += change
    if current != NONE:
        s.registers[first + CURRENT + (heading ^ current)] += change


@exported
def set_heading(s: State, c: int, heading: int) -> None:
    first = s.policies[c].registers
    s.cycles[c].heading = heading
    s.registers[first + R_CURRENT] = heading
    s.registers[first + R_OPPOSITE] = NO_OPPOSITE if heading == NONE else 1 - heading
    face(s, first + R_WAITING, heading)
    face(s, first + R_INSIDE, heading)


def face(s: State, first: int, heading: int) -> None:
    s.registers[first + CURRENT] = 0 if heading == NONE else s.registers[first + heading]
    s.registers[first + OPPOSITE] = 0 if heading == NONE else s.registers[first + 1 - heading]


def count_admission(s: State, c: int, heading: int) -> None:
    s.registers[s.policies[c].registers + R_ADMITTED] += 1
    recount(s, c, R_WAITING, heading, -1)
    recount(s, c, R_INSIDE, heading, 1)
