"""One run: its time-distance diagram, water levels and queues."""

from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...model.expressions import HEADINGS
from ...model.system import Canal, System
from ...study.history import History
from .canvas import WIDTH, caption, colour
from .tracks import Point, finish, layout, levels, stretches, tracks

_MOST_LINES = 7


def draw_run(system: System, history: History, figure: Figure) -> None:
    water = levels(history.events)
    ends, is_part = layout(system, history.events), history.shown < history.times[-1]
    heights = [max(3.6, min(0.17 * len(ends), 9)), *[0.35 + 0.32 * min(len(water), 20)] * bool(water), 1.7]
    figure.set_size_inches(WIDTH, sum(heights) + 1.2)
    panels = figure.subplots(len(heights), height_ratios=heights)
    unit, shown = system.unit.name, history.shown or 1
    _diagram(panels[0], system, history, ends)
    panels[0].set_title(caption(system.title) + (f": the first {shown:,.0f} {unit}" if is_part else ""))
    if water:
        _water(panels[1], dict(list(water.items())[:20]), shown)
    for panel in panels[:-1]:
        panel.set_xlim(0, shown)
    _queues(panels[-1], history)
    panels[-1].set_title("Queues over the whole run" if is_part else "Queues")
    panels[-1].set_xlabel(f"time, in {unit}")


def _beside(panel: Axes, handles: list[Line2D | Patch]) -> None:
    """Labels are given outright, since matplotlib hides those that begin with _."""
    panel.legend(handles, [f" {handle.get_label()}" for handle in handles], loc="upper left", bbox_to_anchor=(1, 1))


def _diagram(panel: Axes, system: System, history: History, ends: dict[str, Point]) -> None:
    every = tracks(system, history.events, ends)
    finish(every, system, ends, history.shown)
    length = max((end for _, end in ends.values()), default=1)
    handles: list[Line2D | Patch] = []
    for index, stream in enumerate(system.streams):
        own = [track for track in every if track.stream == index]
        panel.add_collection(
            LineCollection([part for t in own for part in t.moving], colors=colour(index), linewidths=1.3)
        )
        handles += [Line2D([], [], color=colour(index), label=caption(stream.name))] * bool(own and len(handles) < 10)
    _waits(panel, [(track.stream, part) for track in every for part in track.waiting], ends, length)
    handles.append(Line2D([], [], color="#555555", linestyle=":", label="waiting"))
    for name, (start, end) in ends.items():
        panel.axhspan(
            start, end, color="#000000", alpha=0 if isinstance(system.places[name], Canal) else 0.06, linewidth=0
        )
        panel.axhline(start, color="#cccccc", linewidth=0.5, zorder=0)
    handles += _backdrop(panel, system, history, ends)
    named = list(ends.items())[:: len(ends) // 50 + 1]
    panel.set_yticks([sum(span) / 2 for _, span in named], [caption(name) for name, _ in named])
    panel.tick_params(axis="y", length=0)
    panel.set_ylim(1.14 * length, -0.14 * length)
    _beside(panel, handles)


def _waits(panel: Axes, waits: list[tuple[int, tuple[Point, Point]]], ends: dict[str, Point], length: float) -> None:
    """Vessels that wait together are drawn one behind the other, on the side that they came from."""
    lanes: dict[tuple[float, int], list[float]] = {}
    lines, colours = [], []
    for stream, ((start, at), (end, _)) in sorted(waits, key=lambda wait: wait[1][0][0]):
        if end > start:
            busy = lanes.setdefault((at, stream), [])
            lane = next((lane for lane, until in enumerate(busy) if until <= start), len(busy))
            busy[lane : lane + 1] = [end]
            outside = {0: -1, length: 1}.get(at, 0)
            shifted = at + outside * 0.014 * length * min(lane + 1, 9)
            lines.append([(start, shifted), (end, shifted), (end, at)])
            colours.append(colour(stream))
    panel.add_collection(LineCollection(lines, colors=colours, linewidths=1.3, linestyles=":"))


def _backdrop(panel: Axes, system: System, history: History, ends: dict[str, Point]) -> list[Patch]:
    """Cycles, tinted by heading, and outages."""
    tints = {
        word: colour(
            next((i for i, s in enumerate(system.streams) if s.route and s.route[0].heading == heading), heading)
        )
        for heading, word in enumerate(HEADINGS)
    }
    over, seen = (
        {cycle.name: [ends[name] for name in cycle.over if name in ends] for cycle in system.cycles},
        defaultdict[str, list[list[Point]]](list),
    )
    for start, end, cycle, heading in stretches(history.events, "start", ("start", "rest"), history.shown):
        if over[cycle] and end > start:
            seen[heading].append(_box(start, end, min(over[cycle])[0], max(over[cycle])[1]))
    for heading, boxes in seen.items():
        panel.add_collection(PolyCollection(boxes, facecolor=(tints[heading], 0.13), edgecolor="white", zorder=0))
    handles = [Patch(facecolor=(tints[word], 0.13), label=f"cycle {word}") for word in HEADINGS if seen[word]]
    outages = [
        _box(start, end, *ends[place.partition(".")[0]])
        for start, end, place, _ in stretches(history.events, "stop", ("resume",), history.shown)
        if place.partition(".")[0] in ends
    ]
    hatch = "///" if len(outages) < 500 else None  # more are too narrow to hatch, and slow
    tint = "none" if hatch else "#99999955"
    panel.add_collection(PolyCollection(outages, facecolor=tint, hatch=hatch, edgecolor="#999999", linewidth=0))
    return handles + [Patch(fill=False, hatch="///", edgecolor="#999999", label="out of service")] * bool(outages)


def _box(start: float, end: float, top: float, bottom: float) -> list[Point]:
    return [(start, top), (end, top), (end, bottom), (start, bottom)]


def _water(panel: Axes, water: dict[str, list[Point]], shown: float) -> None:
    for row, points in enumerate(water.values()):
        times, heights = zip((0, points[0][1]), *points, (shown, points[-1][1]), strict=True)
        panel.fill_between(
            times, -row - 0.4, [0.65 * height - row - 0.3 for height in heights], color="#56B4E9", linewidth=0
        )
    panel.set_yticks([-row for row in range(len(water))], list(map(caption, water)))
    panel.tick_params(axis="y", length=0)
    panel.set_title("Water level")


def _queues(panel: Axes, history: History) -> None:
    longest = sorted(history.queues, key=lambda name: -history.queues[name].sum())[:_MOST_LINES]
    handles: list[Line2D | Patch] = [
        panel.stairs(
            history.queues[name],
            history.times,
            baseline=None,
            color=colour(index + 2),
            linewidth=1.2,
            label=caption(name),
        )
        for index, name in enumerate(name for name in history.queues if name in longest and history.queues[name].any())
    ]
    panel.set(ylabel="vessels waiting", xlim=(0, history.times[-1] or 1), ylim=(0, max(panel.get_ylim()[1], 1)))
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    _beside(
        panel,
        [
            Line2D([], [], color=handle.get_edgecolor(), label=handle.get_label())
            for handle in handles
            if isinstance(handle, Patch)
        ],
    )
