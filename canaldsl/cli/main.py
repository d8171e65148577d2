"""Runs a command, and turns whatever stops it into a message and an exit status."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from .arguments import parse

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the cores that runs need
    gc.set_threshold(100_000)  # starting up makes many objects and little garbage
    sys.stdout, sys.stderr = (stream or io.StringIO() for stream in (sys.stdout, sys.stderr))  # None if closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        status = _dispatch(argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        _abandon_output()
        return PIPE_CLOSED
    except OSError as error:
        _abandon_output()
        print(
            f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}",
            file=sys.stderr,
        )
        return BAD_INPUT
    except MemoryError:
        print("error: out of memory\n  Ask for fewer runs or records, or use a smaller table.", file=sys.stderr)
        return FAILED
    return status


def _dispatch(argv: Sequence[str] | None) -> int:
    arguments = parse(argv)
    from ..model.errors import CanalError, RunError

    try:
        return int(importlib.import_module(f".{arguments.command}", __package__).execute(arguments))
    except CanalError as error:
        sys.stdout.flush()
        print(error, file=sys.stderr)
        return FAILED if isinstance(error, RunError) else BAD_INPUT


def _abandon_output() -> None:
    """Python flushes standard output again as it exits, and would complain."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
