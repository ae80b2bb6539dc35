"""What objectives and constraints see and say."""

from collections.abc import Iterable, Mapping
from typing import ClassVar, Protocol

import numpy as np
from attrs import define, field

from railplan.core.model.arrays import Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.core.model.train_mix import ANY_NUMBER


@define
class Outcome:
    """A scored plan. The arrays are the scorer's own: read them during the call, and keep none."""

    instance: Instance
    plan: Plan
    times: Ints  # quickest time of each pair in ticks, or NO_ROUTE
    direct: Ints  # the same without a transfer
    minutes_lost: float  # passenger-minutes beyond the ideal times
    direct_share: float
    cost: float  # this and `trains` are set only if the objective or a constraint has `needs_trains`
    trains: Ints  # [line, type]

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
    """What a search optimises.

    It may also have `needs_trains = False`, which lets scorers skip loads and trains, and
    `affordable(instance, minutes_lost, value)`: the cost above which a plan with that loss is worse than `value`.
    """

    @property
    def maximise(self) -> bool:
        """True if more is better."""

    def measure(self, outcome: Outcome, /) -> float:
        """The plan's value, in the objective's own unit."""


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
    fixed: dict[Stops, Mapping[str, int] | None] = field(factory=dict)  # canonical lines to keep, with their trains
    fixed_ids: dict[Stops, str] = field(factory=dict)
    wanted: list[Stops] = field(factory=list)  # paths that help to meet the rules, for a first plan
    terminals: frozenset[int] | None = None  # where lines may end; None: anywhere
    forbidden_turns: frozenset[Stops] = frozenset()  # three stations in a row, in both orders
    keep_direct: bool = False  # passengers whose direct ride ties with a change must stay on it

    @classmethod
    def none(cls, instance: Instance) -> "Limits":
        links = len(instance.links)
        return cls(np.zeros(links, np.int64), np.full(links, ANY_NUMBER))


class Constraint:
    """The base of a rule. Override `line_excess` if it concerns single lines, or else `excess`.

    An excess is 0 when the rule is met, and grows with the distance from that, which guides the search.
    """

    needs_trains: ClassVar[bool] = False
    """Whether `excess` reads `Outcome.cost` or `Outcome.trains`."""

    def bind(self, instance: Instance, limits: Limits) -> None:
        """Called once: look up station names, raise `InputError` for unknown ones, and tighten `limits`."""

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, "Constraint"]) -> Iterable[str]:
        """Sentences on why no plan can meet this rule, as far as that is plain before a search."""
        return ()

    def line_excess(self, stops: Stops, instance: Instance) -> float:
        """How far one line is from the rule. Asked once for each line."""
        return 0.0

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        """How far the lines together are from the rule. Asked before passengers are routed, which it can save."""
        return 0.0

    def excess(self, outcome: Outcome) -> float:
        """How far a scored plan is from the rule."""
        return 0.0

    def unit(self, instance: Instance) -> float:
        """The excess that is about as hard to mend as one line too many."""
        return 1.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        """A sentence on a breach of this size."""
        return f"broken by {amount:,.6g}."
