import numpy as np
import pytest
from support import C8

import canaldsl


def test_every_public_name_exists():
    assert all(getattr(canaldsl, name) for name in canaldsl.__all__)
    assert not hasattr(canaldsl, "Source")


def test_set_gives_a_copy_and_results_hold_arrays():
    model = canaldsl.load(C8)
    slow = model.scenario("dataset_3").set({"chamber.enter": "6 min"}, until=55)
    assert slow.run().measures["transit.mean"] == canaldsl.Estimate(55)
    result = model.run(8, seed=3)
    assert result.samples["transit.mean"].mean() == result.measures["transit.mean"].mean
    assert np.nanmean(model.vessels(8, seed=3).values["transit"]) == pytest.approx(result.samples["transit.mean"][7])


def test_a_mistake_raises_with_its_place():
    with pytest.raises(canaldsl.InputError, match=r"Did you mean 'eastmax'"):
        canaldsl.load(C8).set(eastmx=3)
