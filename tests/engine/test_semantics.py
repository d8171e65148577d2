"""Each expected time is worked out from the rules in docs/semantics.md."""

import pytest
from support import C8_RULES_ONLY, C8_TEXT, departures, means, replaced, times_of

import canaldsl

LOCK = "lock l { enter = 1; raise = 10; lower = 20; exit = 2; %s }\ncanal c { travel = 8 }\n"
GATE = "canal c { travel = 10 }\nstream a { route = c; at = 1, 2 }\ncycle g { over = c; %s }"


def test_a_lock_turns_on_arrival_or_ahead():
    traffic = "stream a { route = c, l; at = 0, 100 }"
    assert departures(LOCK % "" + traffic) == [31, 108 + 10 + 23]
    assert departures(LOCK % "prepare = ahead" + traffic) == [31, 110 + 23]
    assert departures(LOCK % "level = low" + traffic)[0] == 41


def test_a_lock_raises_vessels_heading_up():
    assert departures(LOCK % "" + "stream a { heading = up; route = l; at = 0 }") == [13]


def test_nobody_overtakes_where_there_is_no_passing():
    text = "canal c { travel = sequence(30, 5); passing = %s }\nstream a { route = c; at = 0, 1 }"
    assert departures(text % "yes") == [30, 6]
    assert departures(text % "no") == [30, 30]


def test_the_lowest_order_goes_first_among_all_who_arrive_at_an_instant():
    text = """station s { service = work; order = work }
    stream a { route = s; at = 0, 0, 0, 0; attribute work = sequence(5, 2, 9, 2) }"""
    assert departures(text) == [9, 2, 18, 4]


def test_instants_that_are_equal_on_paper_are_the_same_instant():
    text = """station s { service = 1; order = -number }
    stream a { route = s; every = 0.1 h; count = 3 }
    stream b { route = s; at = 18 min }"""
    vessels = canaldsl.loads(text).vessels()
    assert vessels.departure[vessels.stream == "b"].tolist() == [20]
    assert means(text, until=18)["arrived"] == 4


def test_results_do_not_depend_on_the_unit():
    assert means(C8_TEXT, unit="h")["transit.total"] * 60 == pytest.approx(means(C8_TEXT)["transit.total"], rel=1e-14)


@pytest.mark.parametrize(
    ("condition", "first"),
    [("now >= 1 h", 60), ("longest_wait(any) >= 7", 8), ("elapsed / 2 >= 7", 15), ("mod(now, 50) >= 45", 45)],
)
def test_a_condition_on_the_clock_fires_as_it_turns_true(condition, first):
    rules = f"""rule b when idle and waiting(any) > 0 do start earliest
    rule j when waiting(current) > 0 and {condition} do admit"""
    assert times_of(GATE % rules, "admit")[0] == first


def test_a_var_keeps_its_value():
    rules = """var passed = 0
    rule b when idle do start down
    rule j when waiting(current) > 0 and passed < 1 do admit, set passed = passed + 1"""
    result = canaldsl.loads(GATE % rules).run()
    assert result.measures["departed"].mean == 1
    assert "deadlock" in result.warnings[0]


def test_the_policy_lives_in_the_model():
    no_joining = replaced(C8_RULES_ONLY, "admitted < limit ", "admitted < 1")
    assert means(no_joining) == means(C8_RULES_ONLY, eastmax=1, westmax=1) != means(C8_RULES_ONLY)


def test_a_vessel_keeps_its_draws_whatever_the_policy_and_the_other_streams():
    text = "station s { service = exponential(5); %s }\nstream a { route = s; every = exponential(6); count = 50 }\n"

    def draws(text):
        vessels = canaldsl.loads(text).vessels()
        own = vessels.stream == "a"
        return [*vessels.arrival[own], *(vessels.values["transit"] - vessels.values["wait"])[own]]

    other = "stream b { route = s; every = exponential(30); count = 9 }\n"
    assert draws(other + text % "order = -arrival") == pytest.approx(draws(text % ""))


def test_measures():
    found = means("""station s { service = 10 }
    stream a { route = s; at = 0, 2, 4, 100 }
    stream none { route = s; count = 0 }
    measure slow = transit > 15
    until = 105""")
    assert [found[name] for name in ("arrived", "departed", "unfinished")] == [4, 3, 1]
    assert (found["transit.mean"], found["transit.sd"], found["wait.max"]) == (18, 8, 16)
    assert found["slow.mean"] == pytest.approx(2 / 3)
    assert (found["s.utilisation"], found["s.queue.mean"], found["s.queue.max"]) == (35 / 105, 24 / 105, 2)
    assert found["none.transit.mean"] is None


def test_warmup_discards_the_start():
    found = means("station s { service = 10 }\nstream a { route = s; at = 0, 0, 50 }\nwarmup = 40; until = 80")
    assert (found["departed"], found["transit.mean"], found["s.utilisation"]) == (1, 10, 0.25)
