"""Generators from books and old simulators. They serve only to replay a run made with one."""

import numpy as np

from ..model.expressions import Generator
from .uniforms import Floats

USAGES = {
    "congruential": "congruential(start, multiplier, increment, modulus)",
    "middle_square": "middle_square(start), or middle_square(start, digits)",
}


def impossible(generator: Generator) -> str | bool:
    start, *others = generator.arguments
    if generator.method == "congruential":
        return (len(others) != 3 or start >= others[2]) and "it takes four numbers, with the start below the modulus"
    digits = _digits(generator)
    return (len(others) > 1 or digits % 2 == 1 or digits > 30 or start >= 10**digits) and (
        "it takes a start, and an even number of digits that can hold it"
    )


def _digits(generator: Generator) -> int:
    start, *others = generator.arguments
    return others[0] if others else max(4, len(str(start)) + len(str(start)) % 2)


class Recurrence:
    """The numbers after the start, each divided by the modulus."""

    def __init__(self, generator: Generator) -> None:
        self.generator = generator
        congruential = generator.method == "congruential"
        self.modulus = generator.arguments[3] if congruential else 10 ** _digits(generator)
        self.states: dict[int, int] = {}  # the position of each, up to the first that repeats
        self.latest = generator.arguments[0]
        self.loops_to: int | None = None

    def _after(self, x: int) -> int:
        if self.generator.method == "congruential":
            _, multiplier, increment, modulus = self.generator.arguments
            return (multiplier * x + increment) % modulus
        return int(x * x // 10 ** (_digits(self.generator) // 2) % self.modulus)

    def _extend(self, count: int) -> None:
        while len(self.states) < count and self.loops_to is None:
            self.latest = self._after(self.latest)
            self.loops_to = self.states.get(self.latest)
            self.states.setdefault(self.latest, len(self.states))

    def uniforms(self, positions: range) -> Floats:
        self._extend(positions.stop)
        at = np.array(positions)
        if self.loops_to is not None:
            at = np.where(
                at < self.loops_to, at, self.loops_to + (at - self.loops_to) % (len(self.states) - self.loops_to)
            )
        return np.asarray(np.array(list(self.states), float)[at] / self.modulus, np.float64)

    def degeneration(self, used: int) -> str | None:
        """What went wrong within so many numbers."""
        self._extend(used + 1)
        if self.loops_to is None:
            return None
        period = len(self.states) - self.loops_to
        if period == 1 and used > self.loops_to:
            return f"it sticks at {self.latest} after {self.loops_to} numbers, and {used:,} were used"
        return f"it repeats every {period:,} numbers, and {used:,} were used" if used > len(self.states) else None
