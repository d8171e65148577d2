"""Lays a waterway out along one axis, and follows its vessels and water levels through a trace."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from attrs import Factory, define

from ...engine.events import Event
from ...model.expressions import DOWN
from ...model.system import Canal, Lock, System

Point = tuple[float, float]
Stretch = tuple[float, float, str, str]  # from, to, the cycle or place, and the detail of its first event


def layout(system: System, events: list[Event]) -> dict[str, Point]:
    """Each place's upstream and downstream end. Its length follows the time that vessels take in it."""
    order: list[str] = []
    for stream in sorted(system.streams, key=lambda stream: -len(stream.route)):
        names = [visit.place for visit in stream.route][
            :: 1 if stream.route and stream.route[0].heading == DOWN else -1
        ]
        for at, name in enumerate(names):
            if name not in order:
                after = next((order.index(other) for other in names[at:] if other in order), len(order))
                order.insert(order.index(names[at - 1]) + 1 if at else after, name)
    entered: dict[str, tuple[str, float]] = {}
    spent: dict[str, list[float]] = defaultdict(list)
    for event in events:
        if event.vessel in entered and event.kind in ("enter", "reach", "hold", "leave", "depart"):
            name, since = entered.pop(event.vessel)
            spent[name].append(event.time - since)
        if event.kind == "enter":
            entered[event.vessel] = event.place.partition(".")[0], event.time
    sizes = [fmean(spent[name] or [0]) for name in order]
    ends, top = {}, 0.0
    for name, size in zip(order, sizes, strict=True):
        length = max(size, max(sizes) / 3) or 1
        ends[name], top = (top, top + length), top + length
    return ends


@define
class Track:
    stream: int
    leg: int = -1
    inside: bool = False  # and so under way; otherwise waiting
    place: str = ""
    heading: int = DOWN
    at: Point | None = None
    moving: list[tuple[Point, Point]] = Factory(list)
    waiting: list[tuple[Point, Point]] = Factory(list)

    def go(self, point: Point) -> None:
        if self.at:
            (self.moving if self.inside else self.waiting).append((self.at, point))
        self.at = point


def tracks(system: System, events: list[Event], ends: dict[str, Point]) -> list[Track]:
    streams = {stream.name: index for index, stream in enumerate(system.streams)}
    every, current, launched = [], dict[str, Track](), set()
    for event in (event for event in events if event.vessel and ends):
        name, _, number = event.vessel.partition("#")
        stream = system.streams[streams[name]]
        if event.kind == "arrive":
            starts = () if event.vessel in launched else stream.starts
            track = current[event.vessel] = Track(
                streams[name], starts[min(int(number), len(starts)) - 1] - 1 if starts else -1
            )
            launched.add(event.vessel)
            every.append(track)
        track = current[event.vessel]
        if track.inside and event.kind in ("enter", "reach", "hold", "leave", "depart"):
            track.go((event.time, ends[track.place][1 - track.heading]))
            track.inside = False
        if event.kind in ("enter", "reach", "hold"):
            visit = stream.route[track.leg + 1]
            door = (event.time, ends[visit.place][visit.heading])
            track.at = track.at and (track.at[0], door[1])  # the route may jump past places that others visit
            track.go(door)
            if event.kind == "enter":
                track.leg, track.inside, track.place, track.heading = track.leg + 1, True, visit.place, visit.heading
        elif event.kind in ("level", "exit") and isinstance(system.places[track.place], Lock):
            track.go((event.time, fmean(ends[track.place])))
        elif event.kind == "depart":
            track.at = None
    return every


def finish(every: list[Track], system: System, ends: dict[str, Point], time: float) -> None:
    """Carry those under way on to the picture's edge, as far as is known of them."""
    for track in (track for track in every if track.at):
        assert track.at
        place, position = system.places.get(track.place), track.at[1]
        if track.inside and isinstance(place, Canal) and place.travel.constant:
            share = min((time - track.at[0]) * system.unit.size / float(place.travel.constant), 1)
            position += share * (ends[track.place][1 - track.heading] - position)
        if not track.inside or position != track.at[1]:
            track.go((time, position))


def levels(events: list[Event]) -> dict[str, list[Point]]:
    """For each chamber, its water level from 0 to 1."""
    found: dict[str, list[Point]] = defaultdict(list)
    heading_for: dict[str, int] = {}
    for event in events:
        if event.kind in ("level", "prepare", "return") and event.place not in heading_for:
            heading_for[event.place] = event.detail == "raises"
            found[event.place].append((event.time, 1 - heading_for[event.place]))
        elif event.kind in ("exit", "ready") and event.place in heading_for:
            found[event.place].append((event.time, heading_for.pop(event.place)))
    return found


def stretches(events: list[Event], begins: str, finishes: tuple[str, ...], end: float) -> Iterator[Stretch]:
    """From each event of one kind to the next that finishes it: a cycle's headings, or a place's outages."""
    running: dict[tuple[str, str], Event] = {}
    for event in events:
        key = event.place, event.detail.partition("(")[2]
        if event.kind in finishes and (first := running.pop(key, None)):
            yield first.time, event.time, first.place, first.detail
        if event.kind == begins:
            running[key] = event
    yield from ((first.time, end, first.place, first.detail) for first in running.values())
