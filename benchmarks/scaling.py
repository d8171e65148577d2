"""How time and memory grow with ten times the work, how two cores compare with one, and how long commands take."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"

SERVER = "station s { service = exponential(9) }; stream a { route = s; every = exponential(10) }"
PRIORITIES = """station s {{ service = exponential(1); order = rank }}
stream a {{ route = s; fleet = {0}; attribute rank = now + exponential({0}) }}
until = {1} departures"""
SERIES = """for i = 1..{0} {{ station lock[i] {{ service = exponential(0.7) }}; canal reach[i] {{ travel = 2 }} }}
stream a {{ route = lock1 .. lock{0}; every = exponential(1); count = 30000 }}"""


def cost(*words: object, rounds: int = 3) -> tuple[float, float]:
    """Seconds and peak megabytes of a whole process: the median of some."""
    found = []
    for _ in range(rounds):
        start = time.perf_counter()
        command = [sys.executable, "-m", "canaldsl", *map(str, words)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, f"failed: {' '.join(command)}"
        found.append((time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)))
    return median(seconds for seconds, _ in found), median(megabytes for _, megabytes in found)


def growth(folder: Path) -> None:
    def run(text: str, *more: object) -> tuple[object, ...]:
        (folder / "model.canal").write_text(text)
        return "run", folder / "model.canal", "--jobs", 1, *more

    def fit(rows: int) -> tuple[object, ...]:
        # In another process, because a child's peak memory starts from its parent's.
        with (folder / "log.csv").open("w") as file:
            script = f"import logs; print(logs.as_csv(logs.simulated({rows})))"
            subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", stdout=file, check=True)
        return "fit", folder / "log.csv"

    c8 = (MODELS / "c8.canal").read_text()
    cases: list[tuple[str, int, Callable[[int], tuple[object, ...]]]] = [
        ("jobs in one run", 10**7, lambda n: run(SERVER, "--until", f"{n} departures")),
        ("runs of C8", 10_000, lambda n: run(c8, "--runs", n)),
        ("locks in series", 100, lambda n: run(SERIES.format(n))),
        ("waiting by priority, 300 services each", 10_000, lambda n: run(PRIORITIES.format(n, 300 * n))),
        ("rows of a log, in `fit`", 50_000, fit),
    ]
    print("| what grows | from | seconds | times as long | megabytes |\n" + "| --- " * 5 + "|")
    for title, size, words in cases:
        (short, small), (long, large) = (cost(*words(n), rounds=1) for n in (size, 10 * size))
        cells = f"{size:,} | {short:.1f} to {long:.1f} | {long / short:.1f} | {small:.0f} to {large:.0f}"
        print(f"| {title} | {cells} |", flush=True)


def cores(folder: Path) -> None:
    words = "run", MODELS / "c8.canal", "--runs", 60_000
    ratios = [cost(*words, "--jobs", 1, rounds=1)[0] / cost(*words, "--jobs", 2, rounds=1)[0] for _ in range(5)]
    print(f"Two cores against one: {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


def commands(folder: Path) -> None:
    print("| command | seconds |\n| --- | --- |")
    for line in (
        "check c8.canal",
        "report c8.canal",
        "verify c8.canal",
        "advise c8_control.canal --state c8_control.state",
        "run online_control.canal",
    ):
        words = [MODELS / word if "." in word else word for word in line.split()]
        print(f"| `{line}` | {cost(*words, rounds=1 if 'online' in line else 5)[0]:.1f} |", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (growth, cores, commands)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        for part in [parts[only]] if only else parts.values():
            part(Path(folder))
            print()


if __name__ == "__main__":
    main()
