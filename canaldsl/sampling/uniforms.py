"""Uniform random numbers with an address: a seed, a source, a run and a position.

Philox is a counter-based generator, so any address can be read without producing what lies before it. A source's
positions are cut into blocks that double in size, and within a block the runs lie end to end. One call therefore
fills a block for thousands of short runs, while each number depends on its address alone.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_PER_COUNT = 4  # Philox gives four numbers for each value of its counter


def key_of(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=16).digest(), "little")


def uniforms(key: int, runs: range, positions: range) -> Floats:
    """A row for each run, strictly between 0 and 1, and such that 1 - u is exact."""
    bits = np.empty((len(runs), len(positions)), np.uint64)
    generator = np.random.Philox(key=key)
    at = positions.start
    while at < positions.stop:
        block = max(at.bit_length(), 2)
        start, size = (0, 4) if block == 2 else (1 << block - 1, 1 << block - 1)
        offset, width = at - start, min(positions.stop, start + size) - at
        columns = slice(at - positions.start, at - positions.start + width)
        if len(runs) == 1:
            bits[0, columns] = _read(generator, block, runs.start * size + offset, width)
        else:
            rows = _read(generator, block, runs.start * size, len(runs) * size).reshape(len(runs), size)
            bits[:, columns] = rows[:, offset : offset + width]
        at += width
    bits >>= np.uint64(11)
    bits |= np.uint64(1)
    return np.asarray(bits.view(np.int64) * 2.0**-53, np.float64)


def _read(generator: np.random.Philox, block: int, first: int, count: int) -> NDArray[np.uint64]:
    counter, skip = divmod(first, _PER_COUNT)
    state = generator.state
    state["state"]["counter"][:] = (counter % 2**64, counter >> 64, block, 0)
    state["buffer_pos"] = _PER_COUNT
    generator.state = state
    return generator.random_raw(skip + count)[skip:]
