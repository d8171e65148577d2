"""An experiment's results in plain sentences."""

from collections.abc import Iterator

from ..model import limits
from ..model.measures import measures_of
from ..model.studies import Experiment, point_name
from ..study.experiments.results import Crossing, DesignSummary, ExperimentResult, Interval, Selection
from .terminal import figure, percent, plural

_NULL = {">": "is no higher than", "<": "is no lower than", "!=": "is the same as"}
_NO_GOOD = 0.05  # narrower by less than this is within the noise of the comparison


def unit_of(experiment: Experiment, measure: str) -> str:
    return measures_of(experiment.system)[measure].dimension.symbol(experiment.system.unit.name)


def amount(experiment: Experiment, measure: str, value: float | None, like: float | None = None) -> str:
    return f"{figure(value, like)} {unit_of(experiment, measure)}".strip()


def by_measure(result: ExperimentResult) -> dict[str, list[Interval]]:
    grouped: dict[str, list[Interval]] = {}
    for interval in result.intervals:
        grouped.setdefault(interval.measure, []).append(interval)
    return grouped


def label(interval: Interval) -> str:
    return point_name(interval.subject, interval.varied)


def levels(result: ExperimentResult, intervals: list[Interval]) -> str:
    least, most = min(i.runs for i in intervals), max(i.runs for i in intervals)
    text = f"{percent(result.level)} intervals, each from {f'{least:,} to ' * (least < most)}{plural(most, 'run')}"
    if result.level != result.confidence:
        text += f" (Bonferroni: {percent(result.confidence)} for the measures together)"
    return text


def conclusions(experiment: Experiment, result: ExperimentResult, measure: str) -> Iterator[str]:
    intervals = by_measure(result)[measure]
    if measure == experiment.estimates[0]:
        if result.selection:
            yield _selected(experiment, result.selection)
        yield from (_crossed(experiment, crossing) for crossing in result.crossings)
    if experiment.test and not experiment.axes:
        yield from _decisions(experiment, intervals)
    elif experiment.test:
        rejections = sum(bool(interval.rejected) for interval in intervals)
        yield f"The null hypothesis is rejected in {rejections} of {len(intervals)} cases."
    for subject in dict.fromkeys(interval.subject for interval in intervals):
        own = [summary for summary in result.designs if (summary.measure, summary.subject) == (measure, subject)]
        named = f"For {subject}: " if subject and not experiment.test else ""
        yield from (named + sentence for sentence in (*_gains(own), *_ranks(own), *_needs(experiment, own)))


def _selected(experiment: Experiment, selection: Selection) -> str:
    measure, runs = experiment.estimates[0], plural(selection.runs, "run")
    if not selection.best:
        left = "; ".join(selection.contenders[:8])
        return f"No winner after {runs}: max_runs was reached with these still in the race: {left}."
    gap = amount(experiment, measure, experiment.indifference.size if experiment.indifference else None)
    return (
        f"The {experiment.select} {measure} is with {selection.best}: "
        f"about {amount(experiment, measure, selection.mean)}. "
        f"With probability {percent(experiment.confidence)} it is the best of the {len(experiment.options)} options, "
        f"provided the best leads by {gap} or more. Kim and Nelson's procedure took {runs}."
    )


def _crossed(experiment: Experiment, crossing: Crossing) -> str:
    measure, unit = experiment.estimates[0], experiment.axes[0].unit
    what = f"{measure}{crossing.subject and ' with '}{crossing.subject}"
    threshold = amount(experiment, measure, crossing.threshold)
    if crossing.at is None:
        return f"{what} does not pass {threshold} in this range of {crossing.path}."
    at, low, high = (
        "beyond the range" if x is None else f"{x:.4g} {unit}".strip()
        for x in (crossing.at, crossing.low, crossing.high)
    )
    return f"{what} passes {threshold} at {crossing.path} = {at} (by the intervals, from {low} to {high})."


def _gains(summaries: list[DesignSummary]) -> Iterator[str]:
    by_name = {summary.design: summary for summary in summaries}
    for summary in summaries:
        rival = by_name.get("common" if "+" in summary.design and "common" in by_name else "independent")
        if not rival or rival is summary or not rival.half_width or summary.half_width is None:
            continue
        narrower = 1 - summary.half_width / rival.half_width * (summary.runs / rival.runs) ** 0.5
        change = f"{abs(narrower):.0%} {'narrower' if narrower > 0 else 'wider'} than {rival.design}"
        if narrower < _NO_GOOD:
            yield f"{summary.design} does no good here: it is {change}."
            continue
        worth = (
            f": its {summary.runs:,.0f} runs are worth {summary.worth:,.0f} independent ones" if summary.worth else ""
        )
        costly = "" if cost(summary) < cost(rival) else " But it costs more processor time than it saves."
        yield f"{summary.design} is {change}{worth}.{costly}"


def cost(summary: DesignSummary) -> float:
    return (summary.variance or 0) * summary.seconds


def _ranks(summaries: list[DesignSummary]) -> Iterator[str]:
    if len(summaries) > 1 and any(summary.variance for summary in summaries):
        for name, key in (("variance", lambda s: (s.variance or 0) * s.runs), ("variance × CPU time", cost)):
            yield f"Best first, by {name}: {', '.join(summary.design for summary in sorted(summaries, key=key))}."


def _needs(experiment: Experiment, summaries: list[DesignSummary]) -> Iterator[str]:
    # A share of a difference that is near zero can take any number.
    needs = [f"{s.runs_needed:,} runs with {s.design}" for s in summaries if 0 < (s.runs_needed or 0) <= limits.RUNS]
    if needs and not (experiment.precision or experiment.axes or experiment.select):
        target = amount(experiment, summaries[0].measure, summaries[0].target, summaries[0].target)
        yield f"A half-width of {target} would need about {', '.join(needs)}."


def _decisions(experiment: Experiment, intervals: list[Interval]) -> Iterator[str]:
    test, measure = experiment.test, intervals[0].measure
    assert test
    level = percent((1 - experiment.level) / (1 if test.comparison == "!=" else 2))
    yield f"Null hypothesis: {measure} under {test.left} {_NULL[test.comparison]} under {test.right}."
    for design in dict.fromkeys(interval.design for interval in intervals):
        own = [interval for interval in intervals if interval.design == design]
        signs = {(interval.mean or 0) > 0 for interval in own if interval.rejected}
        count = sum(bool(interval.rejected) for interval in own)
        seen = ("higher" if True in signs else "lower") if len(signs) == 1 else "different"
        way = {">": "higher", "<": "lower"}.get(test.comparison, seen)
        claim = f"{test.left} gives a {way} {measure} than {test.right}"
        if all(interval.rejected is None for interval in own):
            verdict = "untested, for want of runs with a value"
        elif count == len(own):
            verdict = f"rejected at the {level} level{' in every repeat' * (count > 1)}, so {claim}"
        elif count:
            verdict = f"rejected at the {level} level in only {count} of {plural(len(own), 'repeat')}"
            verdict += ", so this design needs more runs to settle it"
        else:
            verdict = f"not rejected at the {level} level, so these runs do not show that {claim}"
        yield f"With {design} it is {verdict}."
