"""What `check --strength` prints."""

from collections.abc import Iterator

from rich.text import Text

from ..verify.strength.assessment import Strength
from ..verify.strength.search import TRIALS
from .terminal import heading, plural

_SEEN = {
    (True, True): ("both ways ", "green"),
    (True, False): ("only true ", "yellow"),
    (False, True): ("only false", "yellow"),
    (False, False): ("never read", "red"),
}


def strength_lines(strength: Strength) -> Iterator[Text]:
    yield heading("What the scenarios exercise")
    for rule in strength.rules:
        yield Text(f"  {rule.rule}: " + (f"fires {plural(rule.fired, 'time')}" if rule.fired else "never fires"))
        for condition in rule.conditions:
            yield Text.assemble("    ", _SEEN[condition.held, condition.failed], f"  {condition.text}")
    if not strength.rules:
        yield Text("  the model has no rules")
    telling = [survivor for survivor in strength.survivors if survivor.scenario]
    yield Text()
    yield heading(f"{plural(strength.mutants, 'mutant')}, of which {len(strength.survivors)} pass every scenario")
    for survivor in sorted(strength.survivors, key=lambda survivor: bool(survivor.scenario)):
        yield Text(f"  {survivor.diff}", style="red" if survivor.scenario else "")
        yield from (Text(f"    {line}") for line in (survivor.scenario or "no difference found").split("\n"))
    if strength.survivors:
        yield Text(f"The search tried up to {TRIALS:,} traffics of up to {strength.most_vessels} vessels.")
    if telling:
        yield Text("The expect lines are what the model does now. Make sure that you mean them.")
