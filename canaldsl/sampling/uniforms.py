"""Uniform random numbers with an address: a seed, a source, a run and a position.

PCG64DXSM can jump ahead, so any address can be read without producing what lies before it. A source's
positions are cut into blocks that grow eightfold, and within a block the runs lie end to end. One call therefore
fills a block for thousands of short runs, while each number depends on its address alone.
"""

import hashlib
import threading
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_LEAST = 2.0**-53
_own = threading.local()


def key_of(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=16).digest(), "little")


def uniforms(key: int, runs: range, positions: range) -> Floats:
    """A row for each run, strictly between 0 and 1, and such that 1 - u is exact."""
    found = np.empty((len(runs), len(positions)))
    at = positions.start
    while at < positions.stop:
        block = at.bit_length() // 3
        start = 4 << 3 * block - 3 if block else 0
        size = (4 << 3 * block) - start
        offset, width = at - start, min(positions.stop, start + size) - at
        columns = slice(at - positions.start, at - positions.start + width)
        if len(runs) == 1:
            _generator(key, block, runs.start * size + offset).random(out=found[0, columns])
        else:
            rows = _generator(key, block, runs.start * size).random((len(runs), size))
            found[:, columns] = rows[:, offset : offset + width]
        at += width
    return np.maximum(found, _LEAST, out=found)


def _generator(key: int, block: int, first: int) -> np.random.Generator:
    if not hasattr(_own, "generator"):  # making one takes longer than a thousand draws
        _own.generator = np.random.Generator(np.random.PCG64DXSM(0))
    generator: np.random.Generator = _own.generator
    bits = _own.generator.bit_generator
    bits.state = _origin(key, block)
    bits.advance(first)
    return generator


@lru_cache(maxsize=2**14)
def _origin(key: int, block: int) -> dict[str, object]:
    """Each block has a stream of its own."""
    state = {"state": key_of(key, block), "inc": key_of(block, key) | 1}
    return {"bit_generator": "PCG64DXSM", "state": state, "has_uint32": 0, "uinteger": 0}
