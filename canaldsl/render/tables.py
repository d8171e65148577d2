"""Results as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..files import replacing
from ..model.studies import Experiment
from ..study.experiments.results import ExperimentResult
from ..study.records import Vessels
from .conclusions import unit_of


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="", write_through=True)
        try:
            csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
        finally:
            text.detach()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def interval_rows(experiments: list[Experiment], results: list[ExperimentResult]) -> Iterator[Sequence[object]]:
    """Tidy: a row for each interval, and a column for each setting that is varied."""
    paths = list(dict.fromkeys(axis.path for experiment in experiments for axis in experiment.axes))
    fixed = ("measure", "unit", "design", "repeat", "runs", "confidence", "mean", "low", "high", "rejected", "seed")
    yield (
        "experiment",
        "option",
        *(f"varied.{p}" if p in (*fixed, "experiment", "option") else p for p in paths),
        *fixed,
    )
    for experiment, result in zip(experiments, results, strict=True):
        values = {a.path: dict(zip(a.labels, a.numbers or a.labels, strict=True)) for a in experiment.axes}
        units = {measure: unit_of(experiment, measure) for measure in experiment.estimates}
        for i in result.intervals:
            point = [values[path][i.varied[path]] if path in values else "" for path in paths]
            found = (result.level, i.mean, i.low, i.high, i.rejected, result.seed)
            yield (result.name, i.subject, *point, i.measure, units[i.measure], i.design, i.repeat, i.runs, *found)


def vessel_rows(runs: Iterable[Vessels]) -> Iterator[Sequence[object]]:
    for run, vessels in enumerate(runs, 1):
        if run == 1:
            own = (f"vessel.{name}" if name == "run" else name for name in vessels.values)
            yield ("stream", "number", "arrival", "departure", "run", *own)
        fixed = (vessels.stream, vessels.number, vessels.arrival, vessels.departure)
        columns = [*(column.tolist() for column in fixed), [run] * len(vessels.number)]
        yield from zip(*columns, *(column.tolist() for column in vessels.values.values()), strict=True)
