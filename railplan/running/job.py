"""One worker's share of a run, the same in the main process and in the others."""

import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from random import Random
from typing import Any, NamedTuple

from railplan.core.engine.meter import PluginTime
from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.phase import Budget
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.errors import PluginError, RailplanError
from railplan.plugins.config import Config
from railplan.running.checkpoints import portable
from railplan.running.notes import plain

Meeting = tuple[int, int]
"""The index of a phase, and of a round in it."""


class Status(NamedTuple):
    """Where a worker stands. `current` and `best` are only values and violations."""

    phase: int
    iteration: int  # over all phases
    candidates: int
    current: Solution
    best: Solution
    moves: dict[str, MoveStats]
    plugins: list[PluginTime]
    best_plan: Solution | None = None  # now and then, for a checkpoint


class Ending(NamedTuple):
    """How a worker ended. It has no solution if it failed before it scored one."""

    best: Solution | None
    status: Status | None
    stopped_by: str
    error: RailplanError | None = None
    notes: Mapping[str, Any] = {}
    alternatives: Sequence[Solution] = ()


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A search remembers many lines, and Python would spend a twentieth of its time looking for cycles among them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100 * thresholds[0], *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


class Job:
    def __init__(
        self,
        index: int,
        workers: int,
        config: Config,
        problem: Problem,
        report: Callable[[Status], None],
        meet: Callable[[Meeting, Solution | None], Sequence[Solution | None]] | None,
    ) -> None:
        self._config, self._meet, self._rounds = config, meet, Counter[int]()
        self._sent: Solution | None = None
        self._next_sending = 0.0
        self.search = Search(
            problem,
            Random(f"{config.seed}/{index}"),
            watch=lambda _: report(self._status()),
            exchange=self._exchange if meet else None,
            worker=index,
            workers=workers,
        )

    def _phase(self) -> int:
        return [phase.name for phase in self._config.phases].index(self.search.phase.name)

    def _status(self) -> Status:
        search = self.search
        current, best = (Solution(None, known.value, known.violation) for known in (search.current, search.best))
        moves = {name: copy(stats) for name, stats in search.stats.items()}
        plugins = [copy(account) for account in search.problem.meter.accounts.values() if account.calls]
        counts = self._phase(), search.iterations_in_all, search.candidates
        return Status(*counts, current, best, moves, plugins, self._news())

    def _news(self) -> Solution | None:
        """The best solution if it is new, and at most once a second, since a large plan takes a while to send."""
        if self.search.best is self._sent or time.monotonic() < self._next_sending:
            return None
        self._sent, self._next_sending = self.search.best, time.monotonic() + 1
        return portable(self._sent)

    def _exchange(self, solution: Solution | None) -> Sequence[Solution | None]:
        assert self._meet is not None
        self._rounds[phase := self._phase()] += 1
        return self._meet((phase, self._rounds[phase]), solution)

    def run(self, start: Any, budget: Budget) -> Ending:
        search, failure = self.search, None
        try:
            with _collecting_seldom():
                search.run(start, self._config.phases, budget)
        except RailplanError as error:
            failure = error
        except SystemExit as error:
            failure = PluginError(f"A plugin called exit({error}).")
        if not search.has_begun:
            return Ending(None, None, "error", failure)
        stopped_by = "error" if failure else search.stopped_by
        return Ending(search.best, self._status(), stopped_by, failure, plain(search.notes), search.alternatives)
