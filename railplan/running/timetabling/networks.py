"""Searches networks of events, one after another, with one team and one record."""

import time
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Budget
from railplan.core.engine.protocols import InvalidEditError
from railplan.core.errors import RailplanError
from railplan.core.model.arrays import Ints
from railplan.core.model.plan import Plan
from railplan.core.record import RunRecord, TracePoint
from railplan.plugins.config import Config
from railplan.running.checkpoints import Checkpoints
from railplan.running.job import Status
from railplan.running.monitor import Monitor
from railplan.running.searching import compile_for, outcome_of
from railplan.running.team import Task, Team
from railplan.running.timetabling.stages import Stages
from railplan.timetable.model.network import Network, smallest_network
from railplan.timetable.search.problem import TimetableProblem, as_state

EVENTS_A_SECOND, SHORTEST_SECONDS, LONGEST_SECONDS = 40, 3, 600  # of a run without a limit
CHECK_SECONDS = 6e-8  # what the confirmation with igraph takes for each activity and destination, roughly


def usual_seconds(events: int) -> float:
    return float(round(min(max(events / EVENTS_A_SECOND, SHORTEST_SECONDS), LONGEST_SECONDS)))


def time_limit_for(config: Config, events: int) -> float | None:
    has_a_budget = config.iterations is not None or all(phase.paces for phase in config.phases)
    return usual_seconds(events) if config.time_limit is None and not has_a_budget else config.time_limit


def before_the_check(seconds: float | None, networks: Sequence[Network]) -> float | None:
    """The part of these seconds that is for searching."""
    work = sum(len(own.activities.kind) * len(np.unique(own.demand.destination)) for own in networks)
    return seconds and max(seconds - CHECK_SECONDS * work, seconds / 4)


def _problem(network: Network, is_resumed: bool, _: Config) -> TimetableProblem:
    return TimetableProblem(network, is_resumed=is_resumed)


def _task(config: Config, network: Network, is_resumed: bool) -> Task:
    recipe = partial(_problem, network, is_resumed)
    return Task(config, recipe(config), recipe)


class NetworkSearches:
    """A plugin that fails ends the searches, and is then the `error`. Later ones give back their start."""

    def __init__(self, config: Config, team: Team, stages: Stages, folder: Path | None) -> None:
        self.config, self.team, self.stages, self._folder = config, team, stages, folder
        self.error: RailplanError | None = None
        self.notices: list[str] = []
        self._statuses: list[Status] = []
        self._trace: list[TracePoint] = []
        self._count, self._seconds, self._stopped_by = 0, 0.0, "budget"

    def _monitor(self, label: str, objective: str) -> Monitor:
        self.team.forget()
        return Monitor(self.config, self.team.statuses, self.stages.next(label), self.team.stop, (objective, -1))

    def warm_up(self) -> None:
        """Load the compiled code before the time is shared out, or a short first search would get none of its own."""
        monitor = self._monitor("starting", "loss")
        compile_for(self.team, _task(self.config, smallest_network(), False), monitor)
        monitor.stage("starting")

    def first_times(self, network: Network) -> Ints:
        start, problem = self.config.start, TimetableProblem(network)
        with blame("start", start.name):
            times = np.asarray(deepcopy(start.plugin).build(problem, Random(f"{self.config.seed}/start")))
            if times.shape != (network.size,) or times.dtype.kind not in "iu":
                raise InvalidEditError("something other than a whole time for each event")
        return times.astype(np.int64) % network.cycle

    def search(
        self,
        network: Network,
        start: Ints,
        label: str,
        seconds: float | None,
        *,
        period: str = "",
        is_resumed: bool = False,
        save: Callable[[Path, Ints], object] | None = None,
    ) -> Ints:
        """The best times that are found, which are no worse than the start. `save` writes a checkpoint."""
        team, config = self.team, self.config
        if self._count:  # or every search would draw the same numbers
            config = evolve(config, seed=Random(f"{config.seed}/{self._count}").getrandbits(48))
        task, self._count = _task(config, network, is_resumed), self._count + 1
        label, objective = (f"{label}, {period}", f"loss in {period}") if period else (label, "loss")
        monitor = self._monitor(label, objective)
        if team.stopping:
            return start
        monitor.stage(label)
        checkpoints = Checkpoints(
            save and self._folder, lambda folder, best: save and save(folder, np.asarray(best.state))
        )

        def watch() -> None:
            monitor.searching()
            for best in filter(None, team.bests):
                checkpoints.offer(best)
            checkpoints.write_if_due()

        began = time.monotonic()
        budget = Budget(config.iterations, None if seconds is None else monitor.began + seconds)
        _, endings = team.run(task, as_state(start), budget, watch)
        monitor.searching(last=True)
        if monitor.failure:
            raise monitor.failure
        best, self._stopped_by, self.error = outcome_of(endings)
        self._statuses += filter(None, team.statuses)
        self._trace, self._seconds = monitor.trace, self._seconds + time.monotonic() - began
        if checkpoints.failure and checkpoints.failure not in self.notices:
            self.notices.append(checkpoints.failure)
        return np.array(best.state, np.int64)

    def record(self) -> RunRecord:
        """Of all searches. The trace is the last one's."""
        total = Monitor(self.config, self._statuses, None, self.team.stop, ("loss", -1))
        total.workers, total.trace, total.time_limit = len(self.team.statuses), self._trace, self.stages.time_limit
        record = total.record(
            search_seconds=self._seconds,
            stopped_by="error" if self.error else "interrupt" if self.team.stopping else self._stopped_by,
            start=Plan(()),
            start_value=None,
            search_value=None,
            notices=tuple(self.notices),
        )
        return evolve(record, seconds=self.stages.seconds)
