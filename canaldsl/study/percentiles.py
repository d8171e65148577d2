"""Exact percentiles. Unlike the other measures they need every value of a run, so they are kept only on request."""

import math

import numpy as np

from ..engine.kernel import codes
from ..engine.machine import Machine, Rows
from ..engine.readout import tallies_of
from ..model.measures import Measure, percentile_names
from ..stats.intervals import Floats


class Percentiles:
    def __init__(self, machine: Machine, measures: list[Measure]) -> None:
        self.machine = machine
        self.shares = percentile_names(machine.program.system)
        self.tallies = {m: tallies_of(machine.program, m) for m in measures if m.statistic in self.shares}
        self.seen: dict[int, list[Floats]] = {tally: [] for tallies in self.tallies.values() for tally in tallies}
        if self.tallies:
            machine.watch([codes.OBSERVED], self._keep)

    def _keep(self, entries: Rows) -> None:
        for tally in self.seen.keys() & np.unique(entries["subject"]).tolist():
            self.seen[tally].append(entries["value"][entries["subject"] == tally])

    def of_last_run(self) -> dict[str, float]:
        """The least value that at least that share of the values do not exceed."""
        found, unit = {}, self.machine.program.system.unit
        counted = {}
        for tally, chunks in self.seen.items():
            values = np.concatenate([np.empty(0), *chunks])
            counted[tally] = values[
                len(values) - int(self.machine.memory.tables["tallies"][tally].count) :
            ]  # no warm-up
            chunks.clear()
        for measure, tallies in self.tallies.items():
            values = np.concatenate([counted[tally] for tally in tallies])
            rank = max(math.ceil(len(values) * self.shares[measure.statistic] - 1e-9) - 1, 0)
            found[measure.name] = (
                np.partition(values, rank)[rank] / unit.scale(measure.dimension) if len(values) else np.nan
            )
        return found
