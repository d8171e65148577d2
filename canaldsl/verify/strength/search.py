"""Looks for a little traffic that tells a mutant from its original, under the model's real times."""

import random
from collections.abc import Callable, Iterator

import numpy as np
from attrs import evolve, frozen

from ...engine.events import TRACED
from ...engine.kernel import codes
from ...engine.machine import Machine, Rows
from ...model.errors import RunError
from ...model.system import System
from ...sampling.designs import Plan
from ...study.sampler import machine_for

Traffic = tuple[tuple[int, int], ...]  # arrivals as time and stream, in order
TRIALS = 1500


@frozen
class Outcome:
    error: str | None
    transits: tuple[tuple[int, int], ...]  # by stream: how many departed, and their total transit
    trace: object
    times: list[int]


class Bench:
    """Runs one system on one traffic after another."""

    def __init__(self, system: System) -> None:
        streams = tuple(
            evolve(stream, at=(0,), batch=None, count=None, pace=None, fleet=None, starts=())
            for stream in system.streams
        )
        # A few vessels give a controller nothing to judge by, so they meet its first candidate.
        self.system = evolve(system, streams=streams, warmup=0, warmup_departures=0, controller=None)
        self.machine: Machine = machine_for(self.system)
        self.chunks: list[Rows] = []
        self.machine.watch(TRACED, self.chunks.append)
        self.rule_names = np.array([*(rule.name for _, rule in self.machine.program.rules), ""])

    def run(self, traffic: Traffic) -> Outcome:
        machine, scripts, error = self.machine, {}, None
        for index, stream in enumerate(self.system.streams):
            times = [time for time, own in traffic if own == index]
            machine.memory.tables["streams"][index].most_batches = len(times)
            scripts[f"{stream.name}.at"] = tuple(map(float, np.diff(times, prepend=0)))
        machine.draw_from(Plan(self.system.seed), range(1), scripts)
        self.chunks.clear()
        try:
            machine.run(0)
        except RunError as failure:
            error = failure.diagnostics[0].message
        log = np.concatenate([np.empty(0, machine.ENTRY), *self.chunks])
        tallies = [machine.memory.tables["tallies"][row.tallies] for row in machine.memory.tables["streams"]]
        trace = log[["time", "kind", "subject", "stream", "number"]].tolist(), self.rule_names[log["rule"]].tolist()
        times = np.unique(log["time"][log["kind"] != codes.HELD]).tolist()
        return Outcome(error, tuple((int(t.count), int(t.total)) for t in tallies), trace, times)


class Search:
    def __init__(self, system: System, most_vessels: int) -> None:
        self.bench = Bench(system)
        self.most_vessels = most_vessels
        self.trials: dict[Traffic, Outcome] = {}

    def _traffic(self) -> Iterator[tuple[Traffic, Outcome]]:
        """Grown a vessel at a time, each arriving at, just before or just after something that happens."""
        generator, system = random.Random(0), self.bench.system
        unit, streams = system.unit.size, range(len(system.streams))
        for _ in range(TRIALS):
            traffic: Traffic = ()
            times, leaning = [0], [generator.random() for _ in streams]
            for _ in range(generator.randint(1, self.most_vessels)):
                near = generator.choice(times if generator.random() < 0.7 else times[: 1 + len(traffic)])
                time = max(0, near + unit * generator.choice((0, 0, 0, 1, -1)))
                if generator.random() < 0.1:
                    time = unit * generator.randrange(
                        1 + min(system.until or 2**62, 1500 * unit + 2 * times[-1]) // unit
                    )
                traffic = tuple(sorted((*traffic, (time, generator.choices(streams, leaning)[0]))))
                outcome = self.bench.run(traffic)
                times = outcome.times or times
                if not outcome.error:
                    yield traffic, outcome

    def telling(self, mutant: System) -> tuple[Traffic, Outcome, Outcome] | None:
        """Traffic with a different result or, failing that, a different trace; and both outcomes."""
        for traffic, outcome in () if self.trials else self._traffic():
            self.trials[traffic] = outcome
            if len(self.trials) == TRIALS:
                break
        bench, traced = Bench(mutant), None
        for traffic in sorted(self.trials, key=len):
            original, mutated = self.trials[traffic], bench.run(traffic)
            if _differ_in_results(original, mutated):
                return self._shrunk(bench, traffic, _differ_in_results)
            if traced is None and original.trace != mutated.trace:
                traced = traffic
        return self._shrunk(bench, traced, lambda a, b: a.trace != b.trace) if traced else None

    def _shrunk(
        self, bench: Bench, traffic: Traffic, differ: Callable[[Outcome, Outcome], bool]
    ) -> tuple[Traffic, Outcome, Outcome]:
        fewer = [traffic[:at] + traffic[at + 1 :] for at in range(len(traffic))]
        earlier = (
            [tuple((time - traffic[0][0], stream) for time, stream in traffic)] if traffic and traffic[0][0] else []
        )
        for simpler in fewer + earlier:
            if not (original := self.bench.run(simpler)).error and differ(original, bench.run(simpler)):
                return self._shrunk(bench, simpler, differ)
        return traffic, self.bench.run(traffic), bench.run(traffic)


def _differ_in_results(original: Outcome, mutated: Outcome) -> bool:
    return bool(mutated.error) or original.transits != mutated.transits
