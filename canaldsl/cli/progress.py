"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ..engine import backends
from ..render.terminal import console
from ..study.progress import Progress

_QUIET_SECONDS = 0.5  # work that ends sooner shows nothing
_LOG_SECONDS = 5


@contextmanager
def showing_progress(label: str) -> Iterator[Progress]:
    on_terminal = sys.stderr.isatty()
    due = time.monotonic() + (_QUIET_SECONDS if on_terminal else 2)
    show: Progress | None = None

    def progress(done: float) -> None:
        nonlocal due, show
        if time.monotonic() < due:
            return
        if show is None:
            if not backends.is_compiled():
                print("note: the engine is not compiled; reinstall with a C compiler for speed", file=sys.stderr)
            show = _bar(label, cleanup) if on_terminal else lambda x: print(f"{label}: {x:.0%}", file=sys.stderr)
        show(done)
        due = time.monotonic() + (0.1 if on_terminal else _LOG_SECONDS)

    with ExitStack() as cleanup:
        yield progress


def _bar(label: str, cleanup: ExitStack) -> Progress:
    import rich.progress

    bar = rich.progress.Progress(console=console(stderr=True), transient=True, auto_refresh=False)
    cleanup.enter_context(bar)
    task = bar.add_task(label, total=1)
    return lambda done: bar.update(task, completed=done, refresh=True)
