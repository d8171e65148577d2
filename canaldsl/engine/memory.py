"""The memory behind the kernel's tables."""

import ctypes
from collections.abc import Sequence
from typing import Any

from ..model import limits
from .kernel import records
from .kernel.codes import NONE
from .program import Program

_INTEGER, _REAL = ctypes.c_int64, ctypes.c_double
_PROGRAM: dict[str, Any] = {
    "code": records.Instruction,
    "timings": records.Timing,
    "legs": records.Leg,
    "crossings": _INTEGER,
    "starting_legs": _INTEGER,
    "services": records.Service,
    "builds": records.Build,
    "outages": records.Outage,
    "rules": records.Rule,
    "actions": records.Action,
    "assignments": records.Assignment,
    "streams": records.Stream,
    "places": records.Place,
    "policies": records.Policy,
}
# The tables that grow: their rows, and the field of the clock that counts the rows in use.
_POOLS: dict[str, tuple[Any, str]] = {
    "events": (records.Event, "events"),
    "tickets": (records.Ticket, "tickets_used"),
    "vessels": (records.Vessel, "vessels_used"),
    "attributes": (_REAL, "vessels_used"),
}

Snapshot = tuple[bytes, ...]


class Memory:
    """Owns the tables and binds a kernel state to them.

    The parts of the state whose size is fixed lie in one block, the arena, so that starting a run or
    keeping its statistics is one copy.
    """

    def __init__(self, program: Program, state: Any) -> None:
        self.state = state
        self.tables: dict[str, Any] = {}
        self.attribute_count = state.attribute_count = len(program.attributes)
        rows = program.tables | {"code": program.assembler.code}
        for name, row in _PROGRAM.items():
            self.bind(name, _array(row, rows.get(name, ())))
        self.bind("tapes", (records.Tape * len(program.sources))())
        self.arena = _arena(program)
        for name, _ in self.arena._fields_:
            self.bind(name, getattr(self.arena, name))
        self.clock: records.Clock = self.arena.clock
        self._bytes = {"arena": memoryview(self.arena).cast("B")}  # copying through these is far quicker than memmove
        for name in _POOLS:
            self._make_room(name, 64)
        self._rows = [(name, used, self._width(name) * ctypes.sizeof(row)) for name, (row, used) in _POOLS.items()]

    def bind(self, name: str, table: Any) -> None:
        self.tables[name] = table
        self.state.bind(name, table)

    def _make_room(self, name: str, rows: int) -> None:
        table = (_POOLS[name][0] * (rows * self._width(name)))()
        if name in self.tables:
            ctypes.memmove(table, self.tables[name], ctypes.sizeof(self.tables[name]))
        self.bind(name, table)
        self._bytes[name] = memoryview(table).cast("B") if len(table) else memoryview(bytearray())
        if name != "attributes":
            setattr(self.state, f"{name}_room", rows)

    def _width(self, name: str) -> int:
        return self.attribute_count if name == "attributes" else 1

    def grow(self, name: str) -> None:
        rows = 2 * len(self.tables[name])
        if name == "vessels":
            rows = min(rows, limits.VESSELS_UNDER_WAY)
            self._make_room("attributes", rows)
        self._make_room(name, rows)

    def save(self) -> Snapshot:
        views, clock = self._bytes, self.clock
        pools = [bytes(views[name][: getattr(clock, used) * size]) for name, used, size in self._rows]
        return (bytes(views["arena"]), *pools)

    def restore(self, snapshot: Snapshot) -> None:
        views = self._bytes
        for name, data in zip(views, snapshot, strict=True):
            while len(views[name]) < len(data):
                self.grow(name)
            views[name][: len(data)] = data


def _array(row: Any, rows: Sequence[Any]) -> Any:
    return (row * len(rows))(*rows)


def _arena(program: Program) -> Any:
    system = program.system
    places, cycles, chambers = len(system.places), len(system.cycles), program.size("chambers")
    first_policy, gauges = program.policy_gauge(0), program.policy_gauge(len(system.policies))
    parts = {
        "clock": records.Clock(free_vessel=NONE, free_ticket=NONE),
        "tallies": (records.Tally * len(program.tallies))(),
        "gauges": _array(records.Gauge, [records.Gauge(level=g == first_policy) for g in range(gauges)]),
        "sources": (records.Source * len(system.streams))(),
        "uses": (_INTEGER * len(program.sources))(),
        "queues": _array(records.Queue, program.tables["queues"]),
        "traffic": (records.Traffic * places)(),
        "chambers": _array(records.Chamber, program.tables["chambers"]),
        "previous": (_REAL * (chambers * len(program.attributes)))(),
        "cycles": _array(records.Cycle, program.tables["cycles"]),
        "woken_cycles": (_INTEGER * cycles)(),
        "woken_places": (_INTEGER * (2 * places))(),
        "registers": _array(_REAL, program.assembler.registers),
    }
    layout = type("Arena", (ctypes.Structure,), {"_fields_": [(name, type(part)) for name, part in parts.items()]})
    return layout(*parts.values())
