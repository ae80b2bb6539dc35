"""What objectives and constraints see and say."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np
from attrs import define, field

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Pattern, Plan, Stops
from railplan.core.model.train_mix import ANY_NUMBER, cheapest_trains


class TrainsNotSetError(Exception):
    """Trains or cost were read in a search that sets none."""

    def __init__(self) -> None:
        super().__init__("it reads trains or cost, so its class must have `needs_trains = True`")


@define
class Outcome:
    """A scored plan. The arrays are the scorer's own: read them during the call, and keep none."""

    instance: Instance
    plan: Plan
    _times: Ints | Callable[[], Ints]
    _direct: Ints | Callable[[], Ints]
    minutes_lost: float  # passenger-minutes beyond the ideal times
    direct_share: float
    _cost: float | None  # None if neither the objective nor a constraint has `needs_trains`
    _trains: Ints | None = None
    _loads: Sequence[Floats] | Callable[[], Sequence[Floats]] = ()
    _periods: Mapping[str, "Outcome"] | Callable[[], Mapping[str, "Outcome"]] = dict

    @property
    def times(self) -> Ints:
        """The quickest time of each pair in ticks, or NO_ROUTE."""
        if callable(self._times):
            self._times = self._times()
        return self._times

    @property
    def direct(self) -> Ints:
        """Like `times`, without a transfer."""
        if callable(self._direct):
            self._direct = self._direct()
        return self._direct

    @direct.setter
    def direct(self, direct: Ints) -> None:
        self._direct = direct

    @property
    def loads(self) -> Sequence[Floats]:
        """For each line, its passengers as [direction, link]."""
        if self._cost is None:
            raise TrainsNotSetError
        if callable(self._loads):
            self._loads = self._loads()
        return self._loads

    @property
    def periods(self) -> Mapping[str, "Outcome"]:
        """On a day, the outcome of each period by name, with the lines that run then."""
        if callable(self._periods):
            self._periods = self._periods()
        return self._periods

    @property
    def cost(self) -> float:
        if self._cost is None:
            raise TrainsNotSetError
        return self._cost

    @property
    def trains(self) -> Ints:
        """As [line, type]."""
        if self._cost is None:
            raise TrainsNotSetError
        if self._trains is None:
            mixes = [line.trains or {} for line in self.plan.lines]
            by_type = [[mix.get(kind.name, 0) for mix in mixes] for kind in self.instance.parameters.trains]
            self._trains = np.array(by_type, np.int64).T
        return self._trains

    @property
    def income(self) -> float:
        return self.instance.income(self.minutes_lost)

    @property
    def profit(self) -> float:
        return self.instance.income(self.minutes_lost) - self.cost

    @property
    def mean_travel_time(self) -> float:
        return (self.instance.ideal_minutes + self.minutes_lost) / self.instance.passengers


class Objective(Protocol):
    """What a search optimises."""

    @property
    def maximise(self) -> bool:
        """True if more is better."""

    def measure(self, outcome: Outcome, /) -> float:
        """The plan's value, in the objective's own unit."""


@runtime_checkable
class SaysIfItNeedsTrains(Protocol):
    """An objective that may do without trains. One that does not say is taken to need them."""

    @property
    def needs_trains(self) -> bool:
        """False if it reads neither trains nor cost, which lets scorers skip them."""


PlanReader = Callable[[Path, Instance], Plan]


@define
class Limits:
    """What constraints tell those who build lines and set trains, so that they aim at feasible plans."""

    link_min: Ints  # trains on each link
    link_max: Ints
    min_trains: int = 1  # on each line
    max_trains: int = ANY_NUMBER
    min_lines: int = 0
    max_lines: int = ANY_NUMBER
    max_stations: int = ANY_NUMBER  # on each line
    fixed: dict[Pattern, Line] = field(factory=dict)  # lines to keep, with their trains where they have any
    wanted: list[Stops] = field(factory=list)  # paths that help to meet the rules, for a first plan
    calling: dict[int, Line] = field(factory=dict)  # for a first plan: a line for each station that needs a call
    today: Plan | None = None  # the plan that a search must start from and stay near
    most_changes: int = ANY_NUMBER  # of its lines
    budget: float | None = None
    terminals: frozenset[int] | None = None  # where lines may end; None: anywhere
    forbidden_turns: frozenset[Stops] = frozenset()  # three stations in a row, in both orders
    mixes_types: bool = True  # whether a line may have trains of several types in one period
    forbidden_types: dict[int, set[str]] = field(factory=dict)  # by link
    keep_direct: bool = False  # passengers whose direct ride ties with a change must stay on it
    direct_pairs: frozenset[Stops] = frozenset()  # those of them that no overfull train excuses
    read_plan: PlanReader | None = None  # for a constraint that names a plan's file
    periods: Mapping[str, "Limits"] = field(factory=dict)  # on a day, those of each period

    @classmethod
    def none(cls, instance: Instance) -> "Limits":
        links = len(instance.links)
        return cls(np.zeros(links, np.int64), np.full(links, ANY_NUMBER))

    def fixed_trains(self, line: Line, instance: Instance) -> Mapping[str, int] | None:
        """The trains that a line must have, if it is fixed with them."""
        fixed = self.fixed.get(instance.pattern_of(line)) if self.fixed else None
        return fixed.trains if fixed else None

    def types_on(self, line: Line, instance: Instance) -> Sequence[str]:
        """The types of its service that may use all of a line's links; if there are none, all of its service's."""
        types = instance.service_of(line).types
        if not self.forbidden_types:
            return types
        forbidden = {name for link in instance.links_along(line.stops) for name in self.forbidden_types.get(link, ())}
        return [name for name in types if name not in forbidden] or types

    def cheapest_trains(
        self, instance: Instance, line: Line, load: float, least: int = 1, *, count: int | None = None
    ) -> dict[str, int]:
        """Those within these limits that seat a load: at `least` so many, or exactly `count`."""
        counts = (count, count) if count else (max(least, self.min_trains), self.max_trains)
        return cheapest_trains(
            instance, line, load, *counts, mixed=self.mixes_types, types=self.types_on(line, instance)
        )


class Constraint:
    """The base of a rule. Override `line_excess` if it concerns single lines, or else `plan_excess` or `excess`.

    An excess is 0 when the rule is met, and grows with the distance from that, which guides the search.
    """

    needs_trains: ClassVar[bool] = False
    """Whether it reads the trains of lines, `Outcome.cost`, `Outcome.trains` or `Outcome.loads`."""

    each_period: ClassVar[bool] = False
    """Whether, on a day, a copy of it is given each period's instance, plan and outcome in place of the day's."""

    def bind(self, instance: Instance, limits: Limits) -> None:
        """Called once: look up station names, raise `InputError` for unknown ones, and tighten `limits`."""

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, "Constraint"]) -> Iterable[str]:
        """Sentences on why no plan can meet this rule, as far as that is plain before a search."""
        return ()

    def line_excess(self, stops: Stops, instance: Instance) -> float:
        """How far one line's path is from the rule. Asked once for each path."""
        return 0.0

    def pattern_excess(self, line: Line, instance: Instance) -> float:
        """The same for a rule that also looks at the line's service and calls, but not at its trains."""
        return self.line_excess(line.stops, instance)

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        """How far the lines together are from the rule. Asked before passengers are routed, which it can save."""
        return 0.0

    def excess(self, outcome: Outcome) -> float:
        """How far a scored plan is from the rule."""
        return 0.0

    def unit(self, instance: Instance) -> float:
        """An excess that is about as hard to mend as one line too many. Prices start from it, and then adapt."""
        return 1.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        """A sentence on a breach of this size."""
        return f"broken by {amount:,.6g}."
