"""The names of what a run measures."""

from collections.abc import Iterator

from attrs import frozen

from .system import System
from .units import PLAIN, TIME, Dimension

COUNTS = ("arrived", "departed", "unfinished")
STATISTICS = ("mean", "sd", "min", "max", "total")


@frozen
class Measure:
    quantity: str
    statistic: str = ""
    dimension: Dimension = PLAIN
    stream: str = ""  # with neither a stream nor a place, it is pooled over all vessels
    place: str = ""

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.stream or self.place, self.quantity, self.statistic)))


def measures_of(system: System) -> dict[str, Measure]:
    return {measure.name: measure for measure in (*_of_vessels(system), *_of_places(system))}


def _of_vessels(system: System) -> Iterator[Measure]:
    for name, streams in [("", system.streams), *((stream.name, (stream,)) for stream in system.streams)]:
        yield from (Measure(count, stream=name) for count in COUNTS)
        quantities = {"transit": TIME, "wait": TIME}
        for measure in (measure for stream in streams for measure in stream.measures):
            quantities[measure.name] = measure.kind if isinstance(measure.kind, Dimension) else PLAIN
        for quantity, dimension in quantities.items():
            yield from (Measure(quantity, statistic, dimension, stream=name) for statistic in STATISTICS)


def _of_places(system: System) -> Iterator[Measure]:
    for name in system.places:
        yield from (Measure("wait", statistic, TIME, place=name) for statistic in ("mean", "max"))
        yield from (Measure("queue", statistic, place=name) for statistic in ("mean", "max"))
        yield Measure("utilisation", place=name)
