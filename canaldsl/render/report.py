"""The terminal report of an experiment."""

from collections.abc import Iterator, Sequence

from attrs import frozen
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from ..model.studies import Experiment
from ..stats.intervals import Estimate
from ..study.experiments import DesignSummary, ExperimentResult, Interval
from .conclusions import decisions, gain, topics, unit_of
from .terminal import MISSING, figure, heading, percent, plural, table

_COLOURS = ("cyan", "green", "magenta", "yellow", "blue", "red")


def experiment_report(experiment: Experiment, result: ExperimentResult) -> Iterator[RenderableType]:
    for (measure, subject), intervals in topics(result).items():
        unit = unit_of(experiment, measure)
        yield ""
        yield heading(f"{result.name}: {measure}{subject and ', '}{subject}{unit and f', in {unit}'}")
        yield f"{percent(result.confidence)} intervals, each from {plural(intervals[0].runs, 'run')}"
        yield ""
        yield _intervals(intervals, with_zero=experiment.test is not None)
        summaries = [s for s in result.designs if (s.measure, s.subject) == (measure, subject)]
        if len(summaries) > 1:
            yield ""
            yield _designs(summaries)
        sentences = [gain(summary, intervals[0].runs) for summary in summaries]
        if sentences := list(filter(None, (*sentences, *decisions(experiment, intervals)))):
            yield ""
            yield from map(str, sentences)
    yield f"Unfinished at the end of a run, and left out: {result.unfinished:,.1f} vessels on average."


@frozen
class Axis:
    """The scale that some intervals share. Drawn as its two end labels."""

    low: float
    high: float
    zero: bool

    @staticmethod
    def covering(estimates: Sequence[Estimate], *, zero: bool) -> "Axis":
        ends = [end for e in estimates for end in (e.low, e.mean, e.high) if end is not None] + [0] * zero
        return Axis(min(ends, default=0), max(ends, default=0), zero)

    def column(self, value: float, width: int) -> int:
        return round((value - self.low) / (self.high - self.low) * (width - 1)) if self.high > self.low else 0

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        left, right = (figure(end, (self.high - self.low) / 4) for end in (self.low, self.high))
        line = left + right.rjust(options.max_width - len(left))
        at = self.column(0, options.max_width) if self.zero else 0
        if len(left) < at < len(line) - len(right) - 1:
            line = f"{line[:at]}0{line[at + 1 :]}"
        yield Text(line if self.high > self.low else left, style="not bold", no_wrap=True)


@frozen
class Bar:
    estimate: Estimate
    axis: Axis
    colour: str

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        start, line, end, dot, rule = "|-|o:" if options.ascii_only else "├─┤●┊"
        estimate, width = self.estimate, options.max_width
        cells = [" "] * width
        if estimate.low is not None and estimate.high is not None:
            low, high = (self.axis.column(value, width) for value in (estimate.low, estimate.high))
            cells[low : high + 1] = line * (high + 1 - low)
            cells[low], cells[high] = start, end
        if self.axis.zero and cells[zero := self.axis.column(0, width)] in (" ", line):
            cells[zero] = rule
        if estimate.mean is not None:
            cells[self.axis.column(estimate.mean, width)] = dot
        yield Text("".join(cells), style=self.colour, no_wrap=True)


def _intervals(intervals: list[Interval], *, with_zero: bool) -> Table:
    axis = Axis.covering(intervals, zero=with_zero)
    like = min((interval.half_width for interval in intervals if interval.half_width), default=None)
    designs = list(dict.fromkeys(interval.design for interval in intervals))
    grid = table("design", "", "mean", "low", "high")
    grid.add_column(axis, ratio=1)
    grid.expand = True
    for interval in intervals:
        colour = _COLOURS[designs.index(interval.design) % len(_COLOURS)]
        figures = (figure(value, like) for value in (interval.mean, interval.low, interval.high))
        name = Text(interval.design if interval.repeat == 1 else "", style=colour)
        grid.add_row(name, str(interval.repeat), *figures, Bar(interval, axis, colour))
    return grid


def _designs(summaries: list[DesignSummary]) -> Table:
    grid = table("design", "half-width", "correlation", "narrower", "worth in runs")
    like = min((summary.half_width for summary in summaries if summary.half_width), default=None)
    for summary in summaries:
        grid.add_row(
            summary.design,
            figure(summary.half_width, like),
            MISSING if summary.correlation is None else f"{summary.correlation:.3f}",
            MISSING if summary.narrower is None or summary.design == "independent" else f"{summary.narrower:.0%}",
            MISSING if summary.worth is None else f"{summary.worth:,.0f}",
        )
    return grid
