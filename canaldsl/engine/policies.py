"""Lays a cycle's rules out as the kernel's tables."""

from ..model.clock import NO_CHANGE, time_to_change
from ..model.expressions import COUNTED, Constant, Draw, Expression, Operation, Reading
from ..model.system import Cycle
from .assembler import Fetch, Register
from .kernel import codes, records
from .kernel.codes import NEVER, NONE
from .program import Program

_VERBS = {
    "admit": codes.DO_ADMIT,
    "start": codes.DO_START,
    "start_earliest": codes.DO_START_EARLIEST,
    "rest": codes.DO_REST,
    "set": codes.DO_SET,
}
_REGISTERS = {
    "current": codes.R_CURRENT,
    "opposite": codes.R_OPPOSITE,
    "admitted": codes.R_ADMITTED,
    "waiting": codes.R_WAITING,
    "inside": codes.R_INSIDE,
}


def lower_cycle(program: Program, index: int, cycle: Cycle) -> None:
    assembler = program.assembler
    first = assembler.allocate(*[0] * codes.CYCLE_REGISTERS)
    variables = {}
    for variable in cycle.variables:
        register = variables[variable.name] = assembler.allocate(float(variable.formula.constant or 0))
        program.variables[register] = cycle, variable
        program.readings[index, Reading("var", variable.name)] = register
    for name, offset in _REGISTERS.items():
        for whom, of in enumerate(COUNTED if name in ("waiting", "inside") else ("",)):
            program.readings[index, Reading(name, of)] = first + offset + whom

    def bind(part: Reading | Draw) -> Register | Fetch | Expression:
        assert isinstance(part, Reading)
        if (index, part) in program.readings:
            return Register(program.readings[index, part])
        if part.name == "idle":
            return Operation("==", (Reading("current"), Constant(NONE)))
        fetches = {"now": codes.GET_NOW, "elapsed": codes.GET_ELAPSED, "longest_wait": codes.GET_LONGEST_WAIT}
        return Fetch(fetches[part.name], index, COUNTED.index(part.of) if part.of else 0)

    choices = []
    for rule in cycle.rules:
        start = program.size("actions")
        for action in rule.actions:
            code = assembler.routine(action.value.expression, bind) if action.value else NONE
            program.add("actions", records.Action(_VERBS[action.verb], code, variables.get(action.variable, NONE)))
        choices.append((rule.condition.expression, program.add("rules", records.Rule(start, program.size("actions")))))
        program.rules.append((cycle, rule))
    promises = program.size("assignments")
    conditions = [part.condition.expression for part in cycle.promises]
    program.tables["assignments"] += [records.Assignment(assembler.routine(test, bind)) for test in conditions]
    conditions += [test for test, _ in choices]
    delays = [delay for test in conditions if (delay := time_to_change(test)) != NO_CHANGE]
    policy = records.Policy(
        choice_code=assembler.first_true(choices, bind),
        promises=promises,
        promises_end=program.size("assignments"),
        alarm_code=assembler.least(delays, bind) if delays else NONE,
        registers=first,
        queue=program.size("queues"),
    )
    program.add_queues(2)
    program.add("policies", policy)
    program.add("cycles", records.Cycle(heading=NONE, alarm=NEVER))
