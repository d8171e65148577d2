"""Runs an experiment's designs at equal effort, and compares them."""

from statistics import fmean

import numpy as np
from attrs import frozen

from ..model.errors import mistake
from ..model.studies import Design, Experiment
from ..sampling.designs import Plan
from ..stats.intervals import Estimate, Floats, correlation, t_interval
from .progress import Progress, part_of, silent
from .sampler import Sample, Sampler
from .warnings import backlog_warnings, deadlock_warnings, missing_warnings


@frozen(kw_only=True)
class Interval(Estimate):
    """One design's answer, on one set of random numbers."""

    design: str
    repeat: int
    runs: int
    measure: str
    subject: str  # an option, a difference of two such as "five - six", or empty
    rejected: bool | None  # the null hypothesis, if the experiment has a test
    correlation: float | None  # between the runs that the design pairs


@frozen(kw_only=True)
class DesignSummary:
    """A design over all its repeats, set against independent runs where the experiment has them."""

    design: str
    measure: str
    subject: str
    half_width: float | None
    correlation: float | None
    narrower: float | None  # as a share of the independent half-width
    worth: float | None  # the independent runs that would give the same half-width


@frozen(kw_only=True)
class ExperimentResult:
    name: str
    unit: str
    seed: int
    confidence: float
    unfinished: float  # vessels, in the mean run
    intervals: tuple[Interval, ...]
    designs: tuple[DesignSummary, ...]
    warnings: tuple[str, ...]


def conduct(experiment: Experiment, progress: Progress = silent) -> ExperimentResult:
    system = experiment.options[0].system
    names = dict.fromkeys((*experiment.estimates, "unfinished"))
    samplers = {option.name: Sampler(option.system, names) for option in experiment.options}
    sizes = {design: _runs_per_option(experiment, design) for design in experiment.designs}
    intervals, taken = [], {name: list[Sample]() for name in samplers}
    parts = len(sizes) * experiment.repeats * len(samplers)
    for design, size in sizes.items():
        for repeat in range(1, experiment.repeats + 1):
            for name, sampler in samplers.items():
                lane = (experiment.name, design.name, repeat, "" if design.common else name)
                part = part_of(progress, sum(map(len, taken.values())), parts)
                taken[name].append(sampler.sample(Plan(system.seed, lane, design.sampling), range(size), part))
            intervals += _intervals(experiment, design, repeat, {name: kept[-1] for name, kept in taken.items()})
    pooled = {name: Sample.joined(samples) for name, samples in taken.items()}
    return ExperimentResult(
        name=experiment.name,
        unit=system.unit.name,
        seed=system.seed,
        confidence=experiment.confidence,
        unfinished=fmean(sample.values["unfinished"].mean() for sample in pooled.values()),
        intervals=tuple(intervals),
        designs=tuple(_summaries(intervals)),
        warnings=tuple(_warnings(experiment, pooled)),
    )


def _runs_per_option(experiment: Experiment, design: Design) -> int:
    group = len(experiment.options) * (2 if design.sampling == "antithetic" else 1)
    if experiment.runs % group or experiment.runs < 2 * group:
        message = f"design '{design.name}' cannot use {experiment.runs} runs here"
        raise mistake(experiment.span, message, f"Give a multiple of {group}, and at least {2 * group}.")
    return experiment.runs // len(experiment.options)


def _intervals(experiment: Experiment, design: Design, repeat: int, samples: dict[str, Sample]) -> list[Interval]:
    test, intervals = experiment.test, []
    for measure in experiment.estimates:
        values: dict[str, Floats] = {name: sample.values[measure] for name, sample in samples.items()}
        paired = None
        if test:
            paired = correlation(values[test.left], values[test.right]) if design.common else None
            values = {f"{test.left} - {test.right}": values[test.left] - values[test.right]}
        for subject, series in values.items():
            if design.sampling == "antithetic":
                paired = paired if design.common else correlation(series[::2], series[1::2])
                estimate = t_interval(np.mean(series.reshape(-1, 2), axis=1), experiment.confidence)
            else:
                estimate = t_interval(series, experiment.confidence)
            intervals.append(
                Interval(
                    mean=estimate.mean,
                    low=estimate.low,
                    high=estimate.high,
                    design=design.name,
                    repeat=repeat,
                    runs=experiment.runs,
                    measure=measure,
                    subject=subject,
                    rejected=_rejects(test.comparison, estimate) if test else None,
                    correlation=paired,
                )
            )
    return intervals


def _rejects(comparison: str, difference: Estimate) -> bool | None:
    if difference.low is None or difference.high is None:
        return None
    return (comparison != "<" and difference.low > 0) or (comparison != ">" and difference.high < 0)


def _summaries(intervals: list[Interval]) -> list[DesignSummary]:
    groups: dict[tuple[str, str, str], list[Interval]] = {}
    for interval in intervals:
        groups.setdefault((interval.measure, interval.subject, interval.design), []).append(interval)
    summaries = []
    for (measure, subject, design), group in groups.items():
        half_width = _mean([interval.half_width for interval in group])
        baseline = _mean([interval.half_width for interval in groups.get((measure, subject, "independent"), ())])
        share = half_width / baseline if baseline and half_width is not None else None
        summaries.append(
            DesignSummary(
                design=design,
                measure=measure,
                subject=subject,
                half_width=half_width,
                correlation=_mean([interval.correlation for interval in group]),
                narrower=None if share is None else 1 - share,
                worth=group[0].runs / share**2 if share else None,
            )
        )
    return summaries


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _warnings(experiment: Experiment, samples: dict[str, Sample]) -> list[str]:
    return [
        f"{experiment.name}{name and ', option '}{name}: {warning}"
        for name, sample in samples.items()
        for warning in (
            *sample.warnings,
            *deadlock_warnings(sample.stuck),
            *backlog_warnings(sample.backlog),
            *missing_warnings(sample, experiment.estimates),
        )
    ]
