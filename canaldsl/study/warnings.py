"""What a reader of the results must know before trusting them."""

from collections.abc import Iterable

import numpy as np

from ..stats.growth import keeps_growing
from ..stats.intervals import Floats
from .sampler import Sample


def backlog_warnings(backlog: Floats) -> list[str]:
    if not (growth := keeps_growing(backlog)):
        return []
    return [
        f"the backlog keeps growing: {growth[0]:,.1f} vessels under way in the second quarter of a run, "
        f"{growth[1]:,.1f} in the last. The system has not settled, so the estimates depend on the run length"
    ]


def deadlock_warnings(stuck: Floats) -> list[str]:
    if not stuck.any():
        return []
    most = int(stuck.max())
    who = "1 vessel waits" if most == 1 else f"{most} vessels wait"
    share = f" in {np.count_nonzero(stuck)} of {len(stuck)} runs, up to" if len(stuck) > 1 else ":"
    return [f"deadlock{share} {who} for ever, with nothing more to happen"]


def missing_warnings(sample: Sample, names: Iterable[str]) -> list[str]:
    """A mean over only the runs that have a value can be biased."""
    partial: dict[int, list[str]] = {}
    for name in names:
        if 0 < (missing := int(np.isnan(sample.values[name]).sum())) < len(sample):
            partial.setdefault(missing, []).append(name)
    return [
        f"{found[0]}{' and others are' if found[1:] else ' is'} missing in {missing} of {len(sample)} runs, "
        "in which nobody departed or got that far; the estimates leave those runs out"
        for missing, found in list(partial.items())[:3]
    ]
