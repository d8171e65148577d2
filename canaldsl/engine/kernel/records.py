"""The rows of the kernel's tables. Times are ticks; `code` fields index instructions, or are NONE."""

from .native import Record, Small, Table, record

# The program: fixed during a run.


@record
class Instruction(Record):
    op: int
    a: int  # a register, unless the op says otherwise
    b: int
    result: int
    next: int
    otherwise: int  # where a failed test goes


@record
class Timing(Record):
    ticks: int  # NONE if it has to be evaluated
    code: int
    random: int
    scale: float  # if not zero, the code is one draw, and the time is this multiple of it


@record
class Leg(Record):
    """One place on one stream's route. A route's legs are consecutive."""

    place: int
    heading: int
    last: int
    clears: int  # whether the route ends or turns after it, so that a vessel does not lie in it
    timing: int  # at a canal or station, as is `order_code`
    order_code: int
    services: int  # at chambers: one for each
    announces: int  # the next place, if that is a lock that levels ahead
    gates: int  # gates..exits in `crossings` are the cycles entered here, exits..exits_end those left
    exits: int
    exits_end: int


@record
class Service(Record):
    """What one chamber does for the vessels on one leg."""

    timing: int
    whole: int  # the timing of a lockage that nothing can alter once it has begun, or NONE
    takes_code: int
    order_code: int
    cuts_code: int
    exit_code: int
    measures: int  # measures..measures_end in `assignments`
    measures_end: int


@record
class Build(Record):
    """What is fixed about a chamber."""

    place: int
    label: int  # what the log calls it
    levels: int  # whether it has a water level
    capacity: int
    length: float  # 0 where lengths do not count
    ahead: int
    home: int  # the side that it returns to when idle
    empty_timing: int  # of a turn for no vessel in particular, one a side
    queue: int  # one a heading
    gauges: int  # busy, then out of service
    tallies: int  # lockages, then empty lockages


@record
class Outage(Record):
    stalls: int
    first: int  # a timing, as are `every` and `lasts`
    every: int
    lasts: int
    chambers: int
    chambers_end: int


@record
class Rule(Record):
    actions: int
    actions_end: int


@record
class Action(Record):
    verb: int
    code: int
    target: int


@record
class Assignment(Record):
    """An attribute to set on arrival, a measure to tally on departure, or an `always` to check."""

    code: int
    target: int
    is_time: int


@record
class Stream(Record):
    first_leg: int
    first: int  # a timing, as is `every`
    every: int
    batch_code: int
    pace_code: int
    pace_change_code: int  # gives the time until the pace next changes
    paced_first: int
    fleet: int
    starts: int  # starts..starts_end in `starting_legs`
    starts_end: int
    most_vessels: int
    most_batches: int
    attributes: int  # attributes..measures..measures_end in `assignments`
    measures: int
    measures_end: int
    tallies: int  # transit, then wait


@record
class Place(Record):
    kind: int
    narrow: int
    servers: int
    chambers: int
    chambers_end: int
    queue: int  # at a station those waiting, at chambers those approaching


@record
class Policy(Record):
    """A cycle's rules."""

    choice_code: int  # gives the first rule whose condition holds
    promises: int  # promises..promises_end in `assignments`
    promises_end: int
    alarm_code: int  # gives the time until a condition on the clock can next change
    registers: int
    queue: int  # one a heading


@record
class Tape(Record):
    """A window on one random source: draws first..last of runs first_run..last_run."""

    values: Table[float]
    first: int
    last: int
    first_run: int
    last_run: int
    stride: int


@record
class Cap(Record):
    """A register that belongs in a sketch. Beyond `most`, only its remainder by `period` counts, if that."""

    register: int
    most: float
    period: float


# The state: copying these tables saves a run.


@record
class Clock(Record):
    now: int
    tickets_issued: int  # orders events and queues
    events: int
    vessels_used: int
    free_vessel: int
    tickets_used: int
    free_ticket: int
    arrived: int
    departed: int
    under_way: int
    open_streams: int
    woken_cycles: int
    woken_places: int
    quiet_events: int
    counted_from: int


@record
class Event(Record):
    due: int
    order: int
    kind: Small
    subject: Small
    mark: int  # of a chamber's step; for what a timing ends, when that began


@record
class Vessel(Record):
    stream: int  # NONE in a free row
    number: int  # within its stream, from 1
    serial: int  # among all vessels, from 0
    leg: int  # the one it is on or waits for
    gate: int  # the next crossing at which it must be admitted
    row: int  # its position on the tape of a table's column
    draw: int  # and on one of random numbers
    taken: int
    queued: int  # its `stay` in the queue, while it is claimed
    exit_key: float
    lying: int  # the leg whose narrow canal it occupies
    stay: int  # tickets with any other order are void
    arrival: int
    reached: int
    held_since: int
    wait: int
    rule: int  # the last that admitted it
    next: int  # aboard, or among the free rows


@record
class Ticket(Record):
    key: float
    order: int
    vessel: int
    left: int  # in a heap, its first child
    right: int  # the next, in a list or among children


@record
class Queue(Record):
    head: int
    tail: int
    heap: int


@record
class Source(Record):
    """How far a stream has got."""

    vessels: int
    batches: int
    latest: int
    at_latest: int  # vessels that arrived at that instant
    under_way: int
    skipped: int  # a vessel's row less its draw; zero except in a look-ahead


@record
class Traffic(Record):
    """Who is in a place."""

    inside: int
    up: int  # those of them that head up
    last_due: int
    woken: int


@record
class Chamber(Record):
    step: int
    side: int  # the heading it is level for; NONE until first used
    aboard: int  # the first to leave
    count: int
    used: float  # of its length
    cuts: int  # still to go after this one
    claimed: int
    timing: int  # of its step, with the vessel that it was evaluated for, and when
    timed: int
    began: int
    due: int
    order: int  # of its events: issued when a vessel boards or a turn begins
    mark: int  # events with any other are void
    stopped: int  # outages in force
    stalled: int  # those of them that are stalls
    stalled_at: int


@record
class Cycle(Record):
    """Its counts are kept in its registers."""

    heading: int
    started: int
    alarm: int
    woken: int


@record
class Tally(Record):
    count: float
    total: float
    origin: float  # the first value
    squares: float  # of the distances from it, which keep their digits however large the values are
    least: float
    most: float


@record
class Gauge(Record):
    """A level, weighted by time."""

    level: int
    since: int
    area: float
    most: int


@record
class Entry(Record):
    time: int
    kind: int
    subject: int  # a place, cycle, tally or attribute
    stream: int
    number: int
    serial: int
    rule: int
    value: float
    rival: float  # at a switch of policy, the loser's score
