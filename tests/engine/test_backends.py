import hashlib

import pytest
from attrs import evolve
from support import MODELS, ROOT, outcome_on

from canaldsl.engine import backends
from canaldsl.language.source import Source

ARITHMETIC = """
station s { service = abs(sin(number)) + sqrt(x) + ln(1 + x) + exp(-x) + x^1.5 + mod(x, 0.3) + floor(x) / 3 }
stream a { route = s; every = exponential(9); count = 200; attribute x = uniform(0, 3) }
"""


def test_the_compiled_kernel_is_built_from_todays_source():
    source = "".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("canaldsl/engine/kernel/*.py")))
    assert hashlib.sha256(source.encode()).hexdigest() == backends.compiled().SOURCE_DIGEST, "run: make setup"


@pytest.mark.parametrize("name", [*sorted(path.name for path in MODELS.glob("*.canal")), "arithmetic"])
def test_compiled_and_uncompiled_agree_to_the_bit(name):
    system = (Source.parse(ARITHMETIC) if name == "arithmetic" else Source.read(MODELS / name)).system
    system = evolve(system, departures=150, warmup=0, warmup_departures=0)
    compiled = outcome_on(system, backends.compiled())
    assert compiled[1]
    assert compiled == outcome_on(system, backends.uncompiled())
