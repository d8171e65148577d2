"""Builds canals, stations and locks."""

from ..model.errors import Problems, unknown
from ..model.expressions import DOWN, UP
from ..model.system import Canal, Lock, Place, Station
from . import syntax
from .outline import Section
from .schema import PLACES
from .scopes import Context
from .settings import read_settings


def build_place(context: Context, section: Section, problems: Problems) -> Place | None:
    values = read_settings(context, section, problems)
    if values is None:
        return None
    if section.kind == "canal":
        return Canal(section.name, section.span, **values)
    if section.kind == "station":
        return Station(section.name, section.span, **values)
    return Lock(
        section.name,
        section.span,
        enter=values["enter"],
        raise_=values["raise"],
        lower=values["lower"],
        exit=values["exit"],
        ahead=values["prepare"] == "ahead",
        side={"high": DOWN, "low": UP, "any": None}[values["level"]],
        order=values["order"],
    )


def place_names(context: Context, names: tuple[syntax.Name, ...], problems: Problems) -> list[str]:
    children = context.root.children
    for name in names:
        if name.name not in children or children[name.name].kind not in PLACES:
            known = (place.name for place in context.root.of_kind(*PLACES))
            problems.add(unknown(name.span, "place", name.name, known))
    return [name.name for name in names]
