"""Intervals by design, curves and heat maps of sweeps, and waits by lock."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...model.studies import Axis, Experiment
from ...stats.intervals import Estimate
from ...study.approximation.scans import Approximation
from ...study.experiments.results import ExperimentResult, Interval
from ...study.runs import RunResult
from ..approximation import locks_of
from ..conclusions import by_measure, label, unit_of
from ..report import row_names, topic
from ..terminal import percent
from .canvas import WIDTH, caption, colour

_MOST_ROWS, _MOST_PANELS = 40, 24
Topic = tuple[Experiment, ExperimentResult, list[Interval]]


def topics(experiments: list[Experiment], results: list[ExperimentResult]) -> list[Topic]:
    """What gets a panel each."""
    found = []
    for experiment, result in zip(experiments, results, strict=True):
        for intervals in by_measure(result).values():
            if len(experiment.axes) == 2:  # a heat map has room for one value at each point
                first = [i for i in intervals if (i.design, i.repeat) == (intervals[0].design, 1)]
                subjects = dict.fromkeys(interval.subject for interval in first)
                found += [(experiment, result, [i for i in first if i.subject == subject]) for subject in subjects]
            else:
                found.append((experiment, result, intervals))
    return found


def draw_topics(shown: list[Topic], figure: Figure) -> None:
    shown = shown[:_MOST_PANELS]
    heights = [{1: 3.6, 2: 6.0}.get(len(e.axes), 1.2 + 0.26 * min(len(own), _MOST_ROWS)) for e, _, own in shown]
    figure.set_size_inches(WIDTH, sum(heights))
    panels = figure.subplots(len(shown), height_ratios=heights, squeeze=False)[:, 0]
    for panel, (experiment, result, intervals) in zip(panels, shown, strict=True):
        panel.set_title(caption(topic(experiment, intervals)))
        {1: _curves, 2: _heat_map}.get(len(experiment.axes), _intervals)(panel, experiment, result, intervals)


def _column(estimates: Sequence[Estimate], name: str) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    return np.array([getattr(estimate, name) for estimate in estimates], float)


def _quantity(experiment: Experiment, intervals: list[Interval]) -> str:
    unit = unit_of(experiment, intervals[0].measure)
    return caption(f"{intervals[0].measure}{unit and ', in '}{unit}")


def _axis_name(axis: Axis) -> str:
    return caption(f"{axis.path}{axis.unit and ', in '}{axis.unit}")


def _intervals(panel: Axes, experiment: Experiment, result: ExperimentResult, intervals: list[Interval]) -> None:
    if len(intervals) > _MOST_ROWS:
        sign = -1 if experiment.select == "highest" else 1
        intervals = sorted(intervals, key=lambda i: math.inf if i.mean is None else sign * i.mean)[:_MOST_ROWS]
    designs = [design.name for design in experiment.designs]
    for row, interval in enumerate(intervals):
        if interval.mean is not None:
            shade = colour(designs.index(interval.design))
            panel.errorbar(
                interval.mean, row, xerr=interval.half_width, color=shade, marker="o", markersize=4, capsize=3
            )
    if experiment.test:
        panel.axvline(0, color="#555555", linestyle=":")
    panel.set_yticks(
        range(len(intervals)), [caption("  ".join(cells)) for cells in row_names(experiment, intervals)[1]]
    )
    panel.set(
        ylim=(len(intervals) - 0.4, -0.6),
        xlabel=f"{_quantity(experiment, intervals)}; {percent(result.level)} intervals",
    )
    panel.grid(axis="x", color="#eeeeee")


def _curves(panel: Axes, experiment: Experiment, result: ExperimentResult, intervals: list[Interval]) -> None:
    (axis,) = experiment.axes
    position = dict(zip(axis.labels, axis.numbers or range(len(axis.labels)), strict=True))
    curves: dict[str, list[Interval]] = {}
    for interval in sorted((i for i in intervals if i.repeat == 1), key=lambda i: position[i.varied[axis.path]]):
        curves.setdefault(f"{interval.subject} {interval.design * (len(experiment.designs) > 1)}".strip(), []).append(
            interval
        )
    for index, (name, own) in enumerate(curves.items()):
        x, shade = [position[i.varied[axis.path]] for i in own], colour(index)
        if axis.numbers:
            panel.fill_between(x, _column(own, "low"), _column(own, "high"), color=shade, alpha=0.2, linewidth=0)
            panel.plot(x, _column(own, "mean"), color=shade, marker="o", markersize=3.5, label=f" {caption(name)}")
        else:
            panel.errorbar(
                x,
                _column(own, "mean"),
                _column(own, "half_width"),
                color=shade,
                fmt="o",
                capsize=3,
                label=f" {caption(name)}",
            )
            panel.set_xticks(range(len(axis.labels)), list(map(caption, axis.labels)))
    for crossing in result.crossings if intervals[0].measure == experiment.estimates[0] else ():
        panel.axhline(crossing.threshold, color="#555555", linestyle=":")
        if crossing.at is not None:
            panel.plot(crossing.at, crossing.threshold, "kx")
            panel.annotate(
                f"{crossing.at:.4g}", (crossing.at, crossing.threshold), (6, -13), textcoords="offset points"
            )
    if len(curves) > 1:
        panel.legend()
    panel.set(xlabel=_axis_name(axis), ylabel=f"{_quantity(experiment, intervals)}; {percent(result.level)} intervals")
    panel.grid(color="#eeeeee")


def _heat_map(panel: Axes, experiment: Experiment, result: ExperimentResult, intervals: list[Interval]) -> None:
    across, up = experiment.axes
    values = _column(intervals, "mean").reshape(len(across.labels), len(up.labels)).T
    known = values[~np.isnan(values)]
    wide = len(known) and known.min() > 0 and known.max() > 5 * known.min()
    image = panel.imshow(values, origin="lower", aspect="auto", cmap="viridis", norm=LogNorm() if wide else None)
    bar = panel.figure.colorbar(image, ax=panel, label=_quantity(experiment, intervals))
    if wide:
        bar.ax.yaxis.set(major_locator=LogLocator(subs=(1, 2, 3, 5)), minor_formatter=NullFormatter())
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    for ticks, axis in ((panel.set_xticks, across), (panel.set_yticks, up)):
        step = len(axis.labels) // 25 + 1
        ticks(range(0, len(axis.labels), step), list(map(caption, axis.labels[::step])))
    for at, interval in enumerate(intervals):
        if result.selection and label(interval) == result.selection.best:
            panel.plot(*divmod(at, len(up.labels)), marker="*", color="white", markersize=12)
            panel.set_title(f"★ best: {caption(label(interval))}", loc="right")
    if intervals[0].subject and not experiment.test:
        panel.set_title(caption(f"{topic(experiment, intervals)}, {intervals[0].subject}"))
    panel.set(xlabel=caption(across.path), ylabel=caption(up.path))


def draw_waits(title: str, found: Approximation, simulated: RunResult | None, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 4.2)
    panel, locks = figure.subplots(), locks_of(found)
    x, names, width = np.arange(len(locks)), [f"{lock}.wait.mean" for lock in locks], 0.4 if simulated else 0.7
    approximated = _column([found.measures[name] for name in names], "mean")
    panel.bar(x - width / 2 * bool(simulated), approximated, width, color=colour(0), label="approximated")
    if simulated:
        own = [simulated.measures[name] for name in names]
        bars = np.nan_to_num(_column(own, "half_width"))
        level = f", with {percent(simulated.confidence)} intervals" * (simulated.runs > 1)
        panel.bar(x + width / 2, _column(own, "mean"), width, yerr=bars, color=colour(4), label=f"simulated{level}")
    if approximated.max() > 30 * np.median(approximated) > 0:  # or the short waits would not show
        panel.set_yscale("log")
        panel.yaxis.set(major_formatter=FuncFormatter(lambda value, _: f"{value:g}"), minor_formatter=NullFormatter())
    step = len(locks) // 30 + 1
    panel.set_xticks(x[::step], list(map(caption, locks[::step])), rotation=45 if len(locks) > 8 else 0)
    panel.set(title=f"{caption(title)}: wait at each lock", ylabel=f"mean wait, in {found.unit}")
    panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
