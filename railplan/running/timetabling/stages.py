"""One clock and one display for a run that is made of several searches."""

import time
from collections.abc import Callable

from attrs import evolve

from railplan.core.record import Progress


class Stages:
    """Compiling is not counted. Without a time limit, the display shows how far each search is on its own."""

    def __init__(self, time_limit: float | None, show: Callable[[Progress], None] | None) -> None:
        self.time_limit, self._show = time_limit, show
        self._began = time.monotonic()
        self._compiling_since: float | None = None
        self._earlier = self.candidates = 0
        self._unspent = 1.0

    @property
    def seconds(self) -> float:
        return (self._compiling_since or time.monotonic()) - self._began

    def left(self) -> float | None:
        return None if self.time_limit is None else max(self.time_limit - self.seconds, 0.0)

    def take(self, share: float) -> float | None:
        """The seconds for a share of the run. A stage that overruns or ends early changes all later ones alike."""
        left, unspent = self.left(), max(self._unspent, 2 * share)
        self._unspent = unspent - share
        return left and left * share / unspent

    def next(self, label: str) -> Callable[[Progress], None]:
        """The display of the next search, whose stages all go by the label."""
        self._earlier = self.candidates

        def show(progress: Progress) -> None:
            is_compiling = progress.stage == "compiling"
            if is_compiling and self._compiling_since is None:
                self._compiling_since = time.monotonic()
            elif not is_compiling and self._compiling_since is not None:
                self._began, self._compiling_since = self._began + time.monotonic() - self._compiling_since, None
            self.candidates = self._earlier + progress.candidates
            stage = progress.stage if is_compiling else label
            progress = evolve(progress, stage=stage, seconds=self.seconds, candidates=self.candidates)
            if self.time_limit:
                progress = evolve(progress, fraction=min(self.seconds / self.time_limit, 1.0), seconds_left=self.left())
            if self._show:
                self._show(progress)

        return show
