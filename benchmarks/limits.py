"""Each stated limit, just within it and just beyond, under a cap on memory and time."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from canaldsl.model import limits

GIGABYTES, SECONDS = 4, 120
STREAM = "stream a { route = s; every = 2; count = 5; attribute x = uniform(0, 1) }\n"
QUEUE = STREAM + "station s { service = 1 }\n"


def controlled(candidates: int, runs: int) -> str:
    policies = "\n".join(f"candidate c{n} {{ s.order = {n} }}" for n in range(candidates))
    return f"{QUEUE}controller c {{ {policies}; minimise wait.mean = 1; look_ahead = 9; every = 99; runs = {runs} }}"


def sum_of(terms: int) -> str:
    return "x" if terms < 2 else f"({sum_of(terms // 2)} + {sum_of(terms - terms // 2)})"


# The limit, the command, and a model of a given size.
CASES: dict[str, tuple[int, str, Callable[[int], str]]] = {
    "bytes in a model": (
        limits.FILE_BYTES,
        "run",
        lambda n: QUEUE + "".join(f"let v{i:07} = 1+2\n" for i in range(n // 19)),
    ),
    "nesting": (limits.NESTING, "run", lambda n: f"{STREAM}station s {{ service = {'abs(' * n}x{')' * n} }}"),
    "terms": (limits.EXPRESSION_TERMS, "run", lambda n: f"{STREAM}station s {{ service = {sum_of(n // 2)} }}"),
    "vessels under way": (
        limits.VESSELS_UNDER_WAY,
        "run",
        lambda n: QUEUE.replace("count = 5", f"batch = {n}; count = {n}"),
    ),
    "blocks": (limits.BLOCKS, "run", lambda n: f"{QUEUE}for i = 1..{n} {{ station s[i] {{ service = 1 }} }}"),
    "chambers": (limits.CHAMBERS, "run", lambda n: f"{STREAM}station s {{ service = 1; capacity = 2; servers = {n} }}"),
    "options": (
        limits.OPTIONS,
        "report",
        lambda n: f"{QUEUE}experiment e {{ estimate = wait.mean; runs = 2; vary s.service = 1..{n} }}",
    ),
    "candidates": (limits.CANDIDATES, "run", lambda n: controlled(n, 30)),
    "look-aheads": (limits.LOOK_AHEADS, "run", lambda n: controlled(2, n)),
    "runs": (limits.RUNS, "run", lambda n: f"{QUEUE}runs = {n}"),
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (GIGABYTES * 2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS,) * 2)


def attempt(command: str, text: str, folder: Path) -> tuple[int, str]:
    (folder / "model.canal").write_text(text)
    start, words = time.perf_counter(), [sys.executable, "-m", "canaldsl", command, "model.canal", "--jobs", "1"]
    with (folder / "errors").open("w") as errors:
        process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=cap)
    _, status, usage = os.wait4(process.pid, 0)
    message = (folder / "errors").read_text().partition("error: ")[2].partition("\n")[0]
    status = os.waitstatus_to_exitcode(status)
    return status, f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB, status {status} {message}"


def main() -> int:
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or CASES:
            limit, command, model = CASES[name]
            for share in (0.95, 1.05):
                status, outcome = attempt(command, model(int(share * limit)), Path(folder))
                passed &= status == 0 if share < 1 else status in (1, 2) and "memory" not in outcome
                print(f"{name}, {int(share * limit):,}: {outcome}", flush=True)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
