"""C8 and a single server in Cimba, with long-lived processes: one for each vessel would be many times slower."""

import cimba as cb
import numpy as np

EAST, WEST, IDLE = 0, 1, -1
LIMIT = 5


class Waterway(cb.Model):
    """As in simpy_c8.py. A cycle holds at most LIMIT barges, so that many processes carry them all."""

    waiting_east: cb.Store[float]
    waiting_west: cb.Store[float]
    waiting: cb.Array[int] = cb.Array(2)
    let_in: cb.Store[float]
    lock: cb.Resource = cb.Resource()
    lock_ready: float = 0.0
    current: int = IDLE
    admitted: int = 0
    inside: int = 0
    count: int = 0
    total: float = 0.0
    departed: cb.Output[float]
    mean: cb.Output[float]

    @cb.function
    def admit(self, arrival: float) -> None:
        self.admitted += 1
        self.inside += 1
        self.let_in.put(arrival)

    @cb.function
    def traffic(self, heading: int, first: float) -> None:
        cb.hold(first)
        while True:
            if self.current == IDLE:
                self.current, self.admitted = heading, 0
            if self.current == heading and self.admitted < LIMIT:
                self.admit(cb.now())
            else:
                self.waiting[heading] += 1
                (self.waiting_east if heading == EAST else self.waiting_west).put(cb.now())
            cb.hold(cb.random.exponential(75.0))

    @cb.process
    def eastbound(self) -> None:
        self.traffic(EAST, cb.random.uniform(0.0, 30.0))

    @cb.process
    def westbound(self) -> None:
        self.traffic(WEST, cb.random.uniform(0.0, 20.0))

    @cb.process(copies=LIMIT)
    def barge(self) -> None:
        while True:
            arrival = self.let_in.get()
            heading = self.current
            cb.hold(14.0 if heading == EAST else 18.0)
            self.lock.acquire()
            cb.hold(max(self.lock_ready - cb.now(), 0.0) + 22.0)
            self.lock_ready = cb.now() + 12.0
            self.lock.release()
            cb.hold(18.0 if heading == EAST else 14.0)
            self.count += 1
            self.total += cb.now() - arrival
            self.inside -= 1
            if self.inside == 0:
                heading = 1 - heading if self.waiting[1 - heading] else heading
                count = min(self.waiting[heading], LIMIT)
                self.waiting[heading] -= count
                self.current, self.admitted = heading if count else IDLE, 0
                for _ in range(count):
                    self.admit(self.waiting_east.get() if heading == EAST else self.waiting_west.get())

    @cb.on_end
    def measure(self) -> None:
        self.departed, self.mean = self.count, self.total / self.count


class SingleServer(cb.Model):
    gap: cb.Param[float] = 10.0
    work: cb.Param[float] = 9.0
    queue: cb.Store[float]
    count: int = 0
    total: float = 0.0
    departed: cb.Output[float]
    mean: cb.Output[float]

    @cb.process
    def traffic(self) -> None:
        while True:
            cb.hold(cb.random.exponential(self.gap))
            self.queue.put(cb.now())

    @cb.process
    def server(self) -> None:
        while True:
            arrival = self.queue.get()
            wait = cb.now() - arrival
            cb.hold(cb.random.exponential(self.work))
            self.count += 1
            self.total += wait

    @cb.on_end
    def measure(self) -> None:
        self.departed, self.mean = self.count, self.total / self.count


def run(model: Waterway | SingleServer, runs: int, until: float, seed: int) -> tuple[float, list[float]]:
    """The vessels departed in all, and each run's mean: of transit in C8, of wait at the server."""
    experiment = cb.Experiment(model, replications=runs, window=cb.Window(duration=until), seed=seed)
    found = experiment.run(workers=1)[model]
    return float(np.sum(found.departed.values)), np.ravel(found.mean.values).tolist()
