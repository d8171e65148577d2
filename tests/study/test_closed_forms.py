"""Seeded runs against queueing theory, within four standard errors."""

from math import factorial

import pytest
from support import agrees

import canaldsl

LONG = "until = 200000; warmup = 2000; runs = 30\n"


def measures(text):
    return canaldsl.loads(LONG + text).run().measures


@pytest.mark.parametrize("servers", ["servers = 3", "chamber a {}; chamber b {}; chamber c {}"])
def test_m_m_c(servers):
    found = measures(
        f"station s {{ service = exponential(12); {servers} }}\nstream a {{ route = s; every = exponential(5) }}"
    )
    offered, load = 2.4, 0.8
    queueing = offered**3 / factorial(3) / (1 - load)
    erlang_c = queueing / (queueing + sum(offered**n / factorial(n) for n in range(3)))
    assert agrees(found["wait.mean"], erlang_c * 12 / (3 - offered))
    assert agrees(found["s.utilisation"], load)


@pytest.mark.parametrize(
    ("service", "second_moment"),
    [
        ("7", 49),
        ("gamma(7, 3)", 58),
        ("lognormal(7, 5)", 74),
        ("triangular(4, 7, 10)", 50.5),
        ("integer(6, 8)", 149 / 3),
    ],
)
def test_pollaczek_khinchine(service, second_moment):
    found = measures(f"station s {{ service = {service} }}\nstream a {{ route = s; every = exponential(10) }}")
    assert agrees(found["wait.mean"], 0.1 * second_moment / (2 * 0.3))


def test_priorities():
    found = measures("""station s { service = exponential(7); order = if stream == a then 1 else 2 }
    stream a { route = s; every = exponential(25) }
    stream b { route = s; every = exponential(50 / 3) }""")
    residual = 0.1 * 98 / 2
    assert agrees(found["a.wait.mean"], residual / (1 - 0.28))
    assert agrees(found["b.wait.mean"], residual / (1 - 0.28) / (1 - 0.7))


def test_a_finite_fleet():
    found = measures("""station s { service = exponential(5) }
    canal away { travel = gamma(30, 10) }
    stream a { route = away, s; fleet = 6 }""")
    busy = 1 - 1 / sum(factorial(6) / factorial(6 - n) * (5 / 30) ** n for n in range(7))
    assert agrees(found["s.utilisation"], busy)
    assert agrees(found["transit.mean"], 6 * 5 / busy)


def test_a_server_with_breakdowns():
    """An M/M/1 that can fail at any time, and resumes."""
    found = measures("""station s { service = exponential(5)
      stall x { after = exponential(100); lasts = exponential(20) } }
    stream a { route = s; every = exponential(10) }""")
    arrive, serve, fail, repair = 1 / 10, 1 / 5, 1 / 100, 1 / 20
    up = repair / (fail + repair)
    present = (arrive + arrive * serve * (1 - up) / (fail + repair)) / (serve * up - arrive)
    assert agrees(found["transit.mean"], present / arrive)
    assert agrees(found["s.out_of_service"], 198000 * (1 - up))
