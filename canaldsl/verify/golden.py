"""Golden traces: where they are kept, how they are written, and how two are compared."""

import re
from itertools import zip_longest
from pathlib import Path

from attrs import frozen

from ..engine.events import Event
from ..files import read_text
from ..model.errors import Span, too_new
from ..model.units import decimal

FORMAT = 1
MOST_EVENTS = 200_000
_FILE_BYTES = 100_000_000
_CONTEXT = 4


def golden_folder(model: Path) -> Path:
    """golden/NAME beside the model, or beside its folder if that is called models."""
    folder = model.parent
    if folder.resolve().name == "models" and not (folder / "golden").is_dir():
        folder = folder.parent if folder.name == "models" else folder / ".."
    return folder / "golden" / model.stem


def trace_header(unit: str) -> str:
    return f"# canaldsl trace, format {FORMAT}; times in {unit}; [rule] behind a decision"


def trace_line(event: Event) -> str:
    return f"{decimal(event.time):>10}  {event.text}" + (f"  [{event.rule}]" if event.rule else "")


def trace_text(unit: str, lines: list[str]) -> str:
    return "\n".join([trace_header(unit), *lines, ""])


@frozen
class Difference:
    """The first event at which a run leaves its golden trace. None stands for the end of either."""

    line: int
    before: list[str]
    golden: str | None
    found: str | None


def first_difference(path: Path, lines: list[str]) -> Difference | None:
    """Spacing, blank lines and comments do not count, so people can annotate a trace."""
    stored = read_text(path, _FILE_BYTES).split("\n")
    header = re.match(r"#\s+canaldsl\s+trace,\s+format\s+([0-9]{1,9})", next(filter(str.strip, stored), "").strip())
    if header and int(header[1]) > FORMAT:
        raise too_new(Span(str(path), 1, 1, len(stored[0]), stored[0]), "this trace", int(header[1]), FORMAT)
    golden = [(number, _event_words(line)) for number, line in enumerate(stored, 1) if _event_words(line)]
    for i, (kept, found) in enumerate(zip_longest(golden, lines)):
        if kept is None or found is None or kept[1] != found.split():
            line = kept[0] if kept else len(stored)
            return Difference(line, lines[max(0, i - _CONTEXT) : i], kept and stored[line - 1].rstrip(), found)
    return None


def _event_words(line: str) -> list[str]:
    return re.split(r"(?:^|\s)#", line)[0].split()
