"""What each block accepts. This one table drives checking, "did you mean", `logic` and the reference page."""

from attrs import frozen

FORMAT = 1  # of model files


@frozen
class Field:
    """A setting. `type` names the method of settings.SettingReader that reads its value."""

    name: str
    type: str
    category: str
    meaning: str
    default: str = ""  # source text
    required: bool = False
    choices: tuple[str, ...] = ()


@frozen
class BlockKind:
    meaning: str
    category: str
    fields: tuple[Field, ...] = ()
    statements: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    overrides: bool = False  # whether its settings are paths into the rest of the model

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)


PLACES = ("canal", "lock", "station")
DECLARATIONS = ("param", "let", "var", "attribute", "measure")

_ORDER = Field("order", "vessel_key", "logic", "the lowest goes first; ties go by arrival at the place")
_CONFIDENCE = Field("confidence", "probability", "setup", "level of the intervals", "90%")

SCHEMA = {
    "model": BlockKind(
        "The top level of the file.",
        "setup",
        (
            Field("format", "positive_count", "setup", "version of the language", str(FORMAT)),
            Field("title", "text", "setup", "heading of reports; the file's name if left out"),
            Field("unit", "time_unit", "setup", "unit of plain numbers used as times, and of output", "min"),
            Field("until", "fixed_time", "setup", "end of a run, inclusive; without it, the last departure"),
            Field("warmup", "fixed_time", "setup", "what happens before this time is not measured", "0"),
            Field("runs", "run_count", "setup", "runs behind `run` and a scenario's `expect` lines", "1"),
            Field("seed", "count", "setup", "seed of all random numbers", "1"),
            _CONFIDENCE,
        ),
        ("param", "let", "attribute", "measure"),
        (*PLACES, "stream", "cycle", "scenario", "experiment"),
    ),
    "canal": BlockKind(
        "A reach that vessels travel through.",
        "layout",
        (
            Field("travel", "vessel_time", "timing", "time to pass through", required=True),
            Field("passing", "flag", "layout", "with `no`, nobody overtakes and a meeting is an error", "yes"),
        ),
        ("let",),
    ),
    "lock": BlockKind(
        "Lowers vessels heading `down` and raises those heading `up`.",
        "layout",
        (
            Field("enter", "vessel_time", "timing", "time to sail in", required=True),
            Field("raise", "vessel_time", "timing", "time to fill the chamber", required=True),
            Field("lower", "vessel_time", "timing", "time to empty the chamber", required=True),
            Field("exit", "vessel_time", "timing", "time to sail out", required=True),
            Field(
                "prepare",
                "word",
                "logic",
                "whether an empty chamber levels once its next vessel is in the place before it",
                "on_arrival",
                choices=("ahead", "on_arrival"),
            ),
            Field(
                "level",
                "word",
                "layout",
                "water level at the start; `any` suits the first vessel",
                "any",
                choices=("any", "high", "low"),
            ),
            _ORDER,
        ),
        ("let",),
    ),
    "station": BlockKind(
        "Servers with no water level: a berth, a scale, a lock known only by its lockage time.",
        "layout",
        (
            Field("service", "vessel_time", "timing", "time to serve a vessel", required=True),
            Field("servers", "positive_count", "layout", "vessels served at once", "1"),
            _ORDER,
        ),
        ("let",),
    ),
    "stream": BlockKind(
        "Vessels that share a route.",
        "traffic",
        (
            Field("heading", "word", "traffic", "direction of travel", "down", choices=("down", "up")),
            Field("route", "names", "traffic", "the places visited, in order", required=True),
            Field("first", "stream_time", "traffic", "time of the first arrival; one gap if left out"),
            Field("every", "stream_time", "traffic", "gap between arrivals"),
            Field("batch", "stream_count", "traffic", "vessels in each arrival; 1 if left out"),
            Field("count", "count", "traffic", "most vessels; 0 turns the stream off"),
            Field("at", "instants", "traffic", "arrival times, in place of `first`, `every`, `batch`, `count`"),
        ),
        ("let", "attribute", "measure"),
    ),
    "cycle": BlockKind(
        "Holds vessels outside some places until a rule admits them.",
        "logic",
        (
            Field("over", "names", "logic", "the places that it guards", required=True),
            Field("rules", "names", "logic", "the rules that apply, in order; all if left out"),
        ),
        ("let", "var", "rule", "always"),
    ),
    "scenario": BlockKind(
        "Overrides by path, and the results to expect.", "scenarios", statements=("expect",), overrides=True
    ),
    "experiment": BlockKind(
        "A question for `report`.",
        "experiments",
        (
            Field("estimate", "names", "experiments", "the measures to estimate", required=True),
            Field("test", "hypothesis", "experiments", "two options compared by `>`, `<` or `!=`"),
            Field("designs", "designs", "experiments", "the designs to compare", "independent"),
            Field("runs", "run_count", "experiments", "runs behind each interval, options together", "100"),
            Field("repeats", "run_count", "experiments", "intervals per design, on fresh numbers", "1"),
            _CONFIDENCE,
        ),
        blocks=("option",),
    ),
    "option": BlockKind("Overrides by path: one alternative in an experiment.", "experiments", overrides=True),
}
