from datetime import timedelta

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


def test_values_of_other_types():
    model = canaldsl.load(C8).set({"eastbound.at": np.array([0, 100]), "westbound.count": np.int64(0)})
    assert model.set({"chamber.enter": timedelta(minutes=8)}).vessels().departure.tolist() == [57, 157]


@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.set(eastmax=None),
        lambda model: model.trace(1.5),
        lambda model: model.run(jobs="2"),
        lambda model: model.experiment(None),
        lambda model: model.scenario(1),
        lambda model: canaldsl.loads(C8),
    ],
)
def test_an_argument_of_the_wrong_type_is_bad_input(call):
    with pytest.raises(canaldsl.InputError):
        call(canaldsl.load(C8))


def test_the_sd_keeps_its_digits_beside_a_large_mean():
    streams = "".join(f"stream {name} {{ every = 1; count = 5000 }}\n" for name in "ab")
    model = canaldsl.loads(f"measure x = 1e9 + uniform(0, 1) + (if stream == a then 1 else 0)\n{streams}")
    assert model.run().measures["x.sd"].mean == pytest.approx(model.vessels().values["x"].std(ddof=1), rel=1e-4)
