"""What `approx` prints."""

from collections.abc import Iterator

from rich.console import RenderableType

from ..stats.intervals import Estimate
from ..study.approximation.scans import Approximation
from ..study.runs import RunResult
from .terminal import MISSING, figure, heading, percent, plural, plus_minus, table


def locks_of(found: Approximation) -> list[str]:
    return [name.removesuffix(".utilisation") for name in found.measures if name.endswith(".utilisation")]


def approximation_report(
    title: str, found: Approximation, simulated: RunResult | None, history: bool
) -> Iterator[RenderableType]:
    yield heading(title)
    yield f"Approximated in {plural(len(found.history), 'scan')}; times in {found.unit}"
    if simulated:
        level = f"; ± is a {percent(simulated.confidence)} interval" * (simulated.runs > 1)
        yield f"Simulated in {plural(simulated.runs, 'run')}, seed {simulated.seed}{level}"
    grid = table("", "load", "wait.mean", *(("simulated", "difference") if simulated else ()))
    rows = [(lock, figure(found.measures[f"{lock}.utilisation"].mean), f"{lock}.wait.mean") for lock in locks_of(found)]
    for label, load, name in (*rows, ("all locks", "", "wait.mean")):
        beside = _beside(found.measures[name], simulated.measures[name]) if simulated else ()
        grid.add_row(label, load, figure(found.measures[name].mean), *beside)
    yield from ("", grid, "", f"Mean transit: {figure(found.measures['transit.mean'].mean)} {found.unit}")
    if history:
        scans = table("scan", "direction", "total wait", "change", left=2)
        for number, scan in enumerate(found.history, 1):
            change = MISSING if scan.change is None else f"{scan.change:.4%}"
            scans.add_row(str(number), "forward" if scan.forward else "back", figure(scan.total_wait), change)
        yield from ("", scans)


def _beside(approximated: Estimate, simulated: Estimate) -> tuple[str, str]:
    return plus_minus(simulated), f"{(approximated.mean or 0) / simulated.mean - 1:+.1%}" if simulated.mean else MISSING
