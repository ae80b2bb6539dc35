"""How far a phase has come, and whether it must end."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from railplan.core.engine.phase import Budget

if TYPE_CHECKING:
    from railplan.core.engine.search import Search

WATCH_SECONDS = 0.1


class Clock:
    """Keeps a search's `progress` and `stopped_by` up to date, and lets the caller watch."""

    def __init__(self, search: Search, watch: Callable[[Search], None] | None) -> None:
        self._search, self._watch, self._meter = search, watch, search.problem.meter
        self.is_interrupted = self.has_ended = False
        self.started, self._next_watch = time.monotonic(), 0.0

    def start(self, budget: Budget) -> None:
        """For a new phase."""
        phase = self._search.phase
        self._budget, self._paces = budget, phase.paces
        self._stops = [(stop.plugin.done, self._meter.account("stop", stop.name)) for stop in phase.stops]
        self.started, self.has_ended, self._ticked_at = time.monotonic(), False, -1

    def _now(self) -> float:
        now = time.monotonic()
        if now >= self._next_watch and self._watch and self._search.has_begun:
            self._next_watch = now + WATCH_SECONDS
            with self._meter.calling("display", "progress"):
                self._watch(self._search)
        return now

    def is_out_of_time(self) -> bool:
        now, deadline = self._now(), self._budget.deadline
        return self.is_interrupted or (deadline is not None and now >= deadline)

    def tick(self) -> bool:
        """Whether any of the budget is left. Two ticks without an iteration between them count as one iteration."""
        search = self._search
        if self.has_ended or self.is_interrupted:
            return self._end(search.stopped_by)
        if search.iteration == self._ticked_at:
            search.iteration += 1
        self._ticked_at, now = search.iteration, self._now()
        self._meter.sample((now - self.started) / (search.iteration + 1))
        search.progress = self._budget.spent(search.iteration, self.started, now)
        if search.progress >= 1:
            return self._end("budget")
        for spent in self._paces:
            search.progress = min(max(search.progress, spent(search)), 1.0)
        return True

    def stops_allow(self) -> bool:
        for done, account in self._stops:
            self._meter.enter(account)
            if done(self._search):
                return self._end(account.name)
        return True

    def _end(self, cause: str) -> bool:
        self.has_ended, self._search.stopped_by = True, cause
        return False
