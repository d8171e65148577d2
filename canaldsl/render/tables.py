"""Results as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..files import replacing
from ..study.records import Vessels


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
    return value


def vessel_rows(runs: Iterable[Vessels]) -> Iterator[Sequence[object]]:
    for run, vessels in enumerate(runs, 1):
        if run == 1:
            yield ("stream", "number", "arrival", "departure", "run", *vessels.values)
        fixed = (vessels.stream, vessels.number, vessels.arrival, vessels.departure)
        columns = [*(column.tolist() for column in fixed), [run] * len(vessels.number)]
        yield from zip(*columns, *(column.tolist() for column in vessels.values.values()), strict=True)
