"""What `logic` prints."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from ..model.errors import printable
from ..verify.logic import APART, MODEL_CATEGORIES, LogicCount
from .terminal import heading, table

_STYLES = {"layout": "cyan", "timing": "yellow", "traffic": "green", "logic": "bold magenta"}


def logic_report(title: str, count: LogicCount) -> Iterator[RenderableType]:
    yield heading(title)
    yield f"Logic is {count.share:.0%} of the model's tokens and {count.statement_share:.0%} of its statements."
    yield ""
    grid = table("", "tokens", "share", "statements", "share")
    for category in (*MODEL_CATEGORIES, *APART):
        cells = []
        for counts in (count.tokens, count.statements):
            share = counts[category] / sum(counts[counted] for counted in MODEL_CATEGORIES)
            cells += [str(counts[category]), "apart" if category in APART else f"{share:.0%}"]
        grid.add_row(Text(category, _STYLES.get(category, "")), *cells)
    yield grid
    if count.decision_points:
        rules = table("rule", "decision points")
        for rule, points in count.decision_points.items():
            rules.add_row(rule, str(points))
        yield ""
        yield rules


def coloured_source(source: str, count: LogicCount) -> Iterator[Text]:
    """Each line with its categories in the margin, so that it can be read without colour too."""
    stretches, start = iter(count.stretches), 0
    stretch = next(stretches, None)
    for line in source.rstrip("\n").split("\n"):
        text, categories = Text(printable(line), style="dim"), []
        while stretch and stretch[0] < start + len(line):
            text.stylize(f"not dim {_STYLES.get(stretch[2], '')}", stretch[0] - start, stretch[1] - start)
            categories.append(stretch[2])
            stretch = next(stretches, None)
        margin = "+".join(dict.fromkeys(categories))
        yield Text.assemble((f"{margin:<14} ", "dim"), text)
        start += len(line) + 1
