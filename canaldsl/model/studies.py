"""The questions that a model file asks of its system: scenarios and experiments."""

from attrs import field, frozen

from .errors import Span
from .expressions import Expression
from .system import Named, System
from .units import Dimension


@frozen
class Expectation:
    """`expect found comparison wanted within tolerance`. Readings in it are measures."""

    found: Expression
    comparison: str
    wanted: Expression
    tolerance: Expression
    dimension: Dimension
    span: Span = field(eq=False)


@frozen
class Scenario(Named):
    system: System
    expectations: tuple[Expectation, ...]


@frozen
class Design:
    sampling: str  # how one option's runs relate to each other
    common: bool  # whether the options share their random numbers

    @property
    def name(self) -> str:
        if not self.common:
            return self.sampling
        return "common" if self.sampling == "independent" else f"common+{self.sampling}"


@frozen
class Option:
    name: str
    system: System


@frozen
class Hypothesis:
    """`test = left comparison right`: the alternative to the null hypothesis."""

    left: str
    comparison: str
    right: str


@frozen
class Experiment(Named):
    estimates: tuple[str, ...]
    options: tuple[Option, ...]  # a single one with no name if the experiment declares none
    test: Hypothesis | None
    designs: tuple[Design, ...]
    runs: int  # behind each interval, all options together
    repeats: int
    confidence: float
