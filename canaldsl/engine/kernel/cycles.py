"""Cycles: fire the model's rules. What the rules should be is none of the kernel's business."""

from .agenda import schedule, wake_cycle
from .codes import (
    ADMITTED,
    ALARM_RINGS,
    ANY,
    BROKEN_PROMISE,
    CURRENT,
    DO_ADMIT,
    DO_REST,
    DO_SET,
    DO_START,
    DOWN,
    FIRES,
    NEVER,
    NONE,
    OPPOSITE,
    R_ADMITTED,
    R_CURRENT,
    R_INSIDE,
    R_OPPOSITE,
    R_WAITING,
    RESTS,
    SETS,
    SPINNING,
    STARTS,
    UP,
)
from .evaluation import delay_in_ticks, evaluate, longest_wait
from .movement import proceed
from .queues import first_in_line, front
from .recording import note
from .state import State


def apply_rules(s: State, c: int) -> None:
    policy = s.policies[c]
    cycle = s.cycles[c]
    fruitless = 0
    while True:
        publish(s, c)
        r = int(evaluate(s, policy.choice_code, NONE))
        if r == NONE:
            break
        note(s, FIRES, c, NONE, r, 0)
        waiting = cycle.waiting_down + cycle.waiting_up
        for a in range(s.rules[r].actions, s.rules[r].actions_end):
            act(s, c, r, a)
        fruitless = 0 if cycle.waiting_down + cycle.waiting_up < waiting else fruitless + 1
        if fruitless > s.most_firings:
            s.host.fail(SPINNING, c, r, fruitless - s.most_firings)
    if policy.alarm_code != NONE:
        set_alarm(s, c, evaluate(s, policy.alarm_code, NONE))


def publish(s: State, c: int) -> None:
    """Put what the rules can read into the cycle's registers."""
    cycle = s.cycles[c]
    first = s.policies[c].registers
    s.registers[first + R_CURRENT] = cycle.heading
    s.registers[first + R_OPPOSITE] = -2 if cycle.heading == NONE else 1 - cycle.heading
    s.registers[first + R_ADMITTED] = cycle.admitted
    publish_counts(s, first + R_WAITING, cycle.heading, cycle.waiting_down, cycle.waiting_up)
    publish_counts(s, first + R_INSIDE, cycle.heading, cycle.inside_down, cycle.inside_up)


def publish_counts(s: State, first: int, heading: int, down: int, up: int) -> None:
    s.registers[first + DOWN] = down
    s.registers[first + UP] = up
    s.registers[first + CURRENT] = down * (heading == DOWN) + up * (heading == UP)
    s.registers[first + OPPOSITE] = down * (heading == UP) + up * (heading == DOWN)
    s.registers[first + ANY] = down + up


def act(s: State, c: int, r: int, a: int) -> None:
    action = s.actions[a]
    if action.verb == DO_ADMIT:
        admit(s, c, r)
    elif action.verb == DO_REST:
        s.cycles[c].heading = NONE
        note(s, RESTS, c, NONE, r, 0)
    elif action.verb == DO_SET:
        publish(s, c)
        s.registers[action.target] = evaluate(s, action.code, NONE)
        note(s, SETS, action.target, NONE, r, s.registers[action.target])
    elif action.verb == DO_START:
        publish(s, c)
        start(s, c, r, int(evaluate(s, action.code, NONE)))
    else:
        start(s, c, r, earliest(s, c))


def admit(s: State, c: int, r: int) -> None:
    cycle = s.cycles[c]
    v = NONE if cycle.heading == NONE else first_in_line(s, s.policies[c].queue + cycle.heading)
    if v == NONE:
        return
    cycle.admitted += 1
    cycle.waiting_down -= 1 - cycle.heading
    cycle.waiting_up -= cycle.heading
    cycle.inside_down += 1 - cycle.heading
    cycle.inside_up += cycle.heading
    s.vessels[v].rule = r
    s.vessels[v].gate += 1
    note(s, ADMITTED, c, v, r, cycle.heading)
    proceed(s, v)


def start(s: State, c: int, r: int, heading: int) -> None:
    if heading >= 0:
        cycle = s.cycles[c]
        cycle.heading = heading
        cycle.admitted = 0
        cycle.started = s.clock.now
        note(s, STARTS, c, NONE, r, heading)


def earliest(s: State, c: int) -> int:
    cycle = s.cycles[c]
    if cycle.waiting_down == 0 or cycle.waiting_up == 0:
        return DOWN if cycle.waiting_down > 0 else UP if cycle.waiting_up > 0 else NONE
    s.contests += 1
    lead = longest_wait(s, c, DOWN) - longest_wait(s, c, UP)
    if lead == 0:
        lead = senior_stream(s, s.policies[c].queue + UP) - senior_stream(s, s.policies[c].queue + DOWN)
    return DOWN if lead >= 0 else UP


def senior_stream(s: State, q: int) -> int:
    """The first declared stream among the vessels that have waited longest at a gate."""
    t = front(s, q)
    since = s.vessels[s.tickets[t].vessel].held_since
    senior = s.stream_count
    while t != NONE and s.vessels[s.tickets[t].vessel].held_since == since:
        senior = min(senior, s.vessels[s.tickets[t].vessel].stream)
        t = s.tickets[t].right
    return senior


def set_alarm(s: State, c: int, delay: float) -> None:
    if delay < NEVER - s.clock.now:
        due = s.clock.now + delay_in_ticks(delay)
        if due < s.cycles[c].alarm:
            s.cycles[c].alarm = due
            schedule(s, due, ALARM_RINGS, c, 0)


def ring_alarm(s: State, c: int) -> None:
    if s.cycles[c].alarm == s.clock.now:
        s.cycles[c].alarm = NEVER
        wake_cycle(s, c)


def check_promises(s: State, c: int) -> None:
    policy = s.policies[c]
    for i in range(policy.promises, policy.promises_end):
        if not evaluate(s, s.assignments[i].code, NONE):
            s.host.fail(BROKEN_PROMISE, c, i - policy.promises)
