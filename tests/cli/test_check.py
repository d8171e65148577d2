import pytest
from support import cli, replaced


@pytest.fixture
def model(tmp_path):
    assert cli("new", "c8", tmp_path).status == 0
    return tmp_path / "c8.canal"


def edit(path, old, new):
    path.write_text(replaced(path.read_text("utf-8"), old, new), "utf-8")


def test_a_new_example_passes(model):
    outcome = cli("check", model)
    assert outcome.status == 0
    assert outcome.out.count("trace matches") == model.read_text("utf-8").count("\nscenario ")


def test_new_writes_over_nothing(model):
    edit(model, "14 min", "15 min")
    assert cli("new", "c8", model.parent).status == 2
    assert "15 min" in model.read_text("utf-8")


def test_a_mismatch_shows_the_first_differing_event(model):
    edit(model.parent / "golden/c8/passage_of_26.trace", "48  chamber is high", "47  chamber is high")
    outcome = cli("check", model, "--scenario", "passage_of_26")
    assert outcome.status == 1
    assert [" ".join(line.split()) for line in outcome.out.splitlines()[-4:-1]] == [
        "44 eastbound#2 reaches chamber",
        "- golden 47 chamber is high",
        "+ now 48 chamber is high",
    ]


def test_update_refuses_while_an_expect_line_fails(model):
    trace = model.parent / "golden/c8/dataset_1.trace"
    before = trace.read_bytes()
    edit(model, "travel = 14 min", "travel = 13 min")
    outcome = cli("check", model, "--update")
    assert (outcome.status, trace.read_bytes()) == (1, before)
    assert "found 53 min" in outcome.out


def test_a_missing_trace_is_a_notice_and_update_records_it(model):
    trace = model.parent / "golden/c8/dataset_1.trace"
    before = trace.read_bytes()
    trace.unlink()
    outcome = cli("check", model)
    assert outcome.status == 0
    assert "no golden trace yet" in outcome.out
    assert cli("check", model, "--update").status == 0
    assert trace.read_bytes() == before


def test_a_trace_may_be_annotated_but_not_cut_short(model):
    trace = model.parent / "golden/c8/dataset_1.trace"
    edit(trace, "\n", "  # noted\r\n")
    assert cli("check", model).status == 0
    trace.write_text("\n".join(trace.read_text("utf-8").splitlines()[:-1]), "utf-8")
    assert cli("check", model).status == 1


def test_a_bad_file_does_not_hide_the_others(model, write):
    outcome = cli("check", write("canal {"), model, "--json")
    assert outcome.status == 2
    assert [entry["passed"] for entry in outcome.json["models"]] == [False, True]
