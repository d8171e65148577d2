"""Groups of runs whose numbers are spread evenly: Latin hypercubes and randomised Sobol points.

Within any one run the numbers are independent and uniform, and groups are independent of each other. A run can
need any number of draws, so Sobol points fill a few positions at a time, in a fresh order of the runs each time
(Owen's Latin supercube sampling).
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .uniforms import Floats, key_of, uniforms

_ORDERS = 256
_BITS = 53


def evenly_spread(sampling: str, key: int, size: int, runs: range, positions: range) -> Floats:
    parts = []
    for group in range(runs.start // size, (runs.stop - 1) // size + 1):
        first = group * size
        members = range(max(runs.start, first) - first, min(runs.stop, first + size) - first)
        parts.append((_latin if sampling == "latin" else _sobol)(key, group, size, members, positions))
    return np.concatenate(parts)


def _ranks(key: int, group: int, size: int, members: range, slots: range) -> NDArray[np.int64]:
    """A random order of the group's runs for each slot. Picking and rotating a stock one costs less than sorting."""
    pick = (uniforms(key_of(key, "order"), range(group, group + 1), slots)[0] * (_ORDERS * size)).astype(np.int64)
    return np.asarray((_stock_orders(size)[members.start : members.stop, pick % _ORDERS] + pick // _ORDERS) % size)


@lru_cache(maxsize=8)
def _stock_orders(size: int) -> NDArray[np.int64]:
    return np.argsort(uniforms(key_of("orders"), range(size), range(_ORDERS)), axis=0, kind="stable")


def _latin(key: int, group: int, size: int, members: range, positions: range) -> Floats:
    within = uniforms(key, range(group * size + members.start, group * size + members.stop), positions)
    return np.asarray(np.minimum((_ranks(key, group, size, members, positions) + within) / size, 1 - 2.0**-_BITS))


def _sobol(key: int, group: int, size: int, members: range, positions: range) -> Floats:
    points = _sobol_points(size)
    slot, dimension = np.divmod(np.arange(positions.start, positions.stop), points.shape[1])
    ranks = _ranks(key, group, size, members, range(slot[0], slot[-1] + 1))[:, slot - slot[0]]
    shift = (uniforms(key, range(group, group + 1), positions) * 2.0**_BITS).astype(np.int64)
    return np.asarray((points[ranks, dimension] ^ shift) * 2.0**-_BITS)


@lru_cache(maxsize=8)
def _sobol_points(size: int) -> NDArray[np.int64]:
    """Few points cannot fill many dimensions: further ones would only repeat the first."""
    from scipy.stats import qmc

    points = qmc.Sobol(min(max(size // 3, 2), 64), scramble=False).random_base2((size - 1).bit_length())
    return np.asarray(points[:size] * 2.0**_BITS).astype(np.int64)
