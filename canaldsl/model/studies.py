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
class Axis:
    """A `vary` line."""

    path: str
    labels: tuple[str, ...]  # its values, as source text
    numbers: tuple[float, ...] | None  # the same in the model's unit, if all are numbers
    unit: str


@frozen
class Option:
    block: str  # the name of its `option` block, if it has one
    varied: dict[str, str]
    system: System

    @property
    def name(self) -> str:
        return point_name(self.block, self.varied)


def point_name(subject: str, varied: dict[str, str]) -> str:
    return ", ".join(filter(None, (subject, *(f"{path} = {value}" for path, value in varied.items()))))


@frozen
class Margin:
    """A half-width or difference in the estimate's own unit, or a share of the estimate."""

    size: float
    relative: bool

    def around(self, mean: float) -> float:
        return self.size * abs(mean) if self.relative else self.size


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
    runs: int  # behind each interval; the two options of a difference share them
    repeats: int
    confidence: float
    axes: tuple[Axis, ...]
    precision: Margin | None
    max_runs: int
    select: str | None
    indifference: Margin | None
    threshold: Margin | None

    @property
    def system(self) -> System:
        """For what all options share, such as the unit and the seed."""
        return self.options[0].system

    @property
    def level(self) -> float:
        """Of each interval, so that those of all the measures hold together (Bonferroni)."""
        return 1 - (1 - self.confidence) / len(self.estimates)
