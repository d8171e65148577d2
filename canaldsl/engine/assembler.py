"""Expressions to instructions.

Code is built backwards: each method is told where to go next, and gives the address at which it starts. A
condition never makes a value; it branches, so a typical test in a rule is a single instruction.
"""

from collections.abc import Callable, Sequence

from attrs import frozen

from ..model.errors import Span
from ..model.expressions import COMPARISONS, ONE, ZERO, Constant, Draw, Expression, Operation, Reading
from .kernel import codes
from .kernel.records import Instruction

_CALCULATIONS = {
    "+": codes.ADD,
    "-": codes.SUBTRACT,
    "*": codes.MULTIPLY,
    "/": codes.DIVIDE,
    "^": codes.POWER,
    "mod": codes.MODULO,
    "min": codes.MINIMUM,
    "max": codes.MAXIMUM,
    "abs": codes.ABSOLUTE,
    "sqrt": codes.SQUARE_ROOT,
    "ln": codes.LOGARITHM,
    "exp": codes.EXPONENTIAL,
    "sin": codes.SINE,
    "cos": codes.COSINE,
    "floor": codes.FLOOR,
    "time_to_zero": codes.TIME_TO_ZERO,
    "ask": codes.ASK,
}
# Each comparison as a test, whether to swap its operands, and whether to swap its outcomes.
_TESTS = {
    "<": (codes.IF_LESS, False, False),
    ">": (codes.IF_LESS, True, False),
    ">=": (codes.IF_LESS, False, True),
    "<=": (codes.IF_LESS, True, True),
    "==": (codes.IF_EQUAL, False, False),
    "!=": (codes.IF_EQUAL, False, True),
}
FETCHES = {
    "now": codes.GET_NOW,
    "departure": codes.GET_NOW,
    "arrival": codes.GET_ARRIVAL,
    "reached": codes.GET_REACHED,
    "wait": codes.GET_WAIT,
    "number": codes.GET_NUMBER,
    "attribute": codes.GET_ATTRIBUTE,
    "aboard": codes.GET_ABOARD,
    "total": codes.GET_TOTAL,
    "largest": codes.GET_LARGEST,
    "distinct": codes.GET_DISTINCT,
    "previous": codes.GET_PREVIOUS,
}


@frozen
class Fetch:
    """An instruction that brings a value into a register."""

    op: int
    a: int = 0
    b: int = 0


@frozen
class Register:
    index: int


# Says where the value of a reading or a draw is found, which depends on who is asking.
Binding = Callable[[Reading | Draw], Register | Fetch | Expression]


class Assembler:
    def __init__(self) -> None:
        self.code: list[Instruction] = []
        self.spans: list[Span | None] = []  # of each instruction, for faults
        self.registers: list[float] = []
        self._constants: dict[float, int] = {}
        self._forks: dict[tuple[int, ...], int] = {}
        self._scratch: list[int] = []
        self._bind: Binding

    def allocate(self, *values: float) -> int:
        self.registers.extend(values)
        return len(self.registers) - len(values)

    def routine(self, expression: Expression, bind: Binding) -> int:
        """Code that gives the expression's value."""
        self._bind = bind
        return self._give(expression)

    def first_true(self, conditions: Sequence[tuple[Expression, int]], bind: Binding) -> int:
        """Code that gives the number paired with the first condition that holds, or NONE."""
        self._bind = bind
        start = self._give(Constant(codes.NONE))
        for condition, number in reversed(conditions):
            start = self._test(condition, self._give(Constant(number)), start, 0)
        return start

    def branch(self, register: int, starts: Sequence[int], first: int = 0) -> int:
        """Code that goes on to the start whose number is in the register."""
        if len(starts) == 1:
            return starts[0]
        half = len(starts) // 2
        low, high = self.branch(register, starts[:half], first), self.branch(register, starts[half:], first + half)
        return self._emit(codes.IF_LESS, register, self._constant(first + half), 0, low, high)

    def least(self, expressions: Sequence[Expression], bind: Binding) -> int:
        self._bind = bind
        best, other = self._temporary(0), self._temporary(1)
        start = self._emit(codes.RETURN, best)
        for expression in expressions[1:]:
            start = self._compute(expression, other, self._emit(codes.MINIMUM, best, other, best, start), 2)
        return self._compute(expressions[0], best, start, 2)

    def _emit(
        self,
        op: int,
        a: int,
        b: int = 0,
        result: int = 0,
        then: int = 0,
        otherwise: int = 0,
        span: Span | None = None,
    ) -> int:
        self.code.append(Instruction(op, a, b, result, then, otherwise))
        self.spans.append(span)
        return len(self.code) - 1

    def _temporary(self, depth: int) -> int:
        while len(self._scratch) <= depth:
            self._scratch.append(self.allocate(0))
        return self._scratch[depth]

    def _constant(self, value: float) -> int:
        if value not in self._constants:
            self._constants[value] = self.allocate(value)
        return self._constants[value]

    def _locate(self, expression: Expression) -> Register | Fetch | Operation:
        if isinstance(expression, Constant):
            return Register(self._constant(float(expression.value)))
        if isinstance(expression, Operation):
            return expression
        found = self._bind(expression)
        return found if isinstance(found, Register | Fetch) else self._locate(found)

    def _using(self, operands: Sequence[Expression], depth: int, use: Callable[[list[int]], int]) -> int:
        """Code that brings the operands into registers, then goes on to what `use` builds from them."""
        homes = [self._locate(operand) for operand in operands]
        registers = [
            home.index if isinstance(home, Register) else self._temporary(depth + i) for i, home in enumerate(homes)
        ]
        start = use(registers)
        for i in reversed(range(len(operands))):
            if not isinstance(homes[i], Register):
                start = self._compute(operands[i], registers[i], start, depth + i + 1)
        return start

    def _give(self, expression: Expression) -> int:
        return self._using([expression], 0, lambda registers: self._emit(codes.RETURN, registers[0]))

    def _compute(self, expression: Expression, result: int, then: int, depth: int) -> int:
        home = self._locate(expression)
        if isinstance(home, Register):
            return self._emit(codes.MOVE, home.index, 0, result, then)
        if isinstance(home, Fetch):
            return self._emit(home.op, home.a, home.b, result, then)
        if home.op == "pick":
            index, *values = home.operands
            table = Constant(self.allocate(*(float(value.value) for value in values if isinstance(value, Constant))))
            return self._using((index, table), depth, lambda r: self._emit(codes.PICK, r[0], r[1], result, then))
        if home.op in _CALCULATIONS:
            op = _CALCULATIONS[home.op]
            return self._using(home.operands, depth, lambda r: self._emit(op, r[0], r[-1], result, then, 0, home.span))
        condition, yes, no = home.operands if home.op == "if" else (home, ONE, ZERO)
        branches = [self._compute(branch, result, then, depth) for branch in (yes, no)]
        return self._test(condition, branches[0], branches[1], depth)

    def _test(self, condition: Expression, yes: int, no: int, depth: int) -> int:
        if isinstance(condition, Constant):
            return yes if condition.value else no
        match self._locate(condition):
            case Operation("not", (inner,)):
                return self._test(inner, no, yes, depth)
            case Operation("and", (left, right)):
                return self._test(left, self._test(right, yes, no, depth), no, depth)
            case Operation("or", (left, right)):
                return self._test(left, yes, self._test(right, yes, no, depth), depth)
            case Operation(op, (Reading() as left, Operation("if", (inner, Constant() as x, Constant() as y)))) if (
                op in COMPARISONS
            ):
                first, second = (self._test(Operation(op, (left, limit)), yes, no, depth) for limit in (x, y))
                return self._test(inner, first, second, depth)
            case Operation(op, operands) if op in COMPARISONS:
                test, swapped, negated = _TESTS[op]
                a, b = (1, 0) if swapped else (0, 1)
                yes, no = (no, yes) if negated else (yes, no)
                return self._using(operands, depth, lambda r: self._fork(test, r[a], r[b], yes, no))
        return self._test(Operation("!=", (condition, ZERO)), yes, no, depth)

    def _fork(self, test: int, a: int, b: int, yes: int, no: int) -> int:
        """A test that does not go on to repeat itself, as rules that open alike would make it."""
        while ((after := self.code[no]).op, after.a, after.b) == (test, a, b):
            no = after.otherwise
        if yes != no and (test, a, b, yes, no) not in self._forks:
            self._forks[test, a, b, yes, no] = self._emit(test, a, b, 0, yes, no)
        return self._forks.get((test, a, b, yes, no), yes)
