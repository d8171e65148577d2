"""canaldsl beside SimPy and Cimba: the same work, on one core, with sampling and statistics included.

The contenders take turns, so that a busy machine slows them alike. A ratio is the median over the rounds, and the
answers of all the rounds must agree. Compiling and importing are left out, except in the whole `report`.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean, median

import cimba_models
import simpy_c8
import simpy_queues
from scipy import stats

import canaldsl

HERE = Path(__file__).parent
C8, LOCKS = (HERE.parent / "models" / name for name in ("c8.canal", "twenty_locks.canal"))
SERVER = "station server { service = exponential(9) }; stream job { route = server; every = exponential(10) }"
LOADS = [0.5625, 0.2473, 0.4505, 0.4098, 0.9865, 0.2148, 0.8315, 0.7088, 0.8563, 0.5989]
LOADS += [0.2065, 0.0510, 0.9894, 0.5051, 0.6715, 0.6728, 0.9475, 0.8662, 0.9074, 0.8711]
VARIANCES = [0.0154, 0.0032, 0.0223, 0.0115, 0.6163, 0.0020, 0.1606, 0.0472, 0.5601, 0.2116]
VARIANCES += [0.0157, 0.0006, 0.5340, 0.0471, 0.1442, 0.2179, 0.3419, 0.0986, 0.1050, 0.5957]
# The waits at the three locks that are all but saturated vary too much from run to run to be compared.
STEADY = [at for at, load in enumerate(LOADS) if load < 0.94]

Work = tuple[float, Sequence[float]]  # how much was done, and independent answers
Contender = Callable[[int], Work]  # given the number of the round


def ours(model: canaldsl.Model, runs: int, *measures: str, warmup: int = 0) -> Contender:
    def contend(seed: int) -> Work:
        found = model.run(runs, seed=seed).samples
        return found["departed"].sum() + runs * warmup, sum(found[measure] for measure in measures).tolist()

    return contend


def simpy_locks(seed: int) -> Work:
    lockages = [(load * 24 / 27, variance) for load, variance in zip(LOADS, VARIANCES, strict=True)]
    waits = simpy_queues.lock_series(seed, lockages, 22_000, 10_000)
    return 22_000, [sum(waits[at] for at in STEADY)]


def together(runs: Iterable[tuple[int, float]]) -> Work:
    counts, means = zip(*runs, strict=True)
    return sum(counts), means


def printed(*command: object) -> object:
    return json.loads(subprocess.run([sys.executable, *map(str, command)], capture_output=True, check=True).stdout)


def our_report(seed: int) -> Work:
    intervals = printed("-m", "canaldsl", "report", C8, "--seed", seed, "--json")["experiments"][0]["intervals"]
    return 1200, [interval["mean"] for interval in intervals]


def simpy_report(seed: int) -> Work:
    means = printed(HERE / "simpy_c8.py", seed)
    return 1200, [fmean(means[at : at + 100]) for at in range(0, 900, 100)]


def contests() -> dict[str, dict[str, tuple[Contender, float | None]]]:
    """Each contender, with the target against it. SimPy makes fewer or shorter runs, or it would take an hour."""
    waits = [f"lock{at + 1}.wait.mean" for at in STEADY]
    return {
        "C8, 10-day runs": {
            "canaldsl": (ours(canaldsl.load(C8), 6000, "transit.mean"), None),
            "SimPy": (lambda seed: together(simpy_c8.c8(1000 * seed + run) for run in range(150)), 60),
            "Cimba": (lambda seed: cimba_models.run(cimba_models.Waterway(), 3000, 14400, seed), 2.5),
        },
        "M/M/1 at load 0.9, one long run": {
            "canaldsl": (ours(canaldsl.loads(SERVER).set(until=5e7), 1, "wait.mean"), None),
            "SimPy": (lambda seed: together([simpy_queues.single_server(seed, 10, 9, 2e6)]), None),
            "Cimba": (lambda seed: cimba_models.run(cimba_models.SingleServer(), 1, 5e7, seed), 1),
        },
        "twenty locks, 30 runs of 22,000 tows": {
            "canaldsl": (ours(canaldsl.load(LOCKS), 30, *waits, warmup=10_000), None),
            "SimPy": (simpy_locks, 40),
        },
        "`report` on C8, whole process": {"canaldsl": (our_report, None), "SimPy": (simpy_report, 5)},
    }


def hold(title: str, contenders: dict[str, tuple[Contender, float | None]], rounds: int) -> bool:
    """Prints a row for each peer, and says whether the answers agree."""
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    answers: dict[str, list[float]] = {name: [] for name in contenders}
    for seed in range(rounds + 1):
        for name, (contend, _) in contenders.items():
            start = time.perf_counter()
            done, found = contend(seed)
            rates[name] += [done / (time.perf_counter() - start)] * bool(seed)  # the first round warms up
            answers[name] += found
    agreed = True
    for name, (_, target) in list(contenders.items())[1:]:
        ratios = [own / theirs for own, theirs in zip(rates["canaldsl"], rates[name], strict=True)]
        agree = stats.ttest_ind(answers["canaldsl"], answers[name], equal_var=False).pvalue > 0.001
        agreed &= agree
        cells = [
            title,
            name,
            f"{median(rates['canaldsl']):,.0f} : {median(rates[name]):,.0f}",
            f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})",
            "" if target is None else f"{target}{'' if median(ratios) >= target else ', missed'}",
            f"{fmean(answers['canaldsl']):.1f} : {fmean(answers[name]):.1f}{'' if agree else ' DISAGREE'}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", default="", help="the contests whose title has this text")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| work | peer | a second, ours : theirs | ratio | target | answers |\n" + "| --- " * 6 + "|")
    agreed = [hold(title, own, arguments.rounds) for title, own in contests().items() if arguments.only in title]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
