"""The account that `fit` gives."""

from collections.abc import Iterator

from rich.console import RenderableType

from ..fit.fitting import Fitted
from ..fit.ledger import Ledger
from ..model.errors import printable
from .terminal import MISSING, figure, heading, plural, table

_ROWS_SHOWN = 5


def fit_report(fitted: Fitted) -> Iterator[RenderableType]:
    for ledger in fitted.ledgers:
        yield from (*_account(ledger), "")
    fits = table("times", "fitted as", "values", "KS distance", "limit", left=2)
    for fit in fitted.fits:
        fits.add_row(
            fit.subject,
            fit.family,
            f"{fit.count:,}",
            *(MISSING if x is None else f"{x:.3f}" for x in (fit.distance, fit.limit)),
        )
    yield from (
        heading("Goodness of fit"),
        fits,
        "Where no family comes within the limit, the model has the empirical distribution.",
        "",
    )
    if fitted.notes:
        yield from (*fitted.notes, "")
    waits = table("", "observed", "simulated", "9 runs in 10", "p90 observed", "simulated")
    for row in fitted.waits:
        mean, simulated, low, high, *p90 = (
            figure(x, 10) for x in (row.observed, row.simulated, row.low, row.high, row.observed_p90, row.simulated_p90)
        )
        waits.add_row(row.stream or "all", mean, simulated, f"{low} to {high}", *p90)
    yield from (heading("Waits, in min"), waits, "", f"Verdict: {fitted.verdict}")


def _account(ledger: Ledger) -> Iterator[RenderableType]:
    yield heading(f"{ledger.file}: {plural(ledger.rows, 'row')}")
    yield from (f"{count:>9,}  {fate}" for fate, count in ledger.counts.items())
    kinds: dict[str, list[tuple[int, str]]] = {}
    for row, kind, detail in ledger.rejections:
        kinds.setdefault(kind, []).append((row, detail))
    for kind, rows in kinds.items():
        yield from (printable(f"           row {row}: {detail}") for row, detail in rows[:_ROWS_SHOWN])
        if len(rows) > _ROWS_SHOWN:
            yield printable(f"           and {len(rows) - _ROWS_SHOWN:,} more ({kind}); --json lists them all")
