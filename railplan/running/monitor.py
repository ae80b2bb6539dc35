"""Sums up the workers, for a display and for the record."""

import time
from collections.abc import Callable, Sequence

from attrs import astuple

from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.protocols import Solution
from railplan.core.record import Progress, TracePoint
from railplan.plugins.config import Config
from railplan.running.job import Status

MOST_TRACE_POINTS = 1000


class Monitor:
    def __init__(
        self, config: Config, statuses: Sequence[Status | None], show: Callable[[Progress], None] | None
    ) -> None:
        self._config, self._statuses, self._show = config, statuses, show
        self._sign = 1 if config.objective.plugin.maximise else -1
        self._spacing = 0.0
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

    def value(self, *solutions: Solution) -> float | None:
        """The best feasible one's value, in the objective's own sign."""
        values = [solution.value for solution in solutions if not solution.violation]
        return self._sign * max(values) if values else None

    def _point(self) -> TracePoint:
        current, best = (self.value(*(getattr(status, key) for status in self._known)) for key in ("current", "best"))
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

    def stage(self, name: str) -> None:
        if self._show is None:
            return
        point, fraction, left = self._point(), 0.0, None
        if self._config.iterations and self._known:
            fraction = min(status.iteration for status in self._known) / self._config.iterations
        if self.time_limit:
            fraction = max(fraction, point.seconds / self.time_limit)
        if fraction := min(fraction, 1.0):
            left = point.seconds * (1 - fraction) / fraction
        self._show(
            Progress(
                stage=name,
                objective=self._config.objective.name,
                fraction=fraction,
                seconds_left=left,
                workers=len(self._statuses),
                moves=self.moves,
                **point._asdict(),
            )
        )
