"""Valid models of all shapes, for Hypothesis."""

from hypothesis import strategies as st

ONE_AT_A_TIME = """rule begin when idle and waiting(any) > 0 do start earliest
rule join when waiting(current) > 0 and admitted < 3 %s do admit
rule reverse when inside(any) == 0 and waiting(opposite) > 0 do start opposite
rule renew when inside(any) == 0 and waiting(current) > 0 do start current"""
TIMES = st.sampled_from(["0", "2", "5", "integer(0, 6)", "exponential(4)", "gamma(3, 1)", "length / 20 m/min"])
LOAD_TIMES = TIMES | st.sampled_from(["aboard * 1 min", "total(length) / 50 m/min", "previous(length) / 30 m/min"])


def some(*settings):
    return st.tuples(*(st.sampled_from(["", "", *choices]) for choices in settings)).map("\n".join)


def chamber_settings(may_refuse):
    return some(
        [
            "capacity = 2",
            "capacity = 4; hold = 3",
            "length = 100 m; cuts = 2",
            "length = 200 m; hold = 2; capacity = 3",
        ],
        ["order = length", "order = -arrival", "order = uniform(0, 1)"],
        ["takes = length < 70 m", "takes = heading == up"] * may_refuse,
        ["stall x { after = exponential(40); lasts = integer(0, 9) }", "stall x { after = 20; lasts = 5 }"],
        ["closure y { at = 10; every = 50; lasts = 15 }", "hours = 1 h .. 3 h"],
    )


@st.composite
def places(draw, name):
    kind = draw(st.sampled_from(["canal", "lock", "lock", "station"]))
    if kind == "canal":
        return f"canal {name} {{ travel = {draw(TIMES)} }}"
    lines = [
        f"{step} = {draw(LOAD_TIMES)}"
        for step in (("enter", "raise", "lower", "exit") if kind == "lock" else ("service",))
    ]
    if kind == "lock":
        lines.append(draw(some(["prepare = ahead", "prepare = low"], ["level = high"], ["exit_order = -length"])))
    chambers = [f"chamber c{n} {{ {draw(chamber_settings(n > 0))} }}" for n in range(draw(st.integers(0, 3)))]
    lines += chambers or [draw(chamber_settings(False)), draw(some(["servers = 2"] * (kind == "station")))]
    return "\n".join([f"{kind} {name} {{", *lines, "}"])


@st.composite
def models(draw):
    count = draw(st.integers(1, 4))
    lines = [draw(places(f"p{n}")) for n in range(count)]
    lines += ["until = 300", "attribute length = discrete(30 m: 0.4, 60 m: 0.4, 150 m: 0.2)"]
    ends = st.integers(0, count - 1)
    for n in range(draw(st.integers(1, 3))):
        route = f"p{draw(ends)} .. p{draw(ends)}" + draw(st.sampled_from(["", "", ", turn, p0"]))
        arrivals = [
            "every = exponential(15)",
            "every = 10; batch = integer(0, 3)",
            "every = 9; pace = repeating(40, 2, 0)",
        ]
        timing = draw(st.sampled_from([*arrivals, "fleet = 3"]))
        route += ", away" * ("fleet" in timing)
        lines.append(f"stream s{n} {{ heading = {draw(st.sampled_from(['up', 'down']))}; route = {route}; {timing} }}")
    if draw(st.booleans()):
        rules = ONE_AT_A_TIME % draw(st.sampled_from(["", "and elapsed < 20"]))
        lines.append(f"cycle g {{ over = p{draw(ends)} .. p{draw(ends)}\n{rules} }}")
    return "\n".join([*lines, "canal away { travel = 7 }"])
