"""The distributions. Each is sampled by inverse transform, one uniform number to a draw, which is what keeps
common random numbers and antithetic pairs in step."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import Factory, evolve, frozen
from numpy.typing import ArrayLike

from ..model.expressions import Draw
from .gamma import gamma_quantile
from .uniforms import Floats


@frozen
class Family:
    usage: str
    parameters: tuple[str, ...]
    quantile: Callable[..., Floats] | None  # of (u, *arguments); None if scripted
    impossible: Callable[..., str | bool]  # why these arguments make no distribution
    lowest: Callable[..., float]  # the least value that a long run will meet
    moments: Callable[..., tuple[float, float]]  # mean and variance
    optional: Mapping[str, float] = Factory(dict)
    plain: tuple[str, ...] = ()  # parameters that have no unit
    repeats: bool = False  # whether the parameters are given again and again
    of_any_kind: bool = False  # whether its values may be conditions or headings


def _gamma(u: Floats, mean: float, sd: float) -> Floats:
    return np.full_like(u, mean) if sd <= mean * 1e-9 else gamma_quantile(u, (mean / sd) ** 2) * (sd * sd / mean)


def _lognormal(u: Floats, mean: float, sd: float) -> Floats:
    spread = math.log1p((sd / mean) ** 2)
    return np.exp(_normal(u, math.log(mean) - spread / 2, math.sqrt(spread), -math.inf, math.inf))


def _spread_impossible(mean: float, sd: float) -> str | bool:
    return (
        not (mean > 0 and 0 <= sd <= 100 * mean)
        and "the mean must be above zero, and the sd from zero to 100 times the mean"
    )


def _triangular(u: Floats, low: float, mode: float, high: float) -> Floats:
    rising, falling = np.sqrt(u * (high - low) * (mode - low)), np.sqrt((1 - u) * (high - low) * (high - mode))
    return np.where(u * (high - low) < mode - low, low + rising, high - falling)


def _weibull_moments(shape: float, scale: float) -> tuple[float, float]:
    mean = scale * math.gamma(1 + 1 / shape)
    return mean, scale * scale * math.gamma(1 + 2 / shape) - mean * mean


def _discrete(u: Floats, *pairs: float) -> Floats:
    edges = np.cumsum(pairs[1::2])
    return np.array(pairs[::2])[np.searchsorted(edges[:-1] / edges[-1], u, side="right")]


def _discrete_impossible(*pairs: float) -> str | bool:
    total = math.fsum(pairs[1::2])
    if min(pairs[1::2]) < 0:
        return "a probability is negative"
    return abs(total - 1) > 1e-6 and f"the probabilities add up to {total:.7g}, not 1"


def _empirical_impossible(*pairs: float) -> str | bool:
    if pairs[1] != 0 or pairs[-1] != 1:
        return "the cumulative probabilities must run from 0 to 1"
    return min(*np.diff(pairs[::2]), *np.diff(pairs[1::2])) < 0 and "values and probabilities must not fall"


def _mixture_moments(lows: Sequence[float], highs: Sequence[float], weights: ArrayLike) -> tuple[float, float]:
    """Of uniform pieces."""
    low, high = np.array(lows), np.array(highs)
    mean = float(np.average((low + high) / 2, weights=np.asarray(weights)))
    spreads = ((low + high) / 2 - mean) ** 2 + (high - low) ** 2 / 12
    return mean, float(np.average(spreads, weights=np.asarray(weights)))


def _normal_moments(mean: float, sd: float, low: float, high: float) -> tuple[float, float]:
    if sd == 0:
        return mean, 0
    a, b = max((low - mean) / sd, -40), min((high - mean) / sd, 40)
    sign = -1 if a > 0 else 1
    mass = abs(math.erfc(-sign * b / math.sqrt(2)) - math.erfc(-sign * a / math.sqrt(2))) / 2
    at_a, at_b = (math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / mass for z in (a, b))
    return mean + sd * (at_a - at_b), sd * sd * (1 + a * at_a - b * at_b - (at_a - at_b) ** 2)


def _normal(u: Floats, mean: float, sd: float, low: float, high: float) -> Floats:
    from scipy.special import ndtr, ndtri

    if sd == 0:
        return np.full_like(u, mean)
    a, b = (low - mean) / sd, (high - mean) / sd
    # Work in the lower tail, where probabilities keep their digits.
    sign = -1 if a > 0 else 1
    start, end = ndtr(sign * a), ndtr(sign * b)
    values: Floats = ndtri(start + u * (end - start))
    values *= sign * sd
    values += mean
    return np.clip(values, low, high, out=values)


def _normal_impossible(mean: float, sd: float, low: float, high: float) -> str | bool:
    if sd < 0:
        return "the sd is negative"
    if low >= high:
        return "min is not below max"
    return (low - mean > 30 * sd or mean - high > 30 * sd) and "the bounds cut all of it off"


FAMILIES = {
    "exponential": Family(
        "exponential(mean)",
        ("mean",),
        lambda u, mean: np.log(1 - u) * -mean,
        lambda mean: mean <= 0 and "the mean must be above zero",
        lambda mean: 0,
        lambda mean: (mean, mean * mean),
    ),
    "uniform": Family(
        "uniform(low, high)",
        ("low", "high"),
        lambda u, low, high: low + u * (high - low),
        lambda low, high: low > high and "low is above high",
        min,
        lambda low, high: _mixture_moments([low], [high], [1]),
    ),
    "integer": Family(
        "integer(low, high)",
        ("low", "high"),
        lambda u, low, high: np.minimum(low + np.floor(u * (high - low + 1)), high),
        lambda low, high: bool(low > high or low % 1 or high % 1) and "it takes two whole numbers, the lower first",
        min,
        lambda low, high: ((low + high) / 2, (high - low) * (high - low + 2) / 12),
        plain=("low", "high"),
    ),
    "triangular": Family(
        "triangular(low, mode, high)",
        ("low", "mode", "high"),
        _triangular,
        lambda low, mode, high: not low <= mode <= high and "the mode must lie from low to high",
        min,
        lambda a, b, c: ((a + b + c) / 3, ((a - b) * (a - b) + (b - c) * (b - c) + (a - c) * (a - c)) / 36),
    ),
    "gamma": Family(
        "gamma(mean, sd)", ("mean", "sd"), _gamma, _spread_impossible, lambda *_: 0, lambda mean, sd: (mean, sd * sd)
    ),
    "lognormal": Family(
        "lognormal(mean, sd)",
        ("mean", "sd"),
        _lognormal,
        _spread_impossible,
        lambda *_: 0,
        lambda mean, sd: (mean, sd * sd),
    ),
    "weibull": Family(
        "weibull(shape, scale)",
        ("shape", "scale"),
        lambda u, shape, scale: scale * (-np.log(1 - u)) ** (1 / shape),
        lambda shape, scale: (
            (shape < 0.05 or scale <= 0) and "the shape must be 0.05 or more, and the scale above zero"
        ),
        lambda *_: 0,
        _weibull_moments,
        plain=("shape",),
    ),
    "normal": Family(
        "normal(mean, sd, min = ..., max = ...)",
        ("mean", "sd", "min", "max"),
        _normal,
        _normal_impossible,
        lambda mean, sd, low, high: max(low, min(mean - 4 * sd, high)),
        _normal_moments,
        optional={"min": -math.inf, "max": math.inf},
    ),
    "discrete": Family(
        "discrete(value: probability, ...)",
        ("value", "probability"),
        _discrete,
        _discrete_impossible,
        lambda *pairs: min(pairs[::2]),
        lambda *pairs: _mixture_moments(pairs[::2], pairs[::2], pairs[1::2]),
        plain=("probability",),
        repeats=True,
        of_any_kind=True,
    ),
    "empirical": Family(
        "empirical(value: cumulative probability, ...)",
        ("value", "probability"),
        lambda u, *pairs: np.interp(u, pairs[1::2], pairs[::2]),
        _empirical_impossible,
        lambda *pairs: pairs[0],
        lambda *pairs: _mixture_moments(pairs[:-2:2], pairs[2::2], np.diff(pairs[1::2])),
        plain=("probability",),
        repeats=True,
    ),
    "observed": Family(
        "observed(TABLE.COLUMN), or observed(a, b, c, ...)",
        ("value",),
        lambda u, *values: np.array(values)[np.maximum(np.ceil(u * len(values)).astype(np.intp) - 1, 0)],
        lambda *values: False,
        lambda *values: min(values),
        lambda *values: (float(np.mean(values)), float(np.var(values))),
        repeats=True,
    ),
}
FAMILIES["sequence"] = evolve(FAMILIES["observed"], usage="sequence(a, b, c, ...)", quantile=None, of_any_kind=True)
WRITABLE = tuple(FAMILIES)
FAMILIES["column"] = FAMILIES["sequence"]  # a table's, with a value for each vessel


def is_chance(draw: Draw) -> bool:
    """Whether it stands for something that cannot be known ahead, unlike a script or a table's column."""
    return FAMILIES[draw.family].quantile is not None


def is_random(draw: Draw) -> bool:
    """Whether it differs from run to run. The others are read in order of use."""
    return is_chance(draw) and draw.generator is None
