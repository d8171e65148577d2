"""Measures from the final arenas of some runs. Each is an array with a value for each run, NaN if missing."""

import numpy as np

from ..model.measures import Measure
from ..sampling.uniforms import Floats
from .machine import Rows
from .program import Program


class Readout:
    def __init__(self, program: Program, arenas: Rows) -> None:
        self.program = program
        self.arenas = arenas
        self.duration = (arenas["clock"]["now"] - arenas["clock"]["counted_from"]).astype(float)

    def measure(self, measure: Measure) -> Floats:
        values = self._of_place(measure) if measure.place else self._of_vessels(measure)
        return values / self.program.system.unit.scale(measure.dimension)

    def _of_vessels(self, measure: Measure) -> Floats:
        streams = {s.name: i for i, s in enumerate(self.program.system.streams) if measure.stream in ("", s.name)}
        if measure.statistic:
            return self._tallied(list(streams), measure.quantity, measure.statistic)
        departed = self._tallied(list(streams), "transit", "count")
        unfinished: Floats = self.arenas["sources"]["under_way"][:, list(streams.values())].sum(axis=1).astype(float)
        return {"arrived": departed + unfinished, "departed": departed, "unfinished": unfinished}[measure.quantity]

    def _of_place(self, measure: Measure) -> Floats:
        index = self.program.places[measure.place]
        waiting, busy = self.arenas["gauges"][:, 2 * index], self.arenas["gauges"][:, 2 * index + 1]
        match measure.quantity, measure.statistic:
            case "queue", "max":
                return np.asarray(waiting["most"], float)
            case "queue", _:
                return _ratio(waiting["area"], self.duration)
            case "utilisation", _:
                return _ratio(busy["area"], self.duration * max(self.program.tables["places"][index].servers, 1))
        return self._tallied([measure.place], measure.quantity, measure.statistic)

    def _tallied(self, owners: list[str], quantity: str, statistic: str) -> Floats:
        known = self.program.tallies
        tallies = self.arenas["tallies"][:, [known[key] for owner in owners if (key := (owner, quantity)) in known]]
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
        return np.stack([self._tallied([""], f"backlog {quarter}", "mean") for quarter in range(4)], axis=1)

    def stuck(self) -> Floats:
        """Vessels left waiting with nothing more to happen."""
        clock = self.arenas["clock"]
        return np.where(clock["events"] == 0, clock["under_way"], 0).astype(float)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0))
