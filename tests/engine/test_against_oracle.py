import math

import c8_oracle
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support import C8

import canaldsl

MODEL = canaldsl.load(C8)
# All of C8's steps are even, bar one pair of fives, so times from a small range often tie with them.
ARRIVALS = st.lists(st.integers(0, 150).map(lambda n: 2 * n) | st.sampled_from([0, 54, 88, 108, 22.5]), max_size=12)


@settings(max_examples=400)
@given(ARRIVALS.map(sorted), ARRIVALS.map(sorted), st.integers(1, 6), st.integers(1, 6), st.integers(50, 2000))
def test_every_barge_departs_when_the_oracle_says(east, west, eastmax, westmax, until):
    overrides = {"eastmax": eastmax, "westmax": westmax, "until": until}
    for name, times in (("eastbound", east), ("westbound", west)):
        overrides |= {f"{name}.at": times} if times else {f"{name}.count": 0}
    vessels = MODEL.set(overrides).vessels()
    expected = c8_oracle.departures(east, west, eastmax, westmax, until)
    for name, arrivals, times in zip(("eastbound", "westbound"), (east, west), expected, strict=True):
        found = [None if math.isnan(time) else time for time in vessels.departure[vessels.stream == name]]
        assert found == [time for arrival, time in zip(arrivals, times, strict=True) if arrival <= until]


def test_a_whole_random_run_agrees_with_the_oracle():
    vessels = MODEL.vessels()
    sides = [vessels.stream == name for name in ("eastbound", "westbound")]
    expected = c8_oracle.departures(*(vessels.arrival[side].tolist() for side in sides), 5, 5, 14400)
    for side, times in zip(sides, expected, strict=True):
        np.testing.assert_allclose(vessels.departure[side], np.array(times, float), atol=1e-8)
