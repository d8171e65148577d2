import re

from support import C8, C8_TEXT, cli, replaced

DATASETS = C8_TEXT[: C8_TEXT.index("# What the datasets leave untested")]


def strength(path):
    return cli("check", path, "--strength", "--json").json["models"][0]["strength"]


def test_the_five_datasets_miss_a_swap_and_the_scenarios_offered_catch_it(write):
    telling = {
        found["diff"]: found["scenario"] for found in strength(write(DATASETS))["survivors"] if found["scenario"]
    }
    assert "narrows.reverse: reverse, renew -> renew, reverse" in telling
    stronger = write("\n".join([DATASETS, *telling.values()]), "stronger.canal")
    assert cli("check", stronger, "--update").status == 0
    assert not any(found["scenario"] for found in strength(stronger)["survivors"])


def test_no_distinguishable_mutant_survives_the_shipped_scenarios():
    found = strength(C8)
    assert found["mutants"] > 30
    assert not any(survivor["scenario"] for survivor in found["survivors"])


def test_coverage_shows_what_is_not_exercised(write):
    one = DATASETS[: DATASETS.index("scenario dataset_2")]
    outcome = cli("check", write(one), "--strength")
    assert "narrows.renew: never fires" in outcome.out
    assert re.search(r"only true +admitted < limit", outcome.out)
    assert "no difference found" in outcome.out


def test_strength_needs_passing_scenarios(write):
    outcome = cli("check", write(replaced(DATASETS, "departed == 27", "departed == 28")), "--strength")
    assert outcome.status == 1
    assert "strength was not measured" in outcome.err
