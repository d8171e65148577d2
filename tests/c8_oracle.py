"""ARGESIM benchmark C8 (T. J. Schriber), computed straight from its rules.

It shares no code with canaldsl, so agreement between the two is evidence. Times are in minutes.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

Time = int | float | Fraction

EAST, WEST = 0, 1
CANALS = {EAST: (14, 18), WEST: (18, 14)}  # travel before and after the lock
ENTER, LEVEL, LEAVE = 5, 12, 5


def departures(
    east: Sequence[Time], west: Sequence[Time], eastmax: int, westmax: int, until: Time | None = None
) -> tuple[list[Time | None], list[Time | None]]:
    """Return each barge's departure, parallel to the sorted arrivals; None if it is after `until`.

    Everything due at an instant happens before anything is decided. So a barge that arrives just as the
    last one leaves may still join that cycle, and counts as waiting when the next heading is chosen.
    """
    if min(eastmax, westmax) < 1:
        raise ValueError("a cycle must have room for at least one barge")
    arrivals, limits = (east, west), (eastmax, westmax)
    done: tuple[list[Time], list[Time]] = ([], [])
    side = EAST
    end: Time = -inf  # when the last barge admitted so far departs

    while len(done[EAST]) < len(east) or len(done[WEST]) < len(west):
        lines = [arrivals[s][len(done[s]) : len(done[s]) + limits[s]] for s in (EAST, WEST)]
        first = [line[0] if line else inf for line in lines]
        if min(first) > end:  # nobody waits: the next to arrive starts a cycle
            side = EAST if first[EAST] <= first[WEST] else WEST
        elif first[1 - side] <= end:
            side = 1 - side

        start = end = max(end, first[side])
        before, after = CANALS[side]
        ready = start  # levelling is quicker than either canal, so it never delays a cycle's first barge
        for arrival in lines[side]:
            if arrival > end:
                break
            at_lock = max(arrival, start) + before
            clear = max(at_lock, ready) + ENTER + LEVEL + LEAVE
            ready = clear + LEVEL
            end = clear + after
            done[side].append(end)

    def seen(times: list[Time]) -> list[Time | None]:
        return [time if until is None or time <= until else None for time in times]

    return seen(done[EAST]), seen(done[WEST])
