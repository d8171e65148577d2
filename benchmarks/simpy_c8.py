"""ARGESIM benchmark C8 (T. J. Schriber) in SimPy, as a yardstick for speed. Times are in minutes."""

import json
import math
import random
import sys
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass, field

import simpy

Process = Generator[simpy.Event, object, None]

WEST_CANAL, EAST_CANAL = 14, 18
ENTER, LEVEL, LEAVE = 5, 12, 5
MEAN_GAP = 75


@dataclass
class Heading:
    """One direction of traffic and the barges that wait outside to take it."""

    first_canal: float
    second_canal: float
    limit: int
    waiting: deque[simpy.Event] = field(default_factory=deque)


class Waterway:
    """Two canals and a lock, open to one heading at a time."""

    def __init__(self, env: simpy.Environment, eastmax: int, westmax: int) -> None:
        self.env = env
        self.east = Heading(WEST_CANAL, EAST_CANAL, eastmax)
        self.west = Heading(EAST_CANAL, WEST_CANAL, westmax)
        self.lock = simpy.Resource(env)
        self.lock_ready = 0.0
        self.current: Heading | None = None
        self.admitted = 0
        self.inside = 0
        self.transits: list[float] = []

    def barge(self, heading: Heading) -> Process:
        env = self.env
        arrival = env.now
        if self.current is None:
            self.start_cycle(heading)
        if self.current is heading and self.admitted < heading.limit:
            self.admit()
        else:
            turn = env.event()
            heading.waiting.append(turn)
            yield turn

        yield env.timeout(heading.first_canal)
        with self.lock.request() as request:
            yield request
            yield env.timeout(max(self.lock_ready - env.now, 0) + ENTER + LEVEL + LEAVE)
            # Levelling is quicker than either canal, so only a close follower has to wait for it.
            self.lock_ready = env.now + LEVEL
        yield env.timeout(heading.second_canal)

        self.transits.append(env.now - arrival)
        self.inside -= 1
        if self.inside == 0:
            self.end_cycle(heading)

    def admit(self) -> None:
        self.admitted += 1
        self.inside += 1

    def start_cycle(self, heading: Heading) -> None:
        self.current = heading
        self.admitted = 0
        while heading.waiting and self.admitted < heading.limit:
            self.admit()
            heading.waiting.popleft().succeed()

    def end_cycle(self, heading: Heading) -> None:
        opposite = self.west if heading is self.east else self.east
        if opposite.waiting:
            self.start_cycle(opposite)
        elif heading.waiting:
            self.start_cycle(heading)
        else:
            self.current = None


def traffic(waterway: Waterway, heading: Heading, first: float, rng: random.Random) -> Process:
    env = waterway.env
    yield env.timeout(first)
    while True:
        env.process(waterway.barge(heading))
        yield env.timeout(rng.expovariate(1 / MEAN_GAP))


def c8(seed: int, until: float = 14400, eastmax: int = 5, westmax: int = 5) -> tuple[int, float]:
    """Run task c once; return the barges departed and their pooled mean transit (NaN if none)."""
    rng = random.Random(seed)
    env = simpy.Environment()
    waterway = Waterway(env, eastmax, westmax)
    env.process(traffic(waterway, waterway.east, rng.uniform(0, 30), rng))
    env.process(traffic(waterway, waterway.west, rng.uniform(0, 20), rng))
    env.run(until)
    transits = waterway.transits
    return len(transits), sum(transits) / len(transits) if transits else math.nan


if __name__ == "__main__":
    # The 1,200 runs of task c: 900 with limits of five and 300 with limits of six.
    limits = [5] * 900 + [6] * 300
    seeds = enumerate(limits, 10_000 * int(sys.argv[1]))
    print(json.dumps([c8(seed, eastmax=limit, westmax=limit)[1] for seed, limit in seeds]))
