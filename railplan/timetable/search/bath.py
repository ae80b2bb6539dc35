"""One worker's compiled score: where it stands, and what it does between two moves."""

from __future__ import annotations

import math
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from railplan.core.engine.protocols import Estimate, Solution
from railplan.core.engine.search import Search
from railplan.core.errors import PluginError
from railplan.evaluators.compiled.jit import entry_point
from railplan.timetable.compiled.shifting import NO_SUCH_EVENT, shift_block
from railplan.timetable.search.cooling import Cooling
from railplan.timetable.search.pools import Pools
from railplan.timetable.search.prices import Rules
from railplan.timetable.search.problem import Shift, Times, TimetableProblem, as_state
from railplan.timetable.search.start import UnheldTimes

if TYPE_CHECKING:
    from railplan.timetable.search.scorer import HeatBath

CHORES_EVERY, FEWEST_MOVES_BETWEEN = 3, 100  # moves for each run, and in all
SHORTEST_DESCENT = 1000  # moves
DEAREST = 1e4  # a broken rule's price, in what a run loses in a random timetable
LEAST_SCALE = 1e-3  # of the whole loss, where nobody changes


class Bath:
    def __init__(self, options: HeatBath, search: Search[TimetableProblem]) -> None:
        problem, rng = search.problem, np.random.default_rng(search.rng.getrandbits(64))
        self._options, self._search, self._network = options, search, problem.instance
        self._unheld = UnheldTimes(problem)
        self._times = as_state(self._unheld.draw(Random(0)))  # the compiled code's own
        self._rules = Rules(self._network, problem.groups, np.frombuffer(self._times, np.intc))
        self.pools = Pools(self._network, problem.groups, self._rules.frame, options.spare_routes, options.pairs, rng)
        self._random, self._scale = rng.integers(1, 2**63, 1).astype(np.uint64), self._measured_scale()
        heats, moves = (
            (self._scale * options.hot, self._scale * options.cold),
            options.descent * len(self._network.runs) ** 3,
        )
        self.cooling = Cooling(*heats, options.resume, max(moves, SHORTEST_DESCENT), is_resumed=problem.is_resumed)
        self._rules.set_prices(self._usual_price)
        self._until_chores = 0
        for _ in range(options.samples):
            self.exact(as_state(self._unheld.draw(search.rng)))
        tables = self._rules.frame, self.pools.routes, self._rules.sets, self._random
        self._shift_block = entry_point(shift_block, *tables, np.zeros(0, np.int32), 0, 0.0, 0.0, 0.0)

    def _measured_scale(self) -> float:
        """What a run loses in a random timetable, against one without waits for connections or spare trainsets."""
        network = self._network
        random = self.pools.loss_at(network.activities.durations(self._rules.frame.time))
        lost = (
            random
            - self.pools.loss_at(network.activities.least)
            + (network.fleet.shares @ network.fleet.costs).sum() / 2
        )
        return float(max(lost, LEAST_SCALE * random) / len(network.runs)) or 1.0

    @property
    def _usual_price(self) -> float:
        return self._options.price * self.cooling.temperature

    def _route(self) -> Solution:
        network, rules = self._network, self._rules
        loss_of_one = self._options.sampling * network.cycle * (network.step_value or 1.0)
        loss = self.pools.renew(self.cooling.temperature / loss_of_one)
        rules.count_sets(self.pools.routes.length[: len(network.fleet.round_trips)])
        (cost, excess), broken = rules.fleet_cost_and_excess(), rules.broken()
        self._standing, self._since_routing = self._times[:], 0
        self._value = -loss - cost - rules.charges(broken)
        return Solution(self._standing, -loss - cost, int(broken.sum()) + excess / (1 + excess))

    def exact(self, state: Times) -> Solution:
        """Stand at any state, and route everyone."""
        groups = self._search.problem.groups
        self._rules.frame.time[:] = groups.times(groups.clocks(np.asarray(state)))
        return self._route()

    def _do_chores(self) -> None:
        """Routing waits a while for a moment at which no rule is broken, since only then can it find a new best."""
        rules, search, options, runs = self._rules, self._search, self._options, len(self._network.runs)
        self._until_chores = max(CHORES_EVERY * runs, FEWEST_MOVES_BETWEEN)
        if self.cooling.advance(search):
            search.move_to(self._route())
            if self.cooling.goes_on_from_best:
                search.move_to(self.exact(search.best.state))
            else:
                rules.set_prices(self._usual_price)
                search.move_to(self.exact(as_state(self._unheld.draw(search.rng))))
            return
        broken = rules.broken()
        self._value += rules.charges(broken)
        rules.reprice(broken, options.rise, options.fall, self._usual_price, DEAREST * self._scale)
        self._value -= rules.charges(broken)
        self._since_routing += self._until_chores
        patience = 3 if broken.any() else 2 if rules.is_over_a_limit else 1
        if self._since_routing >= patience * options.routing * runs:
            search.move_to(self._route())

    def shifted(self, times: Times, shift: Shift) -> Estimate | None:
        """None if the block stays where it is."""
        if times is not self._standing and times != self._times:
            self.exact(times)
        self._standing = times
        self._until_chores -= 1
        if self._until_chores < 0:
            self._do_chores()
            return None
        (events, by, keep), rules, temperature = shift, self._rules, self.cooling.temperature
        block, keep = events.ravel(), -1.0 if keep is None else max(float(keep), 0.0)
        tables = rules.frame, self.pools.routes, rules.sets, self._random
        loss = self._shift_block(
            *tables, block, by % self._network.cycle, keep, temperature, self._options.price * temperature
        )
        if math.isnan(loss):
            return None
        if loss == NO_SUCH_EVENT:
            raise PluginError(f"A move returned a Shift of an event that does not exist. There are {len(times):,}.")
        self._value -= loss
        self._standing = self._times[:]
        return Estimate(self._standing, self._value)
