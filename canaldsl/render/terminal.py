"""What all terminal output shares: consoles, tables and the wording of numbers."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ..model.errors import printable
from ..stats.intervals import Estimate

MISSING = "-"


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def console(*, stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def heading(text: str) -> Text:
    return Text(printable(text), style="bold")


def table(*columns: str, left: int = 1) -> Table:
    """The first `left` columns hold words and the rest numbers. Nothing is ever cut short."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        justify: Literal["left", "right"] = "left" if index < left else "right"
        made.add_column(Text(column), justify=justify, overflow="fold")
    return made


def figure(value: float | None, like: float | None = None) -> str:
    """Five significant digits, or as many decimals as show two or three digits of `like`."""
    if value is None or math.isnan(value):
        return MISSING
    if value and not 1e-5 <= abs(value) < 1e12:
        return f"{value:.4g}"
    if like:
        return f"{value:,.{min(max(0, 1 - math.floor(math.log10(like / 2))), 8)}f}"
    places = max(0, 4 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:,.0f}"


def plus_minus(estimate: Estimate) -> str:
    width = estimate.half_width
    return f"{figure(estimate.mean, width)} ± {figure(width, width)}" if width else figure(estimate.mean)


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def grid(rows: Sequence[str], columns: Sequence[str], cells: dict[tuple[str, str], str]) -> Iterator[RenderableType]:
    """As many tables as it takes to stay within 80 columns."""
    groups: list[list[str]] = []
    room = 0
    for column in columns:
        width = 2 + max(len(column), *(len(cells.get((row, column), "")) for row in rows))
        if width > room:
            groups.append([])
            room = 80 - max(map(len, rows))
        groups[-1].append(column)
        room -= width
    for group in groups:
        made = table("", *group)
        for row in rows:
            if any((row, column) in cells for column in group):
                made.add_row(row, *(cells.get((row, column), "") for column in group))
        yield ""
        yield made
