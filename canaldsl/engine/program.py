"""A system as flat tables, with the names that turn the kernel's numbers back into words."""

from collections import defaultdict
from typing import Any

from attrs import Factory, define, frozen

from ..model.expressions import Draw, Formula, Reading
from ..model.system import Cycle, Outage, Rule, System, Variable
from .assembler import Assembler
from .kernel.codes import NONE
from .kernel.records import Queue


@frozen
class Source:
    """What a tape is filled from."""

    name: str  # keys its random numbers
    draw: Draw


@define
class Program:
    system: System
    assembler: Assembler = Factory(Assembler)
    tables: dict[str, list[Any]] = Factory(lambda: defaultdict(list))  # rows, under the kernel's table names
    places: dict[str, int] = Factory(dict)
    labels: list[str] = Factory(list)  # the places, then the chambers that have names
    chambers: dict[str, list[int]] = Factory(dict)  # by label
    outages: list[tuple[str, Outage]] = Factory(list)  # each with its label
    attributes: dict[str, int] = Factory(dict)
    tallies: dict[tuple[str, str], int] = Factory(dict)  # by owner and quantity
    sources: dict[Source, int] = Factory(dict)
    rules: list[tuple[Cycle, Rule]] = Factory(list)
    variables: dict[int, tuple[Cycle, Variable]] = Factory(dict)  # by register
    readings: dict[tuple[int, Reading], int] = Factory(dict)  # the register of each, by cycle
    formulas: dict[int, Formula] = Factory(dict)  # by the address of their code
    policy_register: int = NONE
    control_timings: int = NONE  # a controller's `every`, then its `delay`

    def add(self, table: str, row: Any) -> int:
        self.tables[table].append(row)
        return len(self.tables[table]) - 1

    def size(self, table: str) -> int:
        return len(self.tables[table])

    def add_queues(self, count: int) -> None:
        self.tables["queues"] += [Queue(NONE, NONE, NONE) for _ in range(count)]

    def policy_gauge(self, policy: int) -> int:
        return 2 * (len(self.places) + self.size("chambers")) + policy

    def tally(self, owner: str, quantity: str) -> int:
        return self.tallies.setdefault((owner, quantity), len(self.tallies))

    def vessel_name(self, stream: int, number: int) -> str:
        return f"{self.system.streams[stream].name}#{number}"
