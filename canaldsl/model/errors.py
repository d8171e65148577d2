"""Errors that are the user's to mend. Each says where, what, and what to do."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from attrs import evolve, frozen


@frozen
class Span:
    """A stretch of one line of input. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    length: int
    text: str  # the whole line

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    @property
    def excerpt(self) -> str:
        return self.text[self.column - 1 : self.column - 1 + self.length]


@frozen
class Diagnostic:
    message: str
    span: Span | None = None
    advice: str = ""

    def __str__(self) -> str:
        lines = [f"{self.span}: error: {self.message}" if self.span else f"error: {self.message}"]
        if self.span:
            lines += _pointer(self.span)
        if self.advice:
            lines.append(f"  {self.advice}")
        return "\n".join(map(printable, lines))


def _pointer(span: Span) -> list[str]:
    width = 100
    start = 0 if span.column < width - 10 else span.column - width // 2
    line = span.text[start : start + width].rstrip()
    offset = span.column - 1 - start
    return [f"    {line}", f"    {' ' * offset}{'^' * max(1, min(span.length, len(line) - offset))}"]


def printable(text: str) -> str:
    """Users' text without the control characters that would steer a terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


class CanalError(Exception):
    """One or more diagnostics; `str` gives them as the command line prints them."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class InputError(CanalError):
    """A model, file or argument that cannot be used."""


class RunError(CanalError):
    """A run that could not go on."""

    kind = "fault"  # or the name of the property that it broke

    def advising(self, *more: str) -> "RunError":
        found = self.diagnostics[0]
        self.args = self.diagnostics = (evolve(found, advice=" ".join((found.advice, *more))),)
        return self


def mistake(span: Span | None, message: str, advice: str = "") -> InputError:
    return InputError(Diagnostic(message, span, advice))


def too_new(span: Span | None, subject: str, found: int, known: int) -> InputError:
    """The error for a file that a later release wrote."""
    message = f"{subject} is in format {found}, and this canaldsl reads up to format {known}"
    return mistake(span, message, "Upgrade canaldsl.")


def unknown(span: Span | None, what: str, name: str, known: Iterable[str], where: str = "") -> InputError:
    """The error for a name that is not one of those known."""
    names = list(dict.fromkeys(known))
    by_lower_case = {candidate.lower(): candidate for candidate in names[:2000]}
    close = difflib.get_close_matches(name.lower()[:100], by_lower_case, n=1)
    if what in ("measure", "name") and (percentile := re.search(r"\.p([0-9]{1,2})$", name)):
        advice = f"For this percentile, set percentiles = {percentile[1]}% at the top level."
    elif close:
        advice = f"Did you mean '{by_lower_case[close[0]]}'?"
    elif names:
        advice = f"Use one of: {', '.join(names[:16])}{', ...' if len(names) > 16 else '.'}"
    else:
        advice = "The model declares none."
    return mistake(span, f"unknown {what} '{name[:100]}'{where}", advice)


class Problems:
    """Collects mistakes so that one pass reports several."""

    MOST = 20

    def __init__(self) -> None:
        self.found: dict[Diagnostic, None] = {}
        self.any = False  # an error may be silent, where it only follows from another

    def add(self, error: InputError) -> None:
        self.any = True
        self.found.update(dict.fromkeys(error.diagnostics))
        if len(self.found) >= self.MOST:
            self.stop_if_any()

    @contextmanager
    def caught(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def stop_if_any(self) -> None:
        if self.any:
            found = sorted(self.found, key=lambda d: (d.span.line, d.span.column) if d.span else (0, 0))
            raise InputError(*found)
