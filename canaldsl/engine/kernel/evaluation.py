"""The interpreter of expressions and rule conditions: a register machine whose tests are branches."""

from math import ceil

from .arithmetic import calculate
from .codes import (
    ADD,
    ANY,
    BAD_TIME,
    CLOCK_OVERFLOW,
    CURRENT,
    DOWN,
    DRAW_FOR_VESSEL,
    DRAW_NEXT,
    GET_ABOARD,
    GET_ARRIVAL,
    GET_ATTRIBUTE,
    GET_ELAPSED,
    GET_LONGEST_WAIT,
    GET_NOW,
    GET_REACHED,
    GET_WAIT,
    IF_EQUAL,
    IF_LESS,
    MOVE,
    NEVER,
    NONE,
    READ_COLUMN,
    RETURN,
    UP,
)
from .loads import read_load
from .native import exported
from .queues import first_in_line
from .records import Instruction
from .state import State


@exported
def evaluate(s: State, at: int, v: int) -> float:
    """Run the code that starts at `at`, for vessel v if it concerns one."""
    registers = s.registers
    while True:
        step = s.code[at]
        if step.op == IF_LESS:
            at = step.next if registers[step.a] < registers[step.b] else step.otherwise
        elif step.op == IF_EQUAL:
            at = step.next if registers[step.a] == registers[step.b] else step.otherwise
        elif step.op == RETURN:
            return registers[step.a]
        else:
            if step.op >= ADD:
                registers[step.result] = calculate(s, at, step.op, registers[step.a], registers[step.b])
            else:
                registers[step.result] = fetch(s, step, v)
            at = step.next


def fetch(s: State, step: Instruction, v: int) -> float:
    op = step.op
    if op == MOVE:
        return s.registers[step.a]
    if op == DRAW_NEXT or op == DRAW_FOR_VESSEL:
        return draw(s, step, v)
    if op == GET_NOW:
        return float(s.clock.now)
    if op == GET_ELAPSED:
        return float(s.clock.now - s.cycles[step.a].started)
    if op == GET_LONGEST_WAIT:
        return float(longest_wait(s, step.a, step.b))
    if op >= GET_ABOARD:
        return read_load(s, op, step.a)
    vessel = s.vessels[v]
    if op == GET_ATTRIBUTE:
        return s.attributes[v * s.attribute_count + step.a]
    if op == READ_COLUMN:
        return read_tape(s, step.a, vessel.row)
    if op == GET_ARRIVAL:
        return float(vessel.arrival)
    if op == GET_REACHED:
        return float(vessel.reached)
    if op == GET_WAIT:
        return float(vessel.wait)
    return float(vessel.number)


def draw(s: State, step: Instruction, v: int) -> float:
    """A vessel's draw is indexed by the vessel, so it gets the same one whenever the policy lets it get here."""
    return read_tape(s, step.a, s.uses[step.a] if step.op == DRAW_NEXT else s.vessels[v].draw)


def read_tape(s: State, t: int, index: int) -> float:
    tape = s.tapes[t]
    if not (tape.first <= index < tape.last and tape.first_run <= s.run < tape.last_run):
        s.host.wind(t, index)
    s.uses[t] = max(s.uses[t], index + 1)
    return tape.values[(s.run - tape.first_run) * tape.stride + index - tape.first]


@exported
def longest_wait(s: State, c: int, whom: int) -> int:
    if whom == ANY:
        return max(longest_wait(s, c, DOWN), longest_wait(s, c, UP))
    if whom >= CURRENT:
        heading = s.cycles[c].heading
        if heading == NONE:
            return 0
        whom = heading if whom == CURRENT else 1 - heading
    v = first_in_line(s, s.policies[c].queue + whom)
    return 0 if v == NONE else s.clock.now - s.vessels[v].held_since


def to_ticks(s: State, code: int, v: int, time: float) -> int:
    if not -0.5 < time < NEVER:
        s.host.fail(BAD_TIME, code, v, time)
    return int(time + 0.5)


def delay_in_ticks(delay: float) -> int:
    """Round-off may make it a tick short, which only means looking again; it must not be long."""
    return max(int(ceil(min(delay, float(NEVER)) * (1 - 1e-15))), 1)


@exported
def end_of(s: State, t: int, v: int) -> int:
    """When timing t ends, if it starts now."""
    timing = s.timings[t]
    ticks = timing.ticks
    if ticks == NONE:
        time = timing.scale * draw(s, s.code[timing.code], v) if timing.scale else evaluate(s, timing.code, v)
        ticks = to_ticks(s, timing.code, v, time)
    if s.clock.now + ticks >= NEVER:
        s.host.fail(CLOCK_OVERFLOW)
    return s.clock.now + ticks
