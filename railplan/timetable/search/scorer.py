"""The score of a timetable search."""

import math
from collections.abc import Callable
from copy import copy
from random import Random
from typing import Any

import numpy as np
from attrs import define, field
from attrs.setters import NO_OP
from attrs.validators import ge, gt, le

from railplan.core.engine.protocols import Estimate, Solution
from railplan.core.engine.search import Search
from railplan.core.errors import InputError, PluginError
from railplan.core.model.arrays import Floats
from railplan.timetable.search.problem import Pending, Times, TimetableProblem, as_state
from railplan.timetable.search.start import random_times


def _state() -> Any:
    return field(init=False, repr=False, eq=False)


@define(on_setattr=NO_OP)
class HeatBath:
    """For timetables: score a block of events at up to 16 shifts, and draw one with the weight exp(−loss / temperature).

    The temperature falls from `hot` to `cold`, which are shares of what a line's direction loses in a random timetable.
    A timetable that is given as the start skips the first `resume` of that way. Each pair chooses among its best
    routes and `spare_routes` earlier ones, and pairs that lose less than the temperature in `sampling` of the cycle are
    sampled. After `routing` moves for each line and direction, exact shortest paths renew the routes, and only their
    totals count as best. A broken rule costs at least `price` temperatures, and `rise` times more while it stays so.
    """

    hot: float = field(default=0.3, validator=gt(0))
    cold: float = field(default=0.005, validator=gt(0))
    resume: float = field(default=0.5, validator=[ge(0), le(1)])
    spare_routes: int = field(default=11, validator=[ge(0), le(100)])
    sampling: float = field(default=0.25, validator=gt(0))
    routing: int = field(default=30, validator=ge(1))
    price: float = field(default=2.0, validator=gt(0))
    rise: float = field(default=1.3, validator=gt(1))
    fall: float = 0.9
    repricing: int = 3
    cycles: int = 1
    _search: Search[TimetableProblem] = _state()
    _rules: Any = _state()
    _pools: Any = _state()
    _shift_block: Callable[..., float] = _state()
    _random: Any = _state()
    _times: Times = _state()  # the compiled code's own
    _standing: Times = _state()  # the state that they are the same as
    _value: float = _state()
    _charges: float = _state()
    _scale: float = _state()
    _temperature: float = _state()
    _until_repricing: int = _state()
    _since_routing: int = _state()

    def compile(self, problem: TimetableProblem, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing

        with announcing(announce):
            copy(self).prepare(Search(problem, Random(0)))

    def prepare(self, search: Search) -> None:
        from railplan.evaluators.compiled.jit import entry_point
        from railplan.timetable.compiled.shifting import shift_block
        from railplan.timetable.search.pools import Pools
        from railplan.timetable.search.prices import Rules

        problem = search.problem
        if not isinstance(problem, TimetableProblem):
            raise InputError("The scorer 'heat-bath' is for timetables. Use it with `railplan timetable`.")
        network, rng = problem.instance, np.random.default_rng(search.rng.getrandbits(64))
        self._search, self._times = search, as_state(random_times(problem, Random(0)))
        self._rules = Rules(network, problem.groups, np.frombuffer(self._times, np.intc))
        self._pools = Pools(network, problem.groups, self._rules.frame, self.spare_routes, rng)
        self._random, self._scale = rng.integers(1, 2**63, 1).astype(np.uint64), self._measured_scale()
        self._temperature, self._until_repricing = self._temperature_at(0.0), 0
        self._rules.set_prices(self.price * self._temperature)
        self._exact(None)
        arguments = self._rules.frame, self._pools.routes, self._rules.sets, self._random, np.zeros(0, np.int32)
        self._shift_block = entry_point(shift_block, *arguments, 0, 0.0, 0.0, 0.0)

    def _measured_scale(self) -> float:
        """What a run loses in a random timetable, against one in which nobody waits for a connection."""
        network = self._search.problem.instance
        random = self._pools.loss_at(network.activities.durations(self._rules.frame.time))
        lost = (
            random
            - self._pools.loss_at(network.activities.least)
            + float((network.fleet.shares @ network.fleet.costs).sum()) / 2
        )
        return float(max(lost, 1e-3 * random) / len(network.runs)) or 1.0

    def _temperature_at(self, progress: float) -> float:
        skipped = self.resume * self._search.problem.is_resumed
        return (
            self._scale
            * self.hot
            * math.pow(self.cold / self.hot, skipped + (1 - skipped) * (progress * self.cycles % 1))
        )

    @property
    def flows(self) -> Floats:
        flows: Floats = self._pools.flows
        return flows

    def _exact(self, state: "Times | None") -> Solution:
        """Stand at a state, or stay, and route everyone."""
        problem, rules = self._search.problem, self._rules
        if state is not None:
            rules.frame.time[:] = problem.groups.times(problem.groups.clocks(np.asarray(state)))
        network = problem.instance
        loss = self._pools.renew(self._temperature / (self.sampling * network.cycle * (network.step_value or 1.0)))
        rules.count_sets(self._pools.routes.length[: len(network.fleet.round_trips)])
        (cost, excess), broken = rules.fleet_cost_and_excess(), rules.broken()
        self._standing, self._since_routing = self._times[:], 0
        self._value = -loss - cost - rules.charges(broken)
        return Solution(self._standing, -loss - cost, int(broken.sum()) + excess)

    def _do_chores(self) -> None:
        """Routing waits a while for a moment at which no rule is broken, since only then can it find a new best."""
        rules, search, runs = self._rules, self._search, len(self._search.problem.instance.runs)
        self._temperature, broken = self._temperature_at(search.progress), rules.broken()
        self._value += rules.charges(broken)
        is_feasible = rules.reprice(broken, self.rise, self.fall, self.price * self._temperature, 1e4 * self._scale)
        self._value -= rules.charges(broken)
        self._until_repricing = max(self.repricing * runs, 100)
        self._since_routing += self._until_repricing
        if self._since_routing >= self.routing * runs * (1 if is_feasible else 2):
            search.move_to(self._exact(None))

    def score(self, state: "Times | Pending", cutoff: float | None) -> Solution | None:
        if not isinstance(state, Pending):
            return self._exact(state)
        times, (events, by, keep) = state
        if times is not self._standing and times != self._times:
            self._exact(times)
        self._standing = times
        self._until_repricing -= 1
        if self._until_repricing < 0:
            self._do_chores()
        rules, temperature = self._rules, self._temperature
        block, keep = np.ascontiguousarray(events, np.int32).ravel(), -1.0 if keep is None else max(float(keep), 0.0)
        arguments = rules.frame, self._pools.routes, rules.sets, self._random, block, int(by), keep
        loss = self._shift_block(*arguments, temperature, self.price * temperature)
        if loss != loss:
            return None
        if loss == -math.inf:
            raise PluginError(f"A move returned a Shift of an event that does not exist: there are {len(times):,}.")
        self._value -= loss
        self._standing = self._times[:]
        return Estimate(self._standing, self._value)
