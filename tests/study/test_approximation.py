import pytest
from support import C8, MODELS, cli, replaced

THREE, TWENTY = MODELS / "three_locks.canal", MODELS / "twenty_locks.canal"
PUBLISHED = [
    (0.0001, 0.0176, 0.0990),
    (0.0290, 0.2289, 0.1099),
    (0.0528, 0.0001, 0.4660),
    (0.4404, 0.0999, 1.1844),
    (1.4693, 0.4127, 4.7980),
]


@pytest.mark.parametrize(("number", "waits"), list(enumerate(PUBLISHED, 1)))
def test_three_locks(number, waits):
    found = cli("approx", THREE, "--scenario", f"system_{number}", "--json").json["measures"]
    assert found["wait.mean"] == {"mean": pytest.approx(sum(waits), rel=0.05), "low": None, "high": None}
    assert [found[f"lock{n}.wait.mean"]["mean"] for n in (1, 2, 3)] == pytest.approx(waits, abs=0.13)


@pytest.mark.parametrize("criterion", ["vardep", "locwait", "syswait"])
@pytest.mark.parametrize("scan", ["single", "double"])
def test_twenty_locks(criterion, scan):
    found = cli("approx", TWENTY, "--criterion", criterion, "--scan", scan, "--json").json
    assert found["measures"]["wait.mean"]["mean"] == pytest.approx(151.2, rel=0.05)
    assert 3 <= found["scans"] == len(found["history"]) <= 8
    assert scan == "single" or found["scans"] % 2 == 0


def test_compare_uses_the_names_of_run():
    found = cli("approx", THREE, "--scenario", "system_4", "--compare", "--runs", 4, "--json").json
    for name, estimate in found["measures"].items():
        assert estimate["mean"] == pytest.approx(found["simulated"][name]["mean"], rel=0.15)


def test_the_unit_does_not_matter():
    hours, minutes = (cli("approx", THREE, "--set", f"unit={unit}", "--json").json["measures"] for unit in ("h", "min"))
    assert minutes["wait.mean"]["mean"] == pytest.approx(60 * hours["wait.mean"]["mean"])


@pytest.mark.parametrize(
    ("setting", "place", "assumption"),
    [
        ("load = 0.5, 1, 0.5", "lock2", "load below 1"),
        ("upbound.count = 3", "upbound", "an endless one"),
        ("lock3.servers = 2", "lock3", "one chamber"),
        ("upbound.every = exponential(3 h)", "upbound", "equal flows"),
        ("upbound.count = 0", "downbound", "equal flows"),
        ("upbound.route = lock2 .. lock1", "upbound", "two ends only"),
        ("lock1.order = -arrival", "lock1", "first come"),
        ("lock1.hours = 6 h .. 9 h", "lock1", "always open"),
        ("lock1.service = sequence(1, 2)", "lock1", "independent random times"),
        ("reach1.travel = uniform(1, 2)", "reach1", "random speed"),
    ],
)
def test_a_broken_assumption_is_named_with_its_place(setting, place, assumption):
    outcome = cli("approx", THREE, "--set", setting)
    assert outcome.status == 2
    assert place in outcome.err.splitlines()[0]
    assert assumption in outcome.err


def test_cycles_are_outside_it():
    assert "'narrows' is a cycle" in cli("approx", C8).err


def test_a_speed_may_be_an_attribute(write):
    text = replaced(THREE.read_text(), "spacing / normal(speed, speed_sd, min = speed / 10)", "spacing / own")
    text += "attribute own = normal(speed, speed_sd, min = speed / 10)"
    assert cli("approx", write(text), "--json").json["measures"] == cli("approx", THREE, "--json").json["measures"]
