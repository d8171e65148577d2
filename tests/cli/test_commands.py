import csv
import re

import pytest
from support import C8, C8_RULES_ONLY, C8_TEXT, MODELS, ROOT, cli


def test_run_json():
    single = cli("run", C8, "--scenario", "dataset_3", "--json").json
    assert (single["format"], single["unit"], single["warnings"]) == (1, "min", [])
    assert single["measures"]["transit.mean"] == {"mean": 54, "low": None, "high": None}
    assert single["measures"]["westbound.transit.mean"]["mean"] is None
    several = cli("run", C8, "--runs", 5, "--until", "1 day", "--json").json["measures"]["transit.mean"]
    assert several["low"] < several["mean"] < several["high"]


def test_run_shows_the_unfinished_and_warns_on_standard_error():
    outcome = cli("run", C8)
    assert re.search(r"^unfinished +[1-9]", outcome.out, re.M)
    assert "backlog keeps growing" in outcome.err


def test_vessels(tmp_path):
    cli("run", C8, "--scenario", "dataset_2", "--vessels", tmp_path / "v.csv")
    rows = list(csv.reader((tmp_path / "v.csv").read_text().splitlines()))
    assert [row[:4] for row in (*rows[:3], rows[-1])] == [
        ["stream", "number", "arrival", "departure"],
        ["eastbound", "1", "0", "54"],
        ["eastbound", "2", "0", "88"],
        ["eastbound", "16", "1470", ""],
    ]


def test_trace_prints_the_golden_format():
    assert cli("trace", C8, "--scenario", "dataset_5").out == (ROOT / "golden/c8/dataset_5.trace").read_text()


def test_report():
    outcome = cli("report", C8, "--experiment", "five_or_six", "--seed", 5)
    prose = " ".join(outcome.out.split())
    assert "With common it is rejected at the 5% level in every repeat" in prose
    assert "Seed 5. To reproduce" in prose
    assert outcome.out.count("●") == 6
    assert max(map(len, outcome.out.splitlines()[:-1])) <= 80


def test_report_json_repeats_with_its_seed():
    first, again, other = (
        cli("report", C8, "--experiment", "five_or_six", "--json", "--seed", n).json for n in (1, 1, 2)
    )
    intervals = first["experiments"][0]["intervals"]
    assert [(i["design"], i["repeat"], i["runs"]) for i in intervals] == [
        (design, repeat, 100) for design in ("independent", "common") for repeat in (1, 2, 3)
    ]
    assert all(i["rejected"] == (i["low"] > 0) for i in intervals)
    assert intervals == again["experiments"][0]["intervals"] != other["experiments"][0]["intervals"]


def test_logic_counts(write):
    text = """param n = 2
    canal c { travel = 5 min }
    stream a { route = c; at = 0 }
    cycle g { over = c; rule r when idle and waiting(any) > n do start down }"""
    found = cli("logic", write(text), "--json").json
    assert [found["tokens"][name] for name in ("layout", "timing", "traffic", "logic")] == [2, 2, 6, 3 + 4 + 12]
    assert (found["logic_share"], found["decision_points"]) == (19 / 29, {"g.r": 2})


def test_logic_ignores_comments_spacing_names_and_scenarios(write):
    terse = re.sub(r" +", " ", re.sub(r"#.*", "", C8_RULES_ONLY)).replace("eastmax", "e").replace("14 min", "14min")
    assert len({cli("logic", write(text), "--json").json["logic_share"] for text in (C8_TEXT, terse)}) == 1


def test_logic_marks_the_source():
    assert re.search(r"^logic +rule begin", cli("logic", C8, "--source").out, re.M)


@pytest.mark.parametrize(
    "words",
    [
        ("run", "nowhere.canal"),
        ("run", ROOT),
        ("run", C8, "--runs", "0"),
        ("run", C8, "--seed", "x"),
        ("run", C8, "--set", "eastmax"),
        ("run", C8, "--set", "eastmx=2"),
        ("run", C8, "--scenario", "nothing"),
        ("run", C8, "--vessels", C8),
        ("report", C8, "--experiment", "nothing"),
        ("new", "nothing"),
        ("nothing",),
    ],
)
def test_bad_usage(words):
    outcome = cli(*words)
    assert (outcome.status, outcome.out) == (2, "")
    assert "error" in outcome.err


def test_the_checkout_table():
    rows = cli("trace", MODELS / "checkout.canal", "--table", "--json").json["table"]
    assert [row["clock"] for row in rows] == [0, 4, 8, 9, 14, 15, 18, 21]
    assert [[row["places"]["counter"][key] for row in rows] for key in ("queued", "serving", "busy_time")] == [
        [0, 0, 0, 0, 0, 1, 0, 0],
        [1, 0, 1, 0, 1, 1, 1, 0],
        [0, 4, 4, 5, 5, 6, 9, 12],
    ]
    assert rows[5]["future_events"] == [[18, "customer#3 leaves counter"], [23, "customer arrival"]]
    assert (rows[-1]["departed"], rows[-1]["totals"]["transit"], rows[-1]["totals"]["slow"]) == (4, 15, 3)


def test_the_dump_truck_table():
    words = ("trace", MODELS / "dump_trucks.canal", "--scenario", "textbook", "--table")
    rows = cli(*words, "--json").json["table"]
    assert [row["clock"] for row in rows] == [0, 5, 10, 12, 20, 24, 25, 36, 52, 64, 72, 76]
    assert [rows[-1]["places"][name]["busy_time"] for name in ("loaders", "scale")] == [49, 76]
    assert re.search(r"^ +76 +49 +3 +76 ", cli(*words).out, re.M)


def test_new_lists_the_models():
    assert [line.split()[0] for line in cli("new").out.splitlines()] == sorted(
        path.stem for path in MODELS.glob("*.canal")
    )


QUEUE = "station s { service = exponential(5) }; stream a { route = s; every = exponential(10) }; until = 500\n"


def test_an_experiment_takes_the_models_confidence_and_keeps_its_own_runs(write):
    model = write(QUEUE + "experiment e { estimate = wait.mean }")
    found = cli("report", model, "--set", "confidence=99%", "--set", "runs=10", "--json").json
    assert found["experiments"][0]["confidence"] == 0.99
    assert "use --set e.runs" in found["warnings"][0]


def test_precision_goes_on_until_there_is_an_interval(write):
    model = write(QUEUE + "experiment e { estimate = wait.mean; runs = 2; precision = 1%; max_runs = 40 }")
    assert "before the precision was met" in cli("report", model, "--until", 0.01).err


def test_a_warm_up_that_outlasts_the_run_is_pointed_out(write):
    assert "before its warm-up did" in cli("run", write(QUEUE), "--set", "warmup=900 departures").err


def test_more_runs_can_be_added_to_a_study(write, tmp_path):
    run = "run", write(QUEUE), "--json"
    cli(*run, "--runs", 5, "--resume", tmp_path / "study")
    more = cli(*run, "--runs", 8, "--resume", tmp_path / "study")
    assert "5 runs are already done" in more.err
    assert more.json == cli(*run, "--runs", 8).json
