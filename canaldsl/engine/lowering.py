"""Lays a checked system out as the kernel's tables."""

from collections import Counter

from ..model import limits
from ..model.expressions import DOWN, Constant, Draw, Expression, Formula, Operation, Reading
from ..model.system import Canal, Lock, Place, Station, Stream, System, Variable
from ..model.units import TIME
from ..sampling.distributions import FAMILIES
from .assembler import FETCHES, Fetch
from .kernel import codes, records
from .kernel.codes import NEVER, NONE
from .policies import lower_cycle
from .program import Program, Source


def lower(system: System) -> Program:
    limits.allow_nesting()
    program = Program(system)
    for index, cycle in enumerate(system.cycles):
        lower_cycle(program, index, cycle)
    for place in system.places.values():
        _lower_place(program, place)
    for quarter in range(4):
        program.tally("", f"backlog {quarter}")
    for index, stream in enumerate(system.streams):
        _StreamLowering(program, index, stream).lower()
    return program


def _lower_place(program: Program, place: Place) -> None:
    index = program.places[place.name] = program.tally(place.name, "wait")
    row = records.Place(kind=codes.CANAL, queue=program.size("queues"))
    if isinstance(place, Canal):
        row.narrow = not place.passing
    elif isinstance(place, Station):
        row.kind, row.servers = codes.STATION, place.servers
        program.add_queues(1)
    else:
        row.kind = codes.LOCK
        side = NONE if place.side is None else place.side
        row.chamber = program.add("chambers", records.Chamber(place=index, side=side, aboard=NONE))
        program.add_queues(3)
    program.add("places", row)


class _StreamLowering:
    """Each stream gets its own code for every place on its route, with what is known of it filled in."""

    def __init__(self, program: Program, index: int, stream: Stream) -> None:
        self.program = program
        self.index = index
        self.stream = stream
        self.heading = stream.route[0].heading
        self.owner = ""  # tells apart the vessels and visits that share a setting

    def lower(self) -> None:
        program, stream = self.program, self.stream
        row = records.Stream(first_leg=program.size("legs"), tallies=program.tally(stream.name, "transit"))
        program.tally(stream.name, "wait")
        self.lower_arrivals(row)
        self.owner = f"@{stream.name}"
        row.attributes = program.size("assignments")
        for attribute in stream.attributes:
            self.assign(attribute, program.attributes.setdefault(attribute.name, len(program.attributes)))
        self.lower_route()
        self.owner = f"@{stream.name}"
        row.measures = program.size("assignments")
        for measure in stream.measures:
            self.assign(measure, program.tally(stream.name, measure.name))
        row.measures_end = program.size("assignments")
        program.add("streams", row)

    def lower_arrivals(self, row: records.Stream) -> None:
        stream = self.stream
        first, every = stream.first or stream.every, stream.every
        row.most_vessels = NEVER if stream.count is None else stream.count
        row.most_batches = NEVER if every else 1
        if stream.at is not None:
            path = f"{stream.name}.at"
            gaps = tuple(float(b - a) for a, b in zip((0, *stream.at), stream.at, strict=False))
            first = every = Formula(Draw(path, "sequence", gaps, stream.span), path, stream.span)
            row.most_batches = len(gaps)
        row.first, row.every = self.timing(first), self.timing(every)
        row.batch_code = NONE if stream.batch is None or stream.batch.constant == 1 else self.code(stream.batch)

    def lower_route(self) -> None:
        program, route = self.program, self.stream.route
        guards: dict[str, list[int]] = {visit.place: [] for visit in route}
        for index, cycle in enumerate(program.system.cycles):
            for name in guards.keys() & cycle.over:
                guards[name].append(index)
        cycles = [[], *(guards[visit.place] for visit in route), []]
        visits: Counter[str] = Counter()
        for i, visit in enumerate(route):
            visits[visit.place] += 1
            self.heading, self.owner = visit.heading, f"@{self.stream.name}/{visits[visit.place]}"
            place = program.system.places[visit.place]
            following = program.system.places[route[i + 1].place] if i + 1 < len(route) else None
            leg = records.Leg(place=program.places[place.name], heading=visit.heading, last=following is None)
            ahead = isinstance(following, Lock) and following.ahead
            leg.announces = program.places[following.name] if following and ahead else NONE
            leg.order_code = NONE if isinstance(place, Canal) or not place.order else self.code(place.order)
            leg.timing = min([self.timing(formula) for formula in _times(place, visit.heading)])
            crossings = program.tables["crossings"]
            leg.gates = len(crossings)
            crossings += [c for c in cycles[i + 1] if c not in cycles[i]]
            leg.exits = len(crossings)
            crossings += [c for c in cycles[i + 1] if c not in cycles[i + 2]]
            leg.exits_end = len(crossings)
            program.add("legs", leg)

    def assign(self, variable: Variable, target: int) -> None:
        row = records.Assignment(self.code(variable.formula), target, variable.kind == TIME)
        self.program.add("assignments", row)

    def timing(self, formula: Formula | None) -> int:
        if formula is None or formula.constant is not None:
            return self.program.add("timings", records.Timing(int(formula.constant or 0) if formula else 0, NONE))
        return self.program.add("timings", records.Timing(NONE, self.code(formula)))

    def code(self, formula: Formula) -> int:
        start = self.program.assembler.routine(formula.expression, self.bind)
        self.program.formulas[start] = formula
        return start

    def bind(self, part: Reading | Draw) -> Fetch | Expression:
        if isinstance(part, Draw):
            # A script is read in order of use, whoever reads it; a random time belongs to its vessel.
            by_vessel = bool(self.owner and FAMILIES[part.family].quantile)
            source = Source(part.path + self.owner * by_vessel, part)
            tape = self.program.sources.setdefault(source, len(self.program.sources))
            return Fetch(codes.DRAW_FOR_VESSEL if by_vessel else codes.DRAW_NEXT, tape)
        match part.name:
            case "attribute":
                return Fetch(codes.GET_ATTRIBUTE, self.program.attributes[part.of])
            case "heading":
                return Constant(self.heading)
            case "stream":
                return Constant(self.index)
            case "transit":
                return Operation("-", (Reading("now"), Reading("arrival")))
        return Fetch(FETCHES[part.name])


def _times(place: Place, heading: int) -> tuple[Formula, ...]:
    """In the order of the kernel's T_ offsets."""
    if isinstance(place, Canal):
        return (place.travel,)
    if isinstance(place, Station):
        return (place.service,)
    loaded, empty = (place.lower, place.raise_) if heading == DOWN else (place.raise_, place.lower)
    return place.enter, loaded, place.exit, empty
