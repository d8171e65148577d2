"""Plain runs of a system: every measure, with intervals over the runs."""

import numpy as np
from attrs import frozen

from ..model.errors import RunError
from ..model.system import System
from ..sampling.designs import Plan
from ..sampling.distributions import is_random
from ..stats.intervals import Estimate, Floats, t_interval
from .progress import Progress, silent
from .sampler import Sample, Sampler
from .warnings import backlog_warnings, deadlock_warnings, missing_warnings

_PILOT_RUNS = 64
_PILOT_VESSELS = 50_000


@frozen(eq=False)
class RunResult:
    """Times are in `unit`. `samples` has each measure's value in each run, NaN where it is missing."""

    unit: str
    seed: int
    runs: int
    confidence: float
    measures: dict[str, Estimate]
    samples: dict[str, Floats]
    warnings: tuple[str, ...]


def run_system(system: System, progress: Progress = silent) -> RunResult:
    sampler = Sampler(system)
    sample = sampler.sample(Plan(system.seed), range(system.runs), progress)
    warnings = [*sample.warnings, *deadlock_warnings(sample.stuck), *backlog_warnings(_backlog(sampler, sample))]
    warnings += missing_warnings(sample, (name for name in sample.values if name.endswith(".mean")))
    measures = {name: t_interval(values, system.confidence) for name, values in sample.values.items()}
    return RunResult(
        system.unit.name,
        system.seed,
        system.runs,
        system.confidence,
        measures,
        sample.values,
        tuple(warnings),
    )


def _backlog(sampler: Sampler, sample: Sample) -> Floats:
    """A few short runs are too noisy to show a trend, and cheap enough to add some for that alone."""
    system, clock = sampler.system, sampler.machine.clock
    wanted = min(_PILOT_RUNS, _PILOT_VESSELS // max(clock.arrived, 1))
    varies = any(is_random(source.draw) for source in sampler.machine.program.sources)
    if wanted <= system.runs or not varies or not (system.until or system.departures):
        return sample.backlog
    try:
        pilot = Sampler(system, ()).sample(Plan(system.seed), range(system.runs, wanted))
    except RunError:  # in a run that nobody asked for
        return sample.backlog
    return np.concatenate([sample.backlog, pilot.backlog])
