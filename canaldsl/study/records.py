"""One run in full: its events, and a record of each vessel."""

from collections.abc import Callable

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ..engine.events import TRACED, Event, events_in
from ..engine.kernel import codes
from ..engine.machine import Rows
from ..engine.readout import Readout
from ..model.system import System, Variable
from ..model.units import TIME, Dimension
from ..sampling.designs import Plan
from ..stats.intervals import Floats
from .sampler import machine_for
from .warnings import deadlock_warnings


def trace(system: System, receive: Callable[[Event], object], run: int = 0) -> list[str]:
    """Hand over each event as it happens, so that a run that fails has shown how. Gives any warnings."""
    machine = machine_for(system)

    def read(entries: Rows) -> None:
        for event in events_in(machine.program, entries):
            receive(event)

    machine.watch(TRACED, read)
    machine.draw_from(Plan(system.seed), range(run, run + 1))
    stuck = Readout(machine.program, np.frombuffer(machine.run(run), machine.layout)).stuck()
    return [*system.warnings, *machine.degenerate_generators(), *deadlock_warnings(stuck)]


@frozen(eq=False)
class Vessels:
    """Every vessel that arrived in one run, in order of arrival. What is not known yet is NaN."""

    stream: NDArray[np.str_]
    number: NDArray[np.int64]
    arrival: Floats
    departure: Floats
    values: dict[str, Floats]  # transit, wait, attributes and measures


def vessels(system: System, run: int = 0) -> Vessels:
    machine = machine_for(system)
    program, chunks = machine.program, list[Rows]()
    machine.watch((codes.ARRIVES, codes.DEPARTS, codes.OBSERVED, codes.ASSIGNED), chunks.append)
    machine.draw_from(Plan(system.seed), range(run, run + 1))
    machine.run(run)
    log = np.concatenate([np.empty(0, machine.ENTRY), *chunks])
    arrivals = log[log["kind"] == codes.ARRIVES]

    def column(kind: int, subjects: list[int], field: str, of: Dimension | str) -> Floats:
        entries = log[(log["kind"] == kind) & np.isin(log["subject"], subjects)]
        values = np.full(len(arrivals), np.nan)
        values[entries["serial"]] = entries[field] / (system.unit.scale(of) if isinstance(of, Dimension) else 1)
        return values

    def tallied(name: str, of: Dimension | str) -> Floats:
        subjects = [program.tallies.get((stream.name, name), codes.NONE) for stream in system.streams]
        return column(codes.OBSERVED, subjects, "value", of)

    attributes: dict[str, Variable] = {a.name: a for stream in system.streams for a in stream.attributes}
    values = {name: tallied(name, TIME) for name in ("transit", "wait")}
    values |= {n: column(codes.ASSIGNED, [program.attributes[n]], "value", a.kind) for n, a in attributes.items()}
    values |= {m.name: tallied(m.name, m.kind) for stream in system.streams for m in stream.measures}
    return Vessels(
        np.array([stream.name for stream in system.streams])[arrivals["stream"]],
        arrivals["number"].copy(),
        arrivals["time"] / system.unit.size,
        column(codes.DEPARTS, [codes.NONE], "time", TIME),
        values,
    )
