"""Makes runs of one system and reads measures from each."""

from collections.abc import Iterable, Sequence

import numpy as np
from attrs import evolve, frozen

from ..engine.lowering import lower
from ..engine.machine import Machine
from ..engine.readout import Readout
from ..model.errors import RunError, mistake
from ..model.measures import measures_of
from ..model.system import System
from ..sampling.designs import Plan
from ..stats.intervals import Floats
from .progress import Progress, silent

_ARENA_BYTES = 2**22  # kept at a time


@frozen
class Sample:
    """Results with a row for each run."""

    values: dict[str, Floats]
    backlog: Floats
    stuck: Floats

    @staticmethod
    def joined(samples: Sequence["Sample"]) -> "Sample":
        return Sample(
            {name: np.concatenate([sample.values[name] for sample in samples]) for name in samples[0].values},
            np.concatenate([sample.backlog for sample in samples]),
            np.concatenate([sample.stuck for sample in samples]),
        )


def machine_for(system: System) -> Machine:
    endless = next((stream for stream in system.streams if stream.endless), None)
    if endless and system.until is None:
        advice = "Set 'until' at the top level or with --until, or give the stream a 'count'."
        raise mistake(endless.span, f"'{endless.name}' never stops arriving, so the run would never end", advice)
    return Machine(lower(system))


class Sampler:
    def __init__(self, system: System, names: Iterable[str] | None = None) -> None:
        self.system = system
        self.machine = machine_for(system)
        known = measures_of(system)
        self.measures = [known[name] for name in (known if names is None else names)]

    def sample(self, plan: Plan, runs: range, progress: Progress = silent) -> Sample:
        machine, until = self.machine, self.system.until
        machine.draw_from(plan, runs)
        run = runs.start
        machine.on_pulse = lambda: progress(
            (run - runs.start + (machine.clock.now / until if until else 0)) / len(runs)
        )
        step = max(1, _ARENA_BYTES // machine.layout.itemsize)
        samples = []
        for first in range(runs.start, runs.stop, step):
            arenas = []
            for run in range(first, min(first + step, runs.stop)):
                try:
                    arenas.append(machine.run(run))
                except RunError as error:
                    raise _naming_run(error, plan, run) from None
                progress((run + 1 - runs.start) / len(runs))
            readout = Readout(machine.program, np.frombuffer(b"".join(arenas), machine.layout))
            values = {measure.name: readout.measure(measure) for measure in self.measures}
            samples.append(Sample(values, readout.backlog(), readout.stuck()))
        return Sample.joined(samples)


def _naming_run(error: RunError, plan: Plan, run: int) -> RunError:
    if plan.lane or run:
        where = f"of {' '.join(map(str, plan.lane)).strip()}" if plan.lane else f"(see it with trace --run {run + 1})"
        found = error.diagnostics[0]
        error.diagnostics = (evolve(found, advice=f"{found.advice} This was run {run + 1} {where}."),)
        error.args = error.diagnostics
    return error
