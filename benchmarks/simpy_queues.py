"""A single server, and locks in series, in SimPy."""

import random
from collections.abc import Generator, Sequence

import simpy

Process = Generator[simpy.Event, object, None]
Lock = tuple[simpy.Resource, float, float, list[float]]  # its chamber, shape and scale, and the waits


def single_server(seed: int, gap: float, work: float, until: float) -> tuple[int, float]:
    """Gives the jobs served and their mean wait."""
    rng, env = random.Random(seed), simpy.Environment()
    server, served, waited = simpy.Resource(env), 0, 0.0

    def job() -> Process:
        nonlocal served, waited
        arrival = env.now
        with server.request() as request:
            yield request
            wait = env.now - arrival
            yield env.timeout(rng.expovariate(1 / work))
        served, waited = served + 1, waited + wait

    def traffic() -> Process:
        while True:
            yield env.timeout(rng.expovariate(1 / gap))
            env.process(job())

    env.process(traffic())
    env.run(until)
    return served, waited / served


def lock_series(seed: int, lockages: Sequence[tuple[float, float]], tows: int, warmup: int) -> list[float]:
    """The system of models/twenty_locks.canal, in hours. `lockages` has each lock's mean and variance.

    Gives the mean wait at each lock.
    """
    rng, env = random.Random(seed), simpy.Environment()
    locks: list[Lock] = [(simpy.Resource(env), mean**2 / var, var / mean, []) for mean, var in lockages]
    spacing, speed, speed_sd, gap = 20, 213.48 / 24, 67.68 / 24, 48 / 27
    departed, done = 0, env.event()

    def tow(route: list[Lock]) -> Process:
        nonlocal departed
        for number, (lock, shape, scale, waits) in enumerate(route):
            if number:
                while (own := rng.gauss(speed, speed_sd)) < speed / 10:
                    pass
                yield env.timeout(spacing / own)
            reached = env.now
            with lock.request() as request:
                yield request
                if departed >= warmup:
                    waits.append(env.now - reached)
                yield env.timeout(rng.gammavariate(shape, scale))
        departed += 1
        if departed == tows:
            done.succeed()

    def traffic(route: list[Lock]) -> Process:
        while True:
            yield env.timeout(rng.expovariate(1 / gap))
            env.process(tow(route))

    env.process(traffic(locks))
    env.process(traffic(locks[::-1]))
    env.run(done)
    return [sum(waits) / len(waits) for *_, waits in locks]
