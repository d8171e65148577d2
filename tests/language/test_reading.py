import codecs

import pytest
from lark import Lark
from lark.common import ParserConf
from lark.parsers.lalr_analysis import LALR_Analyzer
from support import C8, C8_RULES_ONLY, ROOT, cli, departures, means

import canaldsl
from canaldsl.model import limits

TEXT = C8_RULES_ONLY.replace("Canal and lock", "Écluse – nord")
ONE = "stream a { route = c; at = 0 }\ncanal c { travel = %s }\n"


def test_the_grammar_has_no_conflicts():
    rules = Lark((ROOT / "grammar" / "canal.lark").read_text("utf-8"), parser="lalr", lexer="basic").rules
    analyzer = LALR_Analyzer(ParserConf(rules, {}, ["start"]), strict=True)
    analyzer.compute_lalr()
    assert analyzer.parse_table.states


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("  ", "\t").encode(),
        TEXT.replace(" ", "\xa0").encode(),
        TEXT.rstrip().encode(),
    ],
    ids=["bom", "utf16", "utf16be", "cp1252", "crlf", "cr", "tabs", "nbsp", "no last newline"],
)
def test_files_as_people_save_them(data, write):
    clean = cli("run", write(TEXT, "clean.canal"))
    assert "Écluse – nord" in clean.out
    assert cli("run", write(data)) == clean


@pytest.mark.parametrize(
    ("travel", "minutes"),
    [
        ("14min", 14),
        ("14 minutes", 14),
        ("90 s + 0.5 h", 31.5),
        ("1 week / 7 - 1 day + 2", 2),
        ("5 mi / 240 mi/day", 30),
        ("5280 ft / (1 mi / 1 h)", 60),
        ("3 km / (500 m/min)", 6),
        ("50% * 1 h", 30),
        ("2 + 3 * 4^2", 50),
        ("if heading == down and not number > 1 then 3 else 4", 3),
        ("max(1, sqrt(49), abs(-3)) + min(2, 1)", 8),
        ("round(2.5) + ceil(0.1) + floor(1.9)", 5),
    ],
)
def test_expressions(travel, minutes):
    assert departures(ONE % travel) == [minutes]


def test_a_plain_number_is_in_the_models_unit():
    assert departures(ONE % "2 + 30 min" + "unit = h") == [2.5]


def test_overrides_reach_params_settings_and_lets():
    text = ONE % "base * k; let k = 2" + "param base = 5"
    assert [means(text, **change)["transit.mean"] for change in ({"base": 7}, {"c.k": 3}, {"c.travel": 1})] == [
        14,
        15,
        1,
    ]


def test_set_comes_after_the_scenario():
    outcome = cli("run", C8, "--scenario", "dataset_3", "--set", "west_canal.travel=4 min", "--json")
    assert outcome.json["measures"]["transit.min"]["mean"] == 44


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#" * (limits.FILE_BYTES + 1), "larger than the limit"),
        (ONE % ("(" * 5000 + "1" + ")" * 5000), "nested more than"),
        (ONE % " + ".join(["number"] * 5000), "nested more than"),
        ("canal c {" * 5000, "nested more than"),
        (ONE % "x40" + "let x0 = number\n" + "".join(f"let x{n + 1} = x{n} + x{n}\n" for n in range(40)), "terms"),
        (ONE % "9^9^9^9", "too large"),
        (ONE % "1e999999999", "too large"),
    ],
    ids=["size", "brackets", "sum", "blocks", "doubling lets", "tower", "exponent"],
)
def test_limits(text, cause):
    with pytest.raises(canaldsl.InputError, match=cause):
        canaldsl.loads(text)


def test_the_limit_on_vessels(monkeypatch):
    monkeypatch.setattr(limits, "VESSELS_UNDER_WAY", 1000)
    with pytest.raises(canaldsl.RunError, match="over 1,000 vessels are under way"):
        means("station s { service = 1 day }\nstream a { route = s; every = 1 s }\nuntil = 1 day")
