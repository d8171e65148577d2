"""Makes runs of one system and reads measures from each."""

from collections.abc import Iterable, Sequence

import numpy as np
from attrs import Factory, frozen

from ..engine.lowering import lower
from ..engine.machine import Machine
from ..engine.readout import Readout
from ..model.errors import RunError, mistake
from ..model.measures import measures_of
from ..model.system import System
from ..sampling.designs import Plan
from ..sampling.distributions import is_random
from ..stats.intervals import Floats
from .control.plant import Plant
from .percentiles import Percentiles
from .progress import Progress, silent

_ARENA_BYTES = 2**22  # kept at a time
BACKLOG, STUCK, CONTROLS = "(backlog)", "(stuck)", "(controls)"


@frozen
class Sample:
    """Results with a row for each run."""

    values: dict[str, Floats]  # by measure, and under the names above
    uses: dict[str, int] = Factory(dict)  # draws from each random source, in all the runs together
    warnings: tuple[str, ...] = ()
    seconds: float = 0  # of processor time

    @staticmethod
    def joined(samples: Sequence["Sample"]) -> "Sample":
        return Sample(
            {name: np.concatenate([sample.values[name] for sample in samples]) for name in samples[0].values},
            {name: sum(sample.uses[name] for sample in samples) for name in samples[0].uses},
            max((sample.warnings for sample in samples), key=len),
            sum(sample.seconds for sample in samples),
        )

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))


def machine_for(system: System) -> Machine:
    endless = next((stream for stream in system.streams if stream.endless), None)
    if endless and system.until is None and system.departures is None:
        advice = "Set 'until' at the top level or with --until, or give the stream a 'count'."
        raise mistake(endless.span, f"'{endless.name}' never stops arriving, so the run would never end", advice)
    return (Plant if system.controller else Machine)(lower(system))


class Sampler:
    def __init__(self, system: System, names: Iterable[str] | None = None) -> None:
        self.system = system
        self.machine = machine_for(system)
        known = measures_of(system)
        self.measures = [known[name] for name in (known if names is None else names)]
        self.percentiles = Percentiles(self.machine, self.measures)

    def sample(self, plan: Plan, runs: range, progress: Progress = silent) -> Sample:
        machine = self.machine
        machine.draw_from(plan, runs)
        run = runs.start

        machine.on_pulse = lambda: progress((run - runs.start + machine.share_done) / len(runs))
        step = max(1, _ARENA_BYTES // machine.layout.itemsize)
        samples = []
        for first in range(runs.start, runs.stop, step):
            arenas, ranked = [], []
            for run in range(first, min(first + step, runs.stop)):
                try:
                    arenas.append(machine.run(run))
                except RunError as error:
                    raise _naming_run(error, plan, run) from None
                ranked.append(self.ranked())
                progress((run + 1 - runs.start) / len(runs))
            samples.append(self.read(arenas, ranked))
        return Sample.joined(samples)

    def ranked(self) -> dict[str, float]:
        return self.percentiles.of_last_run() if self.percentiles.tallies else {}

    def read(self, arenas: list[bytes], ranked: list[dict[str, float]]) -> Sample:
        readout = Readout(self.machine.program, np.frombuffer(b"".join(arenas), self.machine.layout))
        values = {
            m.name: np.array([found[m.name] for found in ranked]) if m.name in ranked[0] else readout.measure(m)
            for m in self.measures
        }
        totals = zip(self.machine.program.sources, readout.arenas["uses"].sum(axis=0).tolist(), strict=True)
        uses = {source.name: total for source, total in totals if is_random(source.draw)}
        values |= {BACKLOG: readout.backlog(), STUCK: readout.stuck()}
        warnings = [*self.system.warnings, *self.machine.degenerate_generators()]
        clock = readout.arenas["clock"]
        if ((clock["now"] < self.system.warmup) | (clock["departed"] < self.system.warmup_departures)).any():
            warnings.append("a run ended before its warm-up did, so nothing of it was measured")
        return Sample(values, uses, tuple(warnings))


def _naming_run(error: RunError, plan: Plan, run: int) -> RunError:
    where = f"of {' '.join(map(str, plan.lane)).strip()}" if plan.lane else f"(see it with trace --run {run + 1})"
    return error.advising(f"This was run {run + 1} {where}.") if plan.lane or run else error
