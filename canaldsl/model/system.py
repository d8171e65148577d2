"""The waterway, its traffic and its rules."""

from collections.abc import Iterator

from attrs import field, frozen

from .errors import Span
from .expressions import Expression, Formula
from .units import Dimension, Unit


@frozen
class Named:
    name: str
    span: Span = field(eq=False)


@frozen
class Canal(Named):
    travel: Formula
    passing: bool


@frozen
class Station(Named):
    service: Formula
    servers: int
    order: Formula | None


@frozen
class Lock(Named):
    enter: Formula
    raise_: Formula
    lower: Formula
    exit: Formula
    ahead: bool
    side: int | None  # the heading that it is level for at the start; None suits whoever comes first
    order: Formula | None


Place = Canal | Station | Lock


@frozen
class Variable(Named):
    """An attribute, a user's measure or a cycle's `var`."""

    formula: Formula
    kind: Dimension | str  # a dimension, "truth", "heading" or "stream"


@frozen
class Visit:
    place: str
    heading: int


@frozen
class Stream(Named):
    route: tuple[Visit, ...]
    first: Formula | None  # None for one gap
    every: Formula | None  # None for a single batch
    batch: Formula | None
    count: int | None
    at: tuple[int, ...] | None
    attributes: tuple[Variable, ...]
    measures: tuple[Variable, ...]

    @property
    def endless(self) -> bool:
        return self.every is not None and self.count is None


@frozen
class Action:
    verb: str  # admit, start, start_earliest, rest or set
    value: Formula | None = None
    variable: str = ""


@frozen
class Rule(Named):
    condition: Formula
    actions: tuple[Action, ...]


@frozen
class Promise(Named):
    """An `always` line."""

    condition: Formula


@frozen
class Cycle(Named):
    over: tuple[str, ...]
    variables: tuple[Variable, ...]
    rules: tuple[Rule, ...]
    promises: tuple[Promise, ...]

    def expressions(self) -> Iterator[Expression]:
        yield from (part.condition.expression for part in self.rules)
        yield from (part.condition.expression for part in self.promises)
        yield from (action.value.expression for rule in self.rules for action in rule.actions if action.value)


@frozen
class System:
    """All that a run needs."""

    title: str
    unit: Unit
    until: int | None
    warmup: int
    runs: int
    seed: int
    confidence: float
    places: dict[str, Place]
    streams: tuple[Stream, ...]
    cycles: tuple[Cycle, ...]
