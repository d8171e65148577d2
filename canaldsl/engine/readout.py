"""Measures from the final arenas of some runs. Each is an array with a value for each run, NaN if missing."""

import numpy as np
from attrs import evolve

from ..model.measures import COUNTS, OF_WORKS, Measure
from ..sampling.uniforms import Floats
from .machine import Rows
from .program import Program


class Readout:
    def __init__(self, program: Program, arenas: Rows) -> None:
        self.program = program
        self.arenas = arenas
        self.duration = (arenas["clock"]["now"] - arenas["clock"]["counted_from"]).astype(float)

    def measure(self, measure: Measure) -> Floats:
        if measure.quantity in COUNTS:
            values = self._count(measure)
        elif measure.quantity in OF_WORKS:
            values = self._of_place(measure)
        else:
            values = self._tallied(tallies_of(self.program, measure), measure.statistic)
        return values / self.program.system.unit.scale(measure.dimension)

    def weight(self, measure: Measure) -> Floats:
        """How much an average rests on: vessels, or time."""
        if measure.quantity in COUNTS:
            return np.ones(len(self.arenas))
        return (
            self.duration if measure.quantity in OF_WORKS else self._tallied(tallies_of(self.program, measure), "count")
        )

    def _count(self, measure: Measure) -> Floats:
        streams = [i for i, stream in enumerate(self.program.system.streams) if measure.stream in ("", stream.name)]
        departed = self._tallied(tallies_of(self.program, evolve(measure, quantity="transit")), "count")
        unfinished: Floats = self.arenas["sources"]["under_way"][:, streams].sum(axis=1).astype(float)
        return {"arrived": departed + unfinished, "departed": departed, "unfinished": unfinished}[measure.quantity]

    def _of_place(self, measure: Measure) -> Floats:
        program, gauges, name = self.program, self.arenas["gauges"], measure.place
        if measure.quantity == "queue":
            waiting = gauges[:, 2 * program.places[name]]
            return (
                np.asarray(waiting["most"], float)
                if measure.statistic == "max"
                else _ratio(waiting["area"], self.duration)
            )
        own = [program.tables["builds"][chamber].gauges for chamber in program.chambers.get(name, ())]
        if measure.quantity == "out_of_service":
            return np.asarray(gauges["area"][:, [gauge + 1 for gauge in own]].sum(axis=1) / max(len(own), 1))
        if measure.quantity == "utilisation":
            servers = len(own) or program.tables["places"][program.places[name]].servers
            return _ratio(gauges["area"][:, own or [2 * program.places[name] + 1]].sum(axis=1), self.duration * servers)
        return self._tallied(tallies_of(program, measure) if own else [program.places[name]], "count")

    def _tallied(self, indices: list[int], statistic: str) -> Floats:
        tallies = self.arenas["tallies"][:, indices]
        count, total = tallies["count"].sum(axis=1), tallies["total"].sum(axis=1)
        if statistic in ("count", "total"):
            return np.asarray(count if statistic == "count" else total)
        if statistic == "mean":
            return _ratio(total, count)
        least, most = tallies["least"].min(axis=1), tallies["most"].max(axis=1)
        if statistic == "sd":
            with np.errstate(all="ignore"):
                spread = np.where(least == most, 0, tallies["squares"].sum(axis=1) - total * _ratio(total, count))
            return np.sqrt(_ratio(np.maximum(spread, 0), count - 1))
        return np.where(count > 0, least if statistic == "min" else most, np.nan)

    def backlog(self) -> Floats:
        """The mean number under way that arrivals found, in each quarter of each run."""
        return np.stack(
            [self._tallied([self.program.tallies["", f"backlog {quarter}"]], "mean") for quarter in range(4)], axis=1
        )

    def stuck(self) -> Floats:
        """Vessels left waiting with nothing more to happen."""
        clock = self.arenas["clock"]
        return np.where(clock["events"] == 0, clock["under_way"], 0).astype(float)


def tallies_of(program: Program, measure: Measure) -> list[int]:
    if measure.place:
        builds = (program.tables["builds"][chamber] for chamber in program.chambers.get(measure.place, ()))
        owners = {measure.place, *(program.labels[build.label] for build in builds)}
    else:
        owners = {stream.name for stream in program.system.streams if measure.stream in ("", stream.name)}
    return sorted(program.tallies[key] for owner in owners if (key := (owner, measure.quantity)) in program.tallies)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0))
