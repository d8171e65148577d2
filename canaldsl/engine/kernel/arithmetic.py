"""The instructions that calculate. What has no finite result is a fault, never a number."""

from math import cos, exp, floor, fmod, log, pow, sin, sqrt

from .codes import (
    ABSOLUTE,
    ADD,
    ASK,
    BAD_ARITHMETIC,
    COSINE,
    DIVIDE,
    EXPONENTIAL,
    FLOOR,
    FOR_EVER,
    LOGARITHM,
    MAXIMUM,
    MINIMUM,
    MODULO,
    MULTIPLY,
    PICK,
    POWER,
    SINE,
    SQUARE_ROOT,
    SUBTRACT,
    TIME_TO_ZERO,
)
from .state import State


def calculate(s: State, at: int, op: int, a: float, b: float) -> float:
    if op == ADD:
        value = a + b
    elif op == SUBTRACT:
        value = a - b
    elif op == MULTIPLY:
        value = a * b
    elif op == DIVIDE and b != 0:
        value = a / b
    elif op == MINIMUM:
        value = min(a, b)
    elif op == MAXIMUM:
        value = max(a, b)
    elif op == PICK:
        value = s.registers[int(a + b)]
    elif op == ASK:
        value = 1.0 if s.host.ask(int(a), b) else 0.0
    else:
        value = apply_function(op, a, b)
    if not -FOR_EVER <= value <= FOR_EVER:
        s.host.fail(BAD_ARITHMETIC, at, op, a, b)
    return value


def apply_function(op: int, a: float, b: float) -> float:
    """Gives a value beyond FOR_EVER where the function is undefined."""
    if op == MODULO and b > 0:
        rest = fmod(a, b)
        return rest + b if rest < 0 else rest
    if op == POWER and has_power(a, b):
        return pow(a, b)
    if op == ABSOLUTE:
        return max(a, -a)
    if op == SQUARE_ROOT and a >= 0:
        return sqrt(a)
    if op == LOGARITHM and a > 0:
        return log(a)
    if op == EXPONENTIAL and a < 700:
        return exp(a)
    if op == SINE:
        return sin(a)
    if op == COSINE:
        return cos(a)
    if op == FLOOR:
        return float(floor(a))
    if op == TIME_TO_ZERO:  # of a value `a` that changes by `b` a tick
        return min(-a / b, FOR_EVER) if b != 0 and -a / b >= 0 else FOR_EVER
    return 2 * FOR_EVER


def has_power(a: float, b: float) -> bool:
    if a == 0:
        return b >= 0
    return (a > 0 or b == floor(b)) and b * log(max(a, -a)) < 700
