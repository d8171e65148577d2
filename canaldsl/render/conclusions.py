"""An experiment's results in plain sentences."""

from collections.abc import Iterator

from ..model.measures import measures_of
from ..model.studies import Experiment
from ..study.experiments import DesignSummary, ExperimentResult, Interval
from .terminal import percent, plural

_NULL = {">": "is no higher than", "<": "is no lower than", "!=": "is the same as"}
_ALTERNATIVE = {">": "a higher", "<": "a lower", "!=": "a different"}


def unit_of(experiment: Experiment, measure: str) -> str:
    system = experiment.options[0].system
    return measures_of(system)[measure].dimension.symbol(system.unit.name)


def topics(result: ExperimentResult) -> dict[tuple[str, str], list[Interval]]:
    """The intervals that share an axis, by measure and subject."""
    grouped: dict[tuple[str, str], list[Interval]] = {}
    for interval in result.intervals:
        grouped.setdefault((interval.measure, interval.subject), []).append(interval)
    return grouped


def gain(summary: DesignSummary, runs: int) -> str | None:
    if summary.design == "independent" or summary.narrower is None:
        return None
    if summary.worth is None:
        return f"{summary.design} leaves no variance at all."
    change = f"{abs(summary.narrower):.0%} {'narrower' if summary.narrower > 0 else 'wider'}"
    worth = f"its {runs:,} runs are worth {summary.worth:,.0f} independent ones"
    return f"{summary.design} is {change} than independent: {worth}."


def decisions(experiment: Experiment, intervals: list[Interval]) -> Iterator[str]:
    if not (test := experiment.test):
        return
    measure = intervals[0].measure
    level = percent((1 - experiment.confidence) / (1 if test.comparison == "!=" else 2))
    yield f"Null hypothesis: {measure} under {test.left} {_NULL[test.comparison]} under {test.right}."
    for design in dict.fromkeys(interval.design for interval in intervals):
        votes = [interval.rejected for interval in intervals if interval.design == design]
        count = votes.count(True)
        claim = f"{test.left} gives {_ALTERNATIVE[test.comparison]} {measure} than {test.right}"
        if count == len(votes):
            verdict = f"rejected at the {level} level{' in every repeat' * (count > 1)}, so {claim}"
        elif count:
            verdict = f"rejected at the {level} level in only {count} of {plural(len(votes), 'repeat')}"
            verdict += ", so this design needs more runs to settle it"
        else:
            verdict = f"not rejected at the {level} level, so these runs do not show that {claim}"
        yield f"With {design} it is {verdict}."
