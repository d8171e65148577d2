"""Turns a setting's formula into code, with what is known of its reader filled in."""

from collections.abc import Sequence

from attrs import evolve, frozen

from ..model.expressions import ZERO, Constant, Draw, Expression, Formula, Operation, Reading, draws
from ..model.system import Variable
from ..model.units import TIME
from ..sampling.distributions import is_chance, is_random
from .assembler import FETCHES, Fetch
from .kernel import codes, records
from .kernel.codes import NONE
from .program import Program, Source


@frozen
class Coder:
    program: Program
    stream: int = NONE  # NONE where no vessel is concerned
    heading: int = NONE
    owner: str = ""  # tells apart the streams, visits and chambers that share a setting

    def code(self, formula: Formula | None) -> int:
        if formula is None:
            return NONE
        start = self.program.assembler.routine(formula.expression, self.bind)
        self.program.formulas[start] = formula
        return start

    def by_policy(self, formulas: Sequence[Formula | None]) -> int:
        """Code for a setting in which a controller's candidates can differ. One that is left out is zero."""
        if not (given := next(filter(None, formulas), None)):
            return NONE
        starts = [self.code(formula or evolve(given, expression=ZERO)) for formula in formulas]
        start = self.program.assembler.branch(self.program.policy_register, starts)
        self.program.formulas[start] = given
        return start

    def timing(self, *formulas: Formula | None) -> int:
        """A row for a time, from each policy's formula if they can differ. One that is left out is zero."""
        ticks = {formula.constant if formula else 0 for formula in formulas}
        if len(ticks) == 1 and (fixed := ticks.pop()) is not None:
            return self.program.add("timings", records.Timing(int(fixed), NONE))
        random = any(is_chance(draw) for formula in formulas if formula for draw in draws(formula.expression))
        return self.program.add("timings", records.Timing(NONE, self.by_policy(formulas), random, _scale(*formulas)))

    def assign(self, variables: tuple[Variable, ...], targets: list[int]) -> tuple[int, int]:
        first = self.program.size("assignments")
        for variable, target in zip(variables, targets, strict=True):
            row = records.Assignment(self.code(variable.formula), target, variable.kind == TIME)
            self.program.add("assignments", row)
        return first, first + len(variables)

    def bind(self, part: Reading | Draw) -> Fetch | Expression:
        if isinstance(part, Draw):
            # A script is read in order of use, whoever reads it; a random time belongs to its vessel.
            random = is_random(part) or part.family == "column"
            source = Source(part.path + self.owner * random, part)
            tape = self.program.sources.setdefault(source, len(self.program.sources))
            if not random or self.stream == NONE:
                return Fetch(codes.DRAW_NEXT, tape)
            return Fetch(codes.READ_COLUMN if part.family == "column" else codes.DRAW_FOR_VESSEL, tape)
        if part.name in ("heading", "stream"):
            return Constant(self.heading if part.name == "heading" else self.stream)
        if part.name == "transit":
            return Operation("-", (Reading("now"), Reading("arrival")))
        if self.stream == NONE and part.name in ("arrival", "reached", "wait", "number"):
            return ZERO
        name = "previous" if self.stream == NONE and part.name == "attribute" else part.name
        return Fetch(FETCHES[name], self.program.attributes[part.of] if part.of else 0)


def _scale(formula: Formula | None, *others: Formula | None) -> float:
    """Most random times are a multiple of one draw, which needs no interpreter."""
    match formula and not others and formula.expression:
        case Draw() as draw if is_chance(draw):
            return 1
        case Operation("*", (Draw() as draw, Constant(scale))) if is_chance(draw):
            return float(scale)
    return 0
