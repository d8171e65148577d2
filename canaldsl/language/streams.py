"""Builds streams, with their attributes and measures."""

from collections.abc import Iterator
from typing import Any

import attrs

from ..model.errors import Problems, mistake
from ..model.expressions import HEADINGS, Formula, Reading, parts
from ..model.measures import COUNTS
from ..model.system import Place, Stream, Variable, Visit
from ..model.units import PLAIN, TIME
from . import scopes, syntax
from .expressions import Checker, only_value
from .outline import Section
from .places import place_names
from .settings import read_settings
from .typed import HEADING, STREAM, Kind, describe


def declare_attributes(context: scopes.Context, problems: Problems) -> dict[str, list[Variable]]:
    """Each stream's attributes. This comes first, because the places read them."""
    return {
        section.name: _variables(context, section, "attribute", context.attributes, problems)
        for section in context.root.of_kind("stream")
    }


def _variables(
    context: scopes.Context, section: Section, keyword: str, kinds: dict[str, Kind], problems: Problems
) -> list[Variable]:
    """A top-level attribute or measure belongs to every stream that has none of that name."""
    settings = {item.path: item for owner in (context.root, section) for item in owner.declared(keyword)}
    scope = scopes.ON_ARRIVAL if keyword == "attribute" else scopes.ON_DEPARTURE
    variables = []
    for name, setting in settings.items():
        with problems.caught():
            checker = Checker(context, section, scope, section.path_of(name))
            value = checker.check(only_value(setting))
            if kinds.get(name) == TIME and value.kind == PLAIN:
                value = checker.convert(value, TIME)
            if kinds.setdefault(name, value.kind) != value.kind:
                message = f"'{name}' is {describe(value.kind)} here but {describe(kinds[name])} in another stream"
                raise mistake(value.span, message, "Give it the same kind of unit everywhere.")
            if keyword == "measure":
                _check_measure(setting, value.kind, context)
            formula = Formula(value.expression, checker.path, value.span)
            variables.append(Variable(name, setting.span, formula, value.kind))
        kinds.setdefault(name, PLAIN)  # after a mistake, so that its readers do not also call it unknown
    return variables


def _check_measure(setting: syntax.Setting, kind: Kind, context: scopes.Context) -> None:
    if kind in (HEADING, STREAM):
        raise mistake(setting.span, f"{describe(kind)} cannot be averaged", "Compare it, to measure a share.")
    if setting.path in COUNTS or setting.path in context.root.children:
        raise mistake(setting.span, f"the name '{setting.path}' is taken", "Give the measure another.")


def build_streams(
    context: scopes.Context,
    attributes: dict[str, list[Variable]],
    places: dict[str, Place],
    problems: Problems,
) -> list[Stream]:
    streams = []
    measure_kinds: dict[str, Kind] = {}
    for section in context.root.of_kind("stream"):
        measures = _variables(context, section, "measure", measure_kinds, problems)
        if (values := read_settings(context, section, problems)) is None:
            continue
        heading = HEADINGS.index(values.pop("heading"))
        route = tuple(Visit(name, heading) for name in place_names(context, values.pop("route"), problems))
        own = tuple(attributes[section.name])
        stream = Stream(section.name, section.span, route, **values, attributes=own, measures=tuple(measures))
        with problems.caught():
            _check_arrivals(section, stream)
        if not problems.any:
            _check_attributes(stream, places, problems)
        streams.append(stream)
    return streams


def _check_arrivals(section: Section, stream: Stream) -> None:
    if (
        stream.at is None
        and stream.every is None
        and stream.first is None
        and stream.count != 0
        and not section.misspelt
    ):
        advice = "Add every = exponential(1 h), or a list such as at = 0, 5, 17.5."
        raise mistake(section.span, f"{section} does not say when vessels arrive", advice)
    if stream.every and stream.every.constant == 0 and stream.count is None:
        advice = "Give a gap above zero, or use 'batch' or 'count' for vessels that come together."
        raise mistake(stream.every.span, "with a gap of zero, arrivals would never end", advice)


def _check_attributes(stream: Stream, places: dict[str, Place], problems: Problems) -> None:
    """Whatever reads an attribute of this stream's vessels must find it."""
    known: set[str] = set()

    def check(formula: Formula) -> None:
        for part in parts(formula.expression):
            if isinstance(part, Reading) and part.name == "attribute" and part.of not in known:
                message = f"'{formula.path}' reads '{part.of}', which vessels of '{stream.name}' do not have"
                advice = f"Add attribute {part.of} = ... to that stream, before anything that reads it."
                problems.add(mistake(formula.span, message, advice))

    for attribute in stream.attributes:
        check(attribute.formula)
        known.add(attribute.name)
    for formula in _formulas([*stream.measures, *(places[visit.place] for visit in stream.route)]):
        check(formula)


def _formulas(value: Any) -> Iterator[Formula]:
    if isinstance(value, Formula):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _formulas(item)
    elif attrs.has(type(value)):
        yield from _formulas([getattr(value, field.name) for field in attrs.fields(type(value))])
