"""The distributions. Each is sampled by inverse transform, one uniform number to a draw, which is what keeps
common random numbers and antithetic pairs in step."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from attrs import Factory, frozen

from .uniforms import Floats


@frozen
class Family:
    usage: str
    parameters: tuple[str, ...]
    quantile: Callable[..., Floats] | None  # of (u, *arguments); None if scripted
    impossible: Callable[..., str | bool]  # why these arguments make no distribution
    lowest: Callable[..., float]  # the least value that a long run will meet
    optional: Mapping[str, float] = Factory(dict)
    plain: tuple[str, ...] = ()  # parameters that have no unit
    repeats: bool = False  # whether the parameters are given again and again
    of_any_kind: bool = False  # whether its values may be conditions or headings


def _gamma(u: Floats, mean: float, sd: float) -> Floats:
    from scipy.special import gammaincinv

    if sd <= mean * 1e-9:
        return np.full_like(u, mean)
    return np.asarray(gammaincinv((mean / sd) ** 2, u) * (sd * sd / mean))


def _normal(u: Floats, mean: float, sd: float, low: float, high: float) -> Floats:
    from scipy.special import ndtr, ndtri

    if sd == 0:
        return np.full_like(u, mean)
    a, b = (low - mean) / sd, (high - mean) / sd
    # Work in the lower tail, where probabilities keep their digits.
    sign = -1 if a > 0 else 1
    start, end = ndtr(sign * a), ndtr(sign * b)
    return np.asarray(np.clip(mean + sign * sd * ndtri(start + u * (end - start)), low, high))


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
    ),
    "uniform": Family(
        "uniform(low, high)",
        ("low", "high"),
        lambda u, low, high: low + u * (high - low),
        lambda low, high: low > high and "low is above high",
        min,
    ),
    "gamma": Family(
        "gamma(mean, sd)",
        ("mean", "sd"),
        _gamma,
        lambda mean, sd: (
            not (mean > 0 and 0 <= sd <= 100 * mean)
            and "the mean must be above zero, and the sd from zero to 100 times the mean"
        ),
        lambda mean, sd: 0,
    ),
    "normal": Family(
        "normal(mean, sd, min = ..., max = ...)",
        ("mean", "sd", "min", "max"),
        _normal,
        _normal_impossible,
        lambda mean, sd, low, high: max(low, min(mean - 4 * sd, high)),
        optional={"min": -math.inf, "max": math.inf},
    ),
    "sequence": Family(
        "sequence(a, b, c, ...)",
        ("value",),
        None,
        lambda *values: False,
        lambda *values: min(values),
        repeats=True,
        of_any_kind=True,
    ),
}
