"""Plain runs of a system: every measure, with intervals over the runs."""

import numpy as np
from attrs import frozen

from ..model.errors import RunError
from ..model.system import System
from ..sampling.designs import Plan
from ..stats.intervals import Estimate, Floats, t_interval
from .progress import Progress, silent
from .sampler import BACKLOG, STUCK, Sample, Sampler
from .warnings import backlog_warnings, deadlock_warnings, missing_warnings
from .workshop.foreman import Foreman
from .workshop.jobs import Job

_PILOT_RUNS = 64
_PILOT_WORK = 100_000  # draws or vessels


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


def run_system(system: System, foreman: Foreman, progress: Progress = silent) -> RunResult:
    (sample,) = foreman.sample([Job("run", system, None, Plan(system.seed), range(system.runs))], progress)
    samples = {name: values for name, values in sample.values.items() if name not in (BACKLOG, STUCK)}
    warnings = [*sample.warnings, *deadlock_warnings(sample.values[STUCK]), *backlog_warnings(_backlog(system, sample))]
    warnings += missing_warnings(sample, (name for name in samples if name.endswith(".mean")))
    measures = {name: t_interval(values, system.confidence) for name, values in samples.items()}
    return RunResult(system.unit.name, system.seed, system.runs, system.confidence, measures, samples, tuple(warnings))


def _backlog(system: System, sample: Sample) -> Floats:
    """A few short runs are too noisy to show a trend, and cheap enough to add some for that alone."""
    draws, backlog = sum(sample.uses.values()) / system.runs, sample.values[BACKLOG]
    wanted = min(_PILOT_RUNS, int(_PILOT_WORK / max(draws, sample.values["arrived"].mean(), 1)))
    if wanted <= system.runs or not draws or not (system.until or system.departures):
        return backlog
    try:
        pilot = Sampler(system, ()).sample(Plan(system.seed), range(system.runs, wanted))
    except RunError:  # in a run that nobody asked for
        return backlog
    return np.concatenate([backlog, pilot.values[BACKLOG]])
