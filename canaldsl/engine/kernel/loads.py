"""What expressions can read of the vessels aboard a chamber."""

from .codes import GET_ABOARD, GET_LARGEST, GET_PREVIOUS, GET_TOTAL, NONE
from .state import State


def attribute_of(s: State, v: int, attribute: int) -> float:
    return s.attributes[v * s.attribute_count + attribute]


def read_load(s: State, op: int, attribute: int) -> float:
    chamber = s.chambers[s.at_chamber]
    if op == GET_ABOARD:
        return float(chamber.count)
    if op == GET_PREVIOUS:
        return s.previous[s.at_chamber * s.attribute_count + attribute]
    result = 0.0
    v = chamber.aboard
    while v != NONE:
        value = attribute_of(s, v, attribute)
        if op == GET_TOTAL:
            result += value
        elif op == GET_LARGEST:
            result = value if v == chamber.aboard else max(result, value)
        else:
            other = s.vessels[v].next
            while other != NONE and attribute_of(s, other, attribute) != value:
                other = s.vessels[other].next
            result += other == NONE
        v = s.vessels[v].next
    return result


def remember(s: State, c: int, v: int) -> None:
    """Make v the vessel that went before; with NONE, there is none."""
    for a in range(s.attribute_count):
        s.previous[c * s.attribute_count + a] = 0.0 if v == NONE else attribute_of(s, v, a)
