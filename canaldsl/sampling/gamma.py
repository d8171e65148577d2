"""Quantiles of the gamma distribution, from a table: computing each one afresh takes thirty times as long."""

from functools import lru_cache

import numpy as np

from .uniforms import Floats

_REACH, _PER_UNIT = 37, 16  # the table spans log(u / (1 - u)) for every u that a double can hold
_TABLED_SHAPES = (0.06, 1e5)  # below, the quantiles underflow; above, their slopes lose digits


def gamma_quantile(u: Floats, shape: float) -> Floats:
    """With a scale of 1, to seven digits or more."""
    if not _TABLED_SHAPES[0] <= shape <= _TABLED_SHAPES[1]:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(shape, u))
    at = np.clip(np.log(u / (1 - u)), -_REACH, _REACH - 1e-9)
    at += _REACH
    at *= _PER_UNIT
    piece = at.astype(np.intp)
    at -= piece
    highest, *others = _cubics(shape)
    value = highest.take(piece)
    for coefficients in others:
        value *= at
        value += coefficients.take(piece)
    return np.asarray(np.exp(value, out=value))


@lru_cache(maxsize=2048)
def _cubics(shape: float) -> tuple[Floats, ...]:
    """Hermite's pieces for the log of the quantile, which is nearly straight in both tails."""
    from scipy.special import gammainccinv, gammaincinv, gammaln

    odds = np.exp(np.arange(-_REACH * _PER_UNIT, _REACH * _PER_UNIT + 1) / _PER_UNIT)
    below, above = odds / (1 + odds), 1 / (1 + odds)
    x = np.concatenate([gammaincinv(shape, below[odds < 1]), gammainccinv(shape, above[odds >= 1])])
    y = np.log(x)
    slope = np.exp(np.log(below * above) + x + gammaln(shape) - shape * y) / _PER_UNIT
    rise, left, right = np.diff(y), slope[:-1], slope[1:]
    return left + right - 2 * rise, 3 * rise - 2 * left - right, left, y[:-1]
