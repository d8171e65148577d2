"""The kernel's log, in the model's own words."""

from collections.abc import Iterator

from attrs import frozen

from ..model.expressions import HEADINGS
from ..model.units import Dimension, decimal
from .kernel import codes
from .kernel.codes import NONE
from .machine import Rows
from .program import Program

# Golden traces are made of these words, so a released one can never be reworded.
_KINDS = {
    codes.ARRIVES: ("arrive", "{vessel} arrives"),
    codes.HELD: ("hold", "{vessel} reports to {place}"),
    codes.ADMITTED: ("admit", "{place} admits {vessel}"),
    codes.REACHES: ("reach", "{vessel} reaches {place}"),
    codes.ENTERS: ("enter", "{vessel} enters {place}"),
    codes.LEVELS: ("level", "{place} {detail} {vessel}"),
    codes.EXITS: ("exit", "{vessel} starts out of {place}"),
    codes.LEAVES: ("leave", "{vessel} leaves {place}"),
    codes.DEPARTS: ("depart", "{vessel} departs"),
    codes.TURNS: ("prepare", "{place} {detail} empty for {vessel}"),
    codes.TURNED: ("ready", "{place} is {detail}"),
    codes.STARTS: ("start", "{place} starts {detail}"),
    codes.RESTS: ("rest", "{place} rests"),
    codes.SETS: ("set", "{place} sets {detail}"),
    codes.RETURNS: ("return", "{place} {detail} empty"),
    codes.STOPS: ("stop", "{place} {detail}"),
    codes.RESUMES: ("resume", "{place} {detail}"),
    codes.CUT_LEAVES: ("cut", "a cut of {vessel} leaves {place}"),
    codes.SWITCHES: ("switch", "{place} switches {detail}"),
}
TRACED = tuple(_KINDS)
_WORDING = dict(_KINDS.values())
# By the heading that the chamber is, or will be, level for.
_DETAILS = {
    codes.LEVELS: ("raises", "lowers"),
    codes.TURNS: ("raises", "lowers"),
    codes.RETURNS: ("raises", "lowers"),
    codes.STOPS: ("closes", "stalls"),
    codes.RESUMES: ("opens", "resumes"),
    codes.TURNED: ("high", "low"),
    codes.STARTS: HEADINGS,
}


@frozen
class Event:
    """One line of a trace. Fields that do not apply are empty."""

    time: float  # in the model's unit
    kind: str
    vessel: str
    place: str  # or cycle
    detail: str
    rule: str  # the rule behind a cycle's decision

    @property
    def text(self) -> str:
        return _WORDING[self.kind].format(vessel=self.vessel, place=self.place, detail=self.detail)


def events_in(program: Program, entries: Rows) -> Iterator[Event]:
    system = program.system
    places = program.labels
    for time, kind, subject, stream, number, _, rule, value, rival in entries.tolist():
        if kind not in _KINDS:
            continue
        detail = _DETAILS[kind][int(value)] if kind in _DETAILS else ""
        if kind == codes.SETS:
            cycle, variable = program.variables[subject]
            place, detail = cycle.name, f"{variable.name} = {shown(program, variable.kind, value)}"
        elif kind == codes.SWITCHES and system.controller:
            names = list(system.controller.candidates)
            place, scores = system.controller.name, f"{decimal(round(value, 2))} to {decimal(round(rival, 2))}"
            detail, rule = f"from {names[rule]} to {names[subject]}, which wins by {scores}", NONE
        elif kind in (codes.STOPS, codes.RESUMES):
            place, outage = program.outages[subject]
            detail += f" ({outage.name})"
        elif kind in (codes.HELD, codes.ADMITTED, codes.STARTS, codes.RESTS):
            place = system.cycles[subject].name
        else:
            place = "" if subject == NONE else places[subject]
        vessel = "" if stream == NONE else program.vessel_name(stream, number)
        rule_name = "" if rule == NONE else program.rules[rule][1].name
        yield Event(time / system.unit.size, _KINDS[kind][0], vessel, place, detail, rule_name)


def shown(program: Program, kind: Dimension | str, value: float) -> str:
    if isinstance(kind, Dimension):
        return decimal(value / program.system.unit.scale(kind))
    words = {"truth": ("no", "yes"), "heading": HEADINGS}.get(kind) or [s.name for s in program.system.streams]
    return words[int(value)] if value >= 0 else "none"
