"""Finds the timetable of a plan, period by period."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from attrs import evolve

from railplan.core.model.arrays import Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.timetable_file import save_timetable_checkpoint
from railplan.running.timetabling.networks import NetworkSearches, before_the_check
from railplan.timetable.model.events import Events
from railplan.timetable.model.railway import Train
from railplan.timetable.model.timetable import PeriodTimetable, Timetable, Trains, railways_of
from railplan.timetable.requirements import Requirements, tightest

PEAK = 0.9  # of the dearest fleet. Two peaks both save trainsets, or neither would for the other's sake.
FIRST_PASS = 0.1  # of a day's time, so that every period has a timetable whenever the run is stopped


class PlanTimetabling:
    """The period with the dearest fleet goes first, and those outside the peaks may use its trainsets for nothing."""

    def __init__(self, searches: NetworkSearches, instance: Instance, plan: Plan, requirements: Requirements) -> None:
        self._searches, self._requirements = searches, requirements
        railways = railways_of(instance, plan)
        self._tightest = Timetable(instance, plan, {name: tightest(railway) for name, railway in railways.items()})
        self._events = {
            name: Events(railway, requirements.wishes(railway, name))
            for name, railway in railways.items()
            if railway.plan.lines
        }
        self._times = {name: searches.first_times(events.network) for name, events in self._events.items()}
        self._resumed: set[str] = set()
        self.unstarted: dict[str, None] = {}  # the ids of the lines for which a start lacked some times

    def start_from(self, trains: Trains, *, is_resumed: bool) -> bool:
        """Whether any train fits. A period is resumed, at a lower temperature, only if all its lines have trains."""
        taken = 0
        for name, events in self._events.items():
            railway, known = events.railway, events.timetable(self._times[name]).first_trains
            given: list[Train | None] = []
            for least in railway.least_trains:
                own = trains.get((name, railway.name(least.line), least.direction))
                given.append(railway.nearest_to(own, least) if own and own.stations == least.stations else None)
                if given[-1] is None:
                    self.unstarted[railway.name(least.line)] = None
            self._times[name] = events.times([own or train for own, train in zip(given, known, strict=True)])
            taken += any(given)
            if is_resumed and all(given):
                self._resumed.add(name)
        return bool(taken)

    def _periods(self, times: Mapping[str, Ints]) -> dict[str, PeriodTimetable]:
        return {**self._tightest.periods, **{name: self._events[name].timetable(own) for name, own in times.items()}}

    def _save(self, name: str, folder: Path, times: Ints) -> None:
        save_timetable_checkpoint(folder, self._periods(self._times | {name: times}))

    def _pass(self, label: str, left: Callable[[], float | None], keeps_checkpoints: bool) -> None:
        least, costs = self._tightest, next(iter(self._events.values())).network.fleet.costs
        fleet_costs = {name: float(least.periods[name].fleet_by_type @ costs) for name in self._events}
        waiting = sorted(fleet_costs, key=lambda name: -fleet_costs[name])
        done: dict[str, Ints] = {}
        for place, name in enumerate(waiting):
            network, others, seconds = self._events[name].network, self._periods(done), left()
            del others[name]
            fleet = self._requirements.limited(network.fleet, others, least.cost - least.sets_cost)
            share = network.size / np.sum([self._events[later].network.size for later in waiting[place:]])
            done[name] = self._times[name] = self._searches.search(
                evolve(network, fleet=evolve(fleet, is_peak=fleet_costs[name] >= PEAK * fleet_costs[waiting[0]])),
                self._times[name],
                label,
                seconds and seconds * share,
                period=name,
                is_resumed=name in self._resumed,
                save=partial(self._save, name) if keeps_checkpoints else None,
            )

    def search(self, label: str, seconds: float | None, *, keeps_checkpoints: bool = False) -> Timetable:
        """`seconds` include the time that the timetable's figures will take."""
        stages = self._searches.stages
        began, usable = stages.seconds, before_the_check(seconds, [own.network for own in self._events.values()])
        is_long_day = keeps_checkpoints and len(self._events) > 1 and seconds is not None
        for share in (FIRST_PASS, 1.0) if is_long_day else (1.0,):

            def left(share: float = share) -> float | None:
                return usable and max(began + share * usable - stages.seconds, 0.0)

            self._pass(label, left, keeps_checkpoints)
        return evolve(self._tightest, periods=self._periods(self._times))
