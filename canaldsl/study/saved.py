"""A run saved partway.

A run follows from its model, its seed and its controller's decisions, so those are what is stored. Opening it
makes the run again without look-aheads, at the engine's full speed. Unlike an image of the kernel's memory, this
can be read by people and by every later version, and no damage to it can corrupt a run.
"""

import json
from pathlib import Path
from typing import Any

from attrs import asdict, evolve, frozen

from ..engine.machine import Machine
from ..files import read_text, write_text
from ..model import limits
from ..model.errors import mistake, too_new, unknown
from ..model.units import LONGEST_TIME
from ..sampling.designs import Plan
from .control.plant import Plant, Retrace

FORMAT = 1
_KIND = "canaldsl saved state"


@frozen
class SavedRun:
    model: str  # its fingerprint
    seed: int
    ticks: int
    found: dict[str, float]  # how the run stood, to tell whether it is the same one when made again
    evaluations: int = 0
    decided: int = 0
    switches: tuple[tuple[int, str], ...] = ()


def _standing(machine: Machine) -> dict[str, float]:
    clock, tables, unit = machine.clock, machine.memory.tables, machine.program.system.unit
    transit = sum(tables["tallies"][stream.tallies].total for stream in tables["streams"]) / unit.size
    return {"arrived": clock.arrived, "departed": clock.departed, "transit.total": float(f"{transit:.9g}")}


def saved_run(machine: Machine, model: str) -> SavedRun:
    saved = SavedRun(model, machine.program.system.seed, machine.clock.now, _standing(machine))
    if not isinstance(machine, Plant):
        return saved
    schedule = machine.schedule
    decided = schedule.evaluations - schedule.deciding
    return evolve(saved, evaluations=schedule.evaluations, decided=decided, switches=tuple(schedule.switches.items()))


def write_saved(path: Path, saved: SavedRun) -> None:
    content = {"kind": _KIND, "format": FORMAT, **asdict(saved)}
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    write_text(path, f"{{\n{lines}\n}}\n")


def state_text(path: Path) -> str:
    return read_text(path, limits.TABLE_BYTES)


def is_saved(text: str) -> bool:
    return text.lstrip().startswith("{")


def read_saved(text: str, name: str) -> SavedRun:
    try:
        content = json.loads(text)
        if content["kind"] != _KIND:
            raise ValueError
        if (found := _whole(content["format"])) > FORMAT:
            raise too_new(None, name, found, FORMAT)
        counts = [_whole(content[key]) for key in ("seed", "ticks", "evaluations", "decided")]
        switches = tuple((_whole(at), str(to)) for at, to in content["switches"])
        return SavedRun(
            str(content["model"]), counts[0], counts[1], dict(content["found"]), counts[2], counts[3], switches
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise mistake(None, f"{name} is not a saved state, or is damaged", "Write one with run --save-state.") from None


def _whole(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= LONGEST_TIME:
        raise ValueError
    return value


def reopen(machine: Machine, saved: SavedRun, model: str, *, to_go_on: bool = True) -> list[str]:
    """Bring a machine with the saved seed to where the run stood. Gives any warnings."""
    controller = machine.program.system.controller
    for _, name in saved.switches:
        if name not in (known := controller.candidates if controller else ()):
            raise unknown(None, "candidate", name, known, " in the saved state")
    if isinstance(machine, Plant):
        machine.retrace = Retrace(saved.evaluations, dict(saved.switches), saved.decided, to_go_on)
    machine.draw_from(Plan(saved.seed), range(1))
    machine.start(0)
    machine.run_out(machine.advance, saved.ticks)
    if _standing(machine) == saved.found:
        return []
    if model == saved.model:
        return ["the saved run comes out differently in this version or on this machine; going on from that"]
    when = machine.program.system.unit.show(saved.ticks)
    message = f"the model has changed: it no longer leads to the saved state at {when}"
    raise mistake(None, message, "Use the model, scenario and --set that it was saved with.")
