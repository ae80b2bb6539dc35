"""The score of a timetable search."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING

from attrs import define, field
from attrs.validators import ge, gt, le

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.model.arrays import Floats
from railplan.timetable.model.network import smallest_network
from railplan.timetable.search.problem import Pending, Times, TimetableProblem

if TYPE_CHECKING:
    from railplan.timetable.search.bath import Bath


@define
class HeatBath:
    """For timetables: score a block of events at up to 16 shifts, and draw one with the weight exp(−loss/temperature).

    The temperature falls from `hot` to `cold`, which are shares of what one direction of a line loses in a random
    timetable. With n such directions, a descent needs `descent` × n³ moves, and a search with time for more makes
    several. One that goes on from a good timetable skips the first `resume` of the way.

    Each pair chooses among its best routes and `spare_routes` earlier ones, at first those of `samples` random
    timetables. After `routing` × n moves, exact shortest paths renew these, and only their totals count as best. Pairs
    that lose less than the temperature in `sampling` of the cycle are sampled, but at least `pairs` are kept.

    A broken rule costs at least `price` temperatures. That grows by the factor `rise` while it stays broken, and
    shrinks by `fall` while no rule is.
    """

    hot: float = field(default=1.5, validator=gt(0))
    cold: float = field(default=0.005, validator=gt(0))
    descent: float = field(default=20.0, validator=gt(0))
    resume: float = field(default=0.4, validator=[ge(0), le(1)])
    spare_routes: int = field(default=11, validator=[ge(0), le(100)])
    samples: int = field(default=10, validator=ge(1))
    routing: int = field(default=30, validator=ge(1))
    sampling: float = field(default=0.25, validator=gt(0))
    pairs: int = field(default=1000, validator=ge(1))
    price: float = field(default=1.0, validator=gt(0))
    rise: float = field(default=1.3, validator=gt(1))
    fall: float = field(default=0.9, validator=[gt(0), le(1)])
    _bath: Bath = field(init=False, repr=False, eq=False)

    def compile(self, problem: object, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing
        from railplan.timetable.search.bath import Bath

        with announcing(announce):
            Bath(self, Search(TimetableProblem(smallest_network()), Random(0)))

    def prepare(self, search: Search) -> None:
        from railplan.timetable.search.bath import Bath

        TimetableProblem.required(search.problem, "scorer 'heat-bath'")
        self._bath = Bath(self, search)

    @property
    def flows(self) -> Floats:
        return self._bath.pools.flows

    def score(self, state: Times | Pending, cutoff: float | None) -> Solution | None:
        return self._bath.shifted(*state) if isinstance(state, Pending) else self._bath.exact(state)
