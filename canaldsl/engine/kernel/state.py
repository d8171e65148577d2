"""Everything that the kernel reads and writes."""

from typing import Any

from .native import Table
from .records import (
    Action,
    Assignment,
    Build,
    Cap,
    Chamber,
    Clock,
    Cycle,
    Entry,
    Event,
    Gauge,
    Instruction,
    Leg,
    Outage,
    Place,
    Policy,
    Queue,
    Rule,
    Service,
    Source,
    Stream,
    Tally,
    Tape,
    Ticket,
    Timing,
    Traffic,
    Vessel,
)


class State:
    """Views of tables that the host owns. The host also grows them, fills tapes and words faults."""

    host: Any
    run: int
    watched: int  # a bit for each kind of entry to log
    logged: int
    stepwise: int  # whether every step of a lockage must be an event, because somebody is looking
    horizon: float  # the run's planned length, against which the backlog is sampled
    planned_departures: float
    vessel_limit: int
    most_firings: int
    contests: int  # times that `start earliest` found both headings waiting
    guesses: int  # positions on the vessels' tapes that a redraw has used
    attribute_count: int
    length_attribute: int
    at_chamber: int  # whose load an expression reads
    outage_count: int
    chamber_count: int
    cap_count: int
    stream_count: int
    cycle_count: int
    tally_count: int
    gauge_count: int
    place_count: int
    first_backlog_tally: int  # the places' waits come first
    policy_register: int  # says which of a controller's candidates is in force
    first_policy_gauge: int
    vessels_room: int
    tickets_room: int
    events_room: int
    log_room: int

    code: Table[Instruction]
    timings: Table[Timing]
    legs: Table[Leg]
    crossings: Table[int]
    starting_legs: Table[int]
    services: Table[Service]
    builds: Table[Build]
    outages: Table[Outage]
    rules: Table[Rule]
    actions: Table[Action]
    assignments: Table[Assignment]
    streams: Table[Stream]
    places: Table[Place]
    policies: Table[Policy]
    tapes: Table[Tape]

    clock: Clock
    registers: Table[float]
    events: Table[Event]
    vessels: Table[Vessel]
    attributes: Table[float]
    tickets: Table[Ticket]
    queues: Table[Queue]
    sources: Table[Source]
    traffic: Table[Traffic]
    chambers: Table[Chamber]
    previous: Table[float]  # by chamber, the attributes of the vessel that went before
    cycles: Table[Cycle]
    woken_cycles: Table[int]
    woken_places: Table[int]
    uses: Table[int]  # how far each tape has been read
    tallies: Table[Tally]
    gauges: Table[Gauge]  # two a place: waiting, then busy; then two a chamber; then one a candidate
    log: Table[Entry]

    caps: Table[Cap]
    lineup: Table[int]
    sketch: Table[float]

    def bind(self, name: str, table: Any) -> None:
        """Point at a ctypes array or record. The build writes its own version of this method."""
        setattr(self, name, table)
