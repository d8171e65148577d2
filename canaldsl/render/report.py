"""The terminal report of an experiment."""

from collections.abc import Iterator, Sequence

from attrs import frozen
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from ..model.errors import printable
from ..model.studies import Experiment
from ..stats.intervals import Estimate
from ..study.experiments.results import DesignSummary, ExperimentResult, Interval
from .conclusions import by_measure, conclusions, levels, unit_of
from .terminal import MISSING, figure, heading, table

_COLOURS = ("cyan", "green", "magenta", "yellow", "blue", "red")
_MOST_ROWS, _BEST_ROWS = 60, 10
DESIGN_COLUMNS = ("design", "half-width", "correlation", "narrower", "worth in runs", "CPU s")


def experiment_report(experiment: Experiment, result: ExperimentResult) -> Iterator[RenderableType]:
    for measure, intervals in by_measure(result).items():
        yield from ("", heading(topic(experiment, intervals)), levels(result, intervals))
        if len(intervals) > _MOST_ROWS and experiment.axes:
            way = experiment.select or "lowest"
            yield f"The {_BEST_ROWS} {way} of {len(intervals):,}; --csv, --json and --plot have them all"
            known = (interval for interval in intervals if interval.mean is not None)
            intervals = sorted(known, key=lambda i: i.mean or 0, reverse=way == "highest")[:_BEST_ROWS]
        yield from ("", _intervals(experiment, intervals))
        if len(experiment.designs) > 1:
            grid = table(*DESIGN_COLUMNS)
            for row in design_rows([summary for summary in result.designs if summary.measure == measure]):
                grid.add_row(*row)
            yield from ("", grid)
        if sentences := list(conclusions(experiment, result, measure)):
            yield from ("", *sentences)
    yield unfinished(result)


def topic(experiment: Experiment, intervals: list[Interval]) -> str:
    measure, subject = intervals[0].measure, intervals[0].subject if experiment.test else ""
    unit = unit_of(experiment, measure)
    return f"{experiment.name}: {measure}{subject and ', '}{subject}{unit and f', in {unit}'}"


def unfinished(result: ExperimentResult) -> str:
    return f"Unfinished at the end of a run, and left out: {result.unfinished:,.1f} vessels on average."


def row_names(experiment: Experiment, intervals: list[Interval]) -> tuple[list[str], list[list[str]]]:
    """The headings of the columns that tell some intervals apart, and each interval's cells."""
    columns = {axis.path: [i.varied[axis.path] for i in intervals] for axis in experiment.axes}
    if not experiment.test and any(interval.subject for interval in intervals):
        columns = {"option": [interval.subject for interval in intervals]} | columns
    if len(experiment.designs) > 1 or not columns:
        columns["design"] = [interval.design for interval in intervals]
    if experiment.repeats > 1:
        columns[""] = [str(interval.repeat) for interval in intervals]
    if experiment.precision:
        columns["runs"] = [f"{interval.runs:,}" for interval in intervals]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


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


def _intervals(experiment: Experiment, intervals: list[Interval]) -> Table:
    axis = Axis.covering(intervals, zero=experiment.test is not None)
    like = min((interval.half_width for interval in intervals if interval.half_width), default=None)
    designs = [design.name for design in experiment.designs]
    headings, names = row_names(experiment, intervals)
    grid = table(*headings, "mean", "low", "high", left=len(headings))
    grid.add_column(axis, ratio=1)
    grid.expand = True
    for interval, cells in zip(intervals, names, strict=True):
        colour = _COLOURS[designs.index(interval.design) % len(_COLOURS)]
        figures = (figure(value, like) for value in (interval.mean, interval.low, interval.high))
        grid.add_row(*(Text(printable(cell), colour) for cell in cells), *figures, Bar(interval, axis, colour))
    return grid


def design_rows(summaries: list[DesignSummary]) -> Iterator[list[str]]:
    like = min((summary.half_width for summary in summaries if summary.half_width), default=None)
    several = len({summary.subject for summary in summaries}) > 1
    for summary in summaries:
        yield [
            f"{summary.subject}: " * several + summary.design,
            figure(summary.half_width, like),
            MISSING if summary.correlation is None else f"{summary.correlation:.3f}",
            MISSING if summary.narrower is None or summary.design == "independent" else f"{summary.narrower:.0%}",
            MISSING if summary.worth is None else f"{summary.worth:,.0f}",
            f"{summary.seconds:.3f}",
        ]
