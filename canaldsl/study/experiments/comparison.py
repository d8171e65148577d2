"""What can be read from an experiment's intervals: how the designs compare, and where a threshold is passed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from ...model.studies import Experiment, Margin
from .results import Crossing, DesignSummary, Interval
from .trials import Trial


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def summaries(trials: list[Trial], target: Margin) -> Iterator[DesignSummary]:
    topics: dict[tuple[str, str], dict[str, list[Interval]]] = {}
    for interval in (interval for trial in trials for interval in trial.intervals):
        topics.setdefault((interval.measure, interval.subject), {}).setdefault(interval.design, []).append(interval)
    for (measure, subject), designs in topics.items():
        # Half-widths as of one run, since `precision` gives each design its own number.
        widths = {
            d: _mean(i.half_width and i.half_width * math.sqrt(i.runs) for i in own) for d, own in designs.items()
        }
        wanted = target.around(_mean(i.mean for own in designs.values() for i in own) or 0)
        for design, own in designs.items():
            width, baseline, runs = widths[design], widths.get("independent"), fmean(i.runs for i in own)
            share = width / baseline if baseline and width is not None else None
            behind = [trial for trial in trials if trial.design.name == design]
            step = behind[0].group * behind[0].sharing
            needed = max(math.ceil(min(width / wanted, 1e9) ** 2 / step), 2) * step if width and wanted else None
            yield DesignSummary(
                design=design,
                measure=measure,
                subject=subject,
                runs=runs,
                half_width=_mean(i.half_width for i in own),
                variance=_mean(i.variance for i in own),
                correlation=_mean(i.correlation for i in own),
                narrower=None if share is None else 1 - share,
                worth=runs / share**2 if share and share > 1e-9 else None,
                target=wanted or None,
                runs_needed=needed,
                seconds=fmean(trial.seconds * trial.sharing / len(trial.options) for trial in behind),
            )


def crossings(experiment: Experiment, intervals: list[Interval]) -> Iterator[Crossing]:
    """From the first measure's intervals, by straight lines between the points."""
    if not experiment.threshold:
        return
    axis, threshold = experiment.axes[0], experiment.threshold.size
    position = dict(zip(axis.labels, axis.numbers or (), strict=True))
    own = sorted(
        (i for i in intervals if i.measure == experiment.estimates[0]), key=lambda i: position[i.varied[axis.path]]
    )
    for subject in dict.fromkeys(interval.subject for interval in own):
        curve = [(position[i.varied[axis.path]], i) for i in own if i.subject == subject]
        at, *ends = (_passing([(x, getattr(i, end)) for x, i in curve], threshold) for end in ("mean", "high", "low"))
        rising = (curve[-1][1].mean or 0) >= (curve[0][1].mean or 0)
        low, high = ends if rising else ends[::-1]
        yield Crossing(subject=subject, path=axis.path, threshold=threshold, at=at, low=low, high=high)


def _passing(points: Sequence[tuple[float, float | None]], threshold: float) -> float | None:
    for (x, y), (next_x, next_y) in pairwise((x, y) for x, y in points if y is not None):
        if min(y, next_y) <= threshold <= max(y, next_y) and y != next_y:
            return x + (next_x - x) * (threshold - y) / (next_y - y)
    return None
