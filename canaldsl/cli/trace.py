"""canaldsl trace"""

from argparse import Namespace

from attrs import asdict

from ..engine.events import Event
from ..study.records import trace
from ..verify.golden import trace_header, trace_line
from .common import load, show_json, warn


def execute(arguments: Namespace) -> int:
    system = load(arguments).system
    if arguments.json:
        events: list[Event] = []
        warnings = []
        try:
            warnings = trace(system, events.append, arguments.run - 1)
        finally:
            show_json(unit=system.unit.name, warnings=warnings, events=list(map(asdict, events)))
    else:
        print(trace_header(system.unit.name))
        warnings = trace(system, lambda event: print(trace_line(event)), arguments.run - 1)
    warn(warnings)
    return 0
