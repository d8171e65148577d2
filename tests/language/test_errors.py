"""tests/errors/ holds bad models. After each `## ` line stands a model, and after `#> ` what it must print."""

import os
import re
from pathlib import Path

import pytest
from support import ROOT, cli

CORPUS = sorted((ROOT / "tests" / "errors").glob("*.txt"))
CASES = [(path, case) for path in CORPUS for case in re.split(r"^(?=## )", path.read_text("utf-8"), flags=re.M)[1:]]


@pytest.mark.parametrize(("path", "case"), CASES, ids=[case.partition("\n")[0][3:] for _, case in CASES])
def test_message(path, case, tmp_path, monkeypatch):
    title, *lines = case.rstrip().split("\n")
    model = [line for line in lines if not line.startswith("#>")]
    monkeypatch.chdir(tmp_path)
    Path("m.canal").write_text("\n".join(model) + "\n", "utf-8")
    outcome = cli("run", "m.canal")
    printed = [f"#> {line}".rstrip() for line in outcome.err.splitlines()]
    if os.environ.get("RECORD_MESSAGES"):  # then read the diff
        recorded = "\n".join([title, *model, *printed, "", ""])
        path.write_text(path.read_text("utf-8").replace(case, recorded), "utf-8")
    else:
        assert printed == lines[len(model) :]
    assert outcome.status == (1 if path.stem == "running" else 2)
    assert not outcome.out
