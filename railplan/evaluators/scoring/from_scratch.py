"""The score where it depends on the plan alone: with waiting, and where trains do not count."""

import math
from functools import cached_property

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Ints
from railplan.core.model.plan import Line, Plan
from railplan.evaluators.compiled import hubs, loading
from railplan.evaluators.compiled.jit import Step, entry_point
from railplan.evaluators.compiled.lanes import WIDE
from railplan.evaluators.compiled.tables import Room, empty_network
from railplan.evaluators.scoring.workspace import Routed, Workspace

GAIN_ELSEWHERE, UNSEEN_GAIN = 2, 0.001  # times its share of a gain in the sample, and a share of the rest besides


def _hoped(gain: float, sample: float, total: float) -> float:
    """The most that all pairs are likely to gain on their total, if those of the sample gain so much on theirs."""
    return max(gain, GAIN_ELSEWHERE * gain * max(total / (sample or 1), 1)) + UNSEEN_GAIN * (total - sample)


class FromScratch(Workspace):
    """A change of frequency alters so many routes that it is quicker to find them all again."""

    def _clear(self, room: Room) -> None:
        super()._clear(room)
        self._network, self._peaks = empty_network(self._instance), np.zeros(room.lines)
        self.direct, self._width = self._network.ticks[0, :, : self._instance.size], self._network.ticks.shape[2]
        self.has_sample = bool(self._network.copy.max() >= self._instance.size)
        self._find_legs = entry_point(hubs.find_legs, self._lines, self._network, self._records.of(self._plan))
        self._route = entry_point(hubs.route, self._lines, self._network, 0, 0)
        self._is_routed = self._legs_are_loaded = False

    def _change_to(self, plan: Plan) -> None:
        self._cost, has_changed = self._find_legs(self._lines, self._network, self._records.of(plan))
        if math.isnan(self._cost):
            self._clear(self._room_for(plan))
            self._change_to(plan)
        elif has_changed:
            self._is_routed = self._legs_are_loaded = False
        self._plan = plan

    def route(self, plan: Plan) -> Routed:
        if plan is not self._plan:
            self._change_to(plan)
        if not self._is_routed:
            routed = self._route(self._lines, self._network, 0, self._instance.size)
            self._top, self._sums, self._is_routed = routed[0], routed[1:], True
        return *self._sums, self._cost

    def _route_sample(self) -> tuple[int, float, float, float]:
        return self._route(self._lines, self._network, self._width - WIDE, self._width)

    def at_best(self, plan: Plan) -> Routed:
        """A hopeful guess, from how the journeys to and from the busiest stations differ from the kept plan's."""
        self._change_to(plan)
        (lost, _, on_direct), (_, lost_before, _, direct_before) = self._kept
        _, lost_now, unserved, direct_now = self._route_sample()
        fewer_lost = _hoped(lost_before - lost_now, lost_before, lost)
        more_direct = _hoped(direct_now - direct_before, direct_before, on_direct)
        least_lost = max(lost - fewer_lost, 0.0) if lost >= 0 else lost - fewer_lost  # expresses can save time
        return least_lost, unserved, min(on_direct + more_direct, self._instance.passengers), self._cost

    def keep(self) -> None:
        if self.has_sample:
            self._kept = self._sums, self._route_sample()

    def go_to(self, plan: Plan, seating: object) -> None:
        self.route(plan)
        self.keep()

    def times(self) -> Ints:
        """Few rules read them, so they are completed only now."""
        self.route(self._plan)
        times: Ints = self._network.ticks[self._top, :, : self._instance.size]
        for end in range(WIDE, len(times), WIDE):
            times[end:, end - WIDE : end] = times[end - WIDE : end, end:].T
        return times

    @cached_property
    def _loading(self) -> tuple[Step[None], Step[tuple[float, float]]]:
        tables = self._lines, self._network
        return entry_point(loading.load_legs, *tables, 0), entry_point(loading.load_lines, *tables)

    @cached_property
    def _fit_types(self) -> Step[float]:
        return entry_point(loading.fit_types, self._lines, 0.0, 0.0, 0.0, self._peaks)

    def seat(self, bearable: float = math.inf) -> tuple[float, float]:
        load_legs, load_lines = self._loading
        if not self._legs_are_loaded:
            load_legs(self._lines, self._network, self._top)
            self._legs_are_loaded = True
        return load_lines(self._lines, self._network)

    def gain_from_other_types(self, money: float, standing: float, crowded: float) -> float:
        """After `seat`: an estimate, at these prices for a unit of cost and for the two figures of `seat`."""
        return self._fit_types(self._lines, money, standing, crowded, self._peaks)

    def unfit_lines(self) -> list[tuple[Line, float]]:
        """The lines that bring that gain, each with the most passengers on it."""
        return [pair for pair in zip(self._plan.lines, self._peaks[self._slots].tolist(), strict=True) if pair[1] >= 0]

    def routes(self, network: ServiceNetwork) -> Routes:
        tables, level = self._network, self._top
        served = self.times()[tuple(tables.pairs.T)] < NO_ROUTE
        origin, destination = tables.pairs[served].T.astype(np.int64)
        chain = [origin]
        while (travelling := chain[-1] != destination).any():
            chain.append(np.where(travelling, tables.onward[level, chain[-1], destination], destination))
            level -= tables.is_limited
        stations = np.column_stack(chain)
        is_leg = stations[:, :-1] != stations[:, 1:]
        board, alight = stations[:, :-1][is_leg], stations[:, 1:][is_leg]
        there, back = tables.demand[served].T
        outward = Routes(there, is_leg.sum(axis=1), network.legs.nth_line(board, alight, 0), board, alight)
        return outward.with_returns(back)
