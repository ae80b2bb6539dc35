"""Sums up the workers, for a display and for the record."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from attrs import astuple

from railplan.core.engine.clock import WATCH_SECONDS
from railplan.core.engine.meter import PluginTime
from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.protocols import Solution
from railplan.core.record import Progress, RunRecord, TracePoint
from railplan.plugins.config import Config
from railplan.running.job import Status
from railplan.running.speed_advice import speed_advice

MOST_TRACE_POINTS = 1000


def best_value(sign: int, *solutions: Solution) -> float | None:
    """The best feasible one's value, in the objective's own sign."""
    values = [solution.value for solution in solutions if not solution.violation]
    return sign * max(values) if values else None


class Monitor:
    def __init__(
        self,
        config: Config,
        statuses: Sequence[Status | None],
        show: Callable[[Progress], None] | None,
        stop: Callable[[], None],
        objective: tuple[str, int],
    ) -> None:
        """If `show` raises, the run is asked to `stop`, and the exception is kept as the `failure`.

        `objective` is a name, and the sign that turns a solution's value into it.
        """
        self._config, self._statuses, self._show = config, statuses, show
        self._objective, self._sign = objective
        self._stop, self._spacing = stop, 0.0
        self._stage, self._shown_at, self._thread = "starting", 0.0, threading.current_thread()
        self.failure: Exception | None = None
        self.workers = len(statuses)
        self.began = time.monotonic()
        self.time_limit: float | None = None
        self.trace: list[TracePoint] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def _known(self) -> list[Status]:
        return [status for status in self._statuses if status]

    @property
    def candidates(self) -> int:
        return sum(status.candidates for status in self._known)

    @property
    def moves(self) -> dict[str, MoveStats]:
        rows: dict[str, list[tuple[int, ...]]] = {}
        for status in self._known:
            for name, stats in status.moves.items():
                rows.setdefault(name, []).append(astuple(stats))
        return {name: MoveStats(*map(sum, zip(*counts, strict=True))) for name, counts in rows.items()}

    @property
    def plugins(self) -> tuple[PluginTime, ...]:
        """Summed over the workers, the slowest first."""
        totals: dict[tuple[str, str], PluginTime] = {}
        for known in (account for status in self._known for account in status.plugins):
            total = totals.setdefault((known.kind, known.name), PluginTime(known.kind, known.name))
            total.calls, total.seconds = total.calls + known.calls, total.seconds + known.seconds
        return tuple(sorted(totals.values(), key=lambda total: -total.seconds))

    def _point(self) -> TracePoint:
        current = best_value(self._sign, *(status.current for status in self._known))
        best = best_value(self._sign, *(status.best for status in self._known))
        return TracePoint(self.seconds, self.candidates, current, best)

    def searching(self, *, last: bool = False) -> None:
        if not (known := self._known):
            return
        point = self._point()
        if last or not self.trace or point.seconds >= self.trace[-1].seconds + self._spacing:
            if len(self.trace) >= MOST_TRACE_POINTS:
                self.trace, self._spacing = self.trace[::2], point.seconds * 2 / MOST_TRACE_POINTS
            self.trace.append(point)
        self.stage(self._config.phases[min(status.phase for status in known)].name)

    def record(self, **rest: Any) -> RunRecord:
        """Of the run until now. The caller gives what only it knows."""
        config, plugins = self._config, self.plugins
        return RunRecord(
            variant=config.name,
            config=config.table,
            seed=config.seed,
            workers=self.workers,
            iterations=config.iterations,
            time_limit=self.time_limit,
            seconds=self.seconds,
            candidates=self.candidates,
            trace=tuple(self.trace),
            moves=self.moves,
            plugins=plugins,
            speed_advice=speed_advice(plugins, config.phases),
            **rest,
        )

    def show_again(self) -> None:
        """Show the same stage with the time that has passed. Only the run's own thread shows anything."""
        if time.monotonic() >= self._shown_at + WATCH_SECONDS and threading.current_thread() is self._thread:
            self.stage(self._stage)

    def stage(self, name: str) -> None:
        self._stage, self._shown_at = name, time.monotonic()
        if self._show is None or self.failure:
            return
        point, fraction, left = self._point(), 0.0, None
        if self._config.iterations and self._known:
            fraction = min(status.iteration for status in self._known) / self._config.iterations
        if self.time_limit:
            fraction = max(fraction, point.seconds / self.time_limit)
        if fraction := min(fraction, 1.0):
            left = point.seconds * (1 - fraction) / fraction
        progress = Progress(
            stage=name,
            objective=self._objective,
            fraction=fraction,
            seconds_left=left,
            workers=self.workers,
            moves=self.moves,
            **point._asdict(),
        )
        try:
            self._show(progress)
        except Exception as error:
            self.failure = error
            self._stop()
