"""How long work tells whoever is waiting how far it has got."""

from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share done


def silent(done: float) -> None:
    pass


def part_of(progress: Progress, index: float, count: float) -> Progress:
    return lambda done: progress((index + done) / count)
