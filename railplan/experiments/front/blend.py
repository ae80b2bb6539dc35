"""The objective of a front's search: a weighted sum of mean travel time and the figure that it is set against."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from attrs import define, field

from railplan.core.errors import InputError, suggest
from railplan.core.kernel.assignment import Figures
from railplan.core.model.course import Course
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.core.per_line import PerLine
from railplan.core.rules import Outcome
from railplan.rules.resources import Fleet


class Axis(NamedTuple):
    """A figure to trade against travel time. It is read from the outcome, or summed over the lines, or is the fleet."""

    label: str
    of_outcome: Callable[[Outcome], float] | None = None
    of_line: Callable[[Line, Course, Instance], float] | None = None
    needs_trains: bool = True
    sign: int = 1  # -1 where more is better
    is_fleet: bool = False  # on a day, that is no sum over the lines


AXES = {
    "cost": Axis("Cost", attrgetter("cost")),
    "profit": Axis("Profit", attrgetter("profit"), sign=-1),
    "total_line_time": Axis("Total line time", of_line=lambda _, course, __: course.minutes, needs_trains=False),
    "line_count": Axis("Lines", lambda outcome: len(outcome.plan.lines), needs_trains=False),
    "trains": Axis("Trains", of_line=lambda line, _, __: line.frequency),
    "fleet": Axis("Fleet", is_fleet=True),
    "train_km": Axis(
        "Train-km", of_line=lambda line, course, instance: instance.parameters.ways * line.frequency * course.km
    ),
    "train_hours": Axis(
        "Train-hours",
        of_line=lambda line, course, instance: instance.parameters.ways * line.frequency * course.minutes / 60,
    ),
}


def axis_of(against: str) -> Axis:
    if against not in AXES:
        hint = suggest(str(against), AXES)
        raise InputError(f"A front cannot be traced against {against!r}.{hint} Choose from: {', '.join(AXES)}.")
    return AXES[against]


class Point(NamedTuple):
    """Less is better in both. The `outlay` is the figure that travel time is set against, times its axis's sign."""

    outlay: float
    minutes: float


def point_of(figures: Figures, against: str) -> Point:
    return Point(AXES[against].sign * getattr(figures, against), figures.mean_travel_time)


@define
class Blend:
    """Mean travel time, plus `rate` minutes for each unit of outlay."""

    against: str
    rate: float = 0.0
    last: Point = field(default=Point(0, 0), init=False)  # of the plan that was measured last
    _of_line: PerLine[float] | None = field(default=None, init=False, repr=False)
    _fleet: Fleet | None = field(default=None, init=False, repr=False)
    maximise = False

    @property
    def needs_trains(self) -> bool:
        return AXES[self.against].needs_trains

    def weigh(self, point: Point) -> float:
        return point.minutes + self.rate * point.outlay

    def measure(self, outcome: Outcome) -> float:
        axis = AXES[self.against]
        figure = axis.of_outcome(outcome) if axis.of_outcome else self._summed(axis, outcome)
        self.last = Point(axis.sign * figure, outcome.mean_travel_time)
        return self.weigh(self.last)

    def _summed(self, axis: Axis, outcome: Outcome) -> float:
        of_line, instance = axis.of_line, outcome.instance
        if axis.is_fleet:
            self._fleet = self._fleet or Fleet(instance)
            return sum(self._fleet(outcome.plan))
        assert of_line is not None
        if self._of_line is None:
            self._of_line = PerLine(lambda line: of_line(line, instance.course(line), instance))
        return sum(self._of_line.of_all(outcome.plan.lines))
