"""The search for a front: one short search after another, each at another rate between outlay and minutes."""

import base64
import pickle
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from attrs import define, evolve, field

from railplan.core.engine.phase import Budget, MoveSlot, Named, Phase
from railplan.core.engine.protocols import Solution
from railplan.core.line_search import Search
from railplan.core.model.plan import Plan
from railplan.experiments.front.archive import Archive
from railplan.experiments.front.blend import Blend, Point
from railplan.experiments.front.checkpoint import save_front_checkpoint
from railplan.moves.fitting import FittingMove
from railplan.running.checkpoints import Checkpoints, portable
from railplan.strategies.selection.adaptive import Adaptive
from railplan.strategies.selection.weighted import Weighted

MOST_PLANS = 1000


class _Pass(NamedTuple):
    """Stages that follow each other between two shares of the budget."""

    stages: int
    begins: float
    finishes: float
    warm: float  # each stage skips this share of the cooling, so that it keeps some of its neighbour's work

    def ends(self) -> list[float]:
        return [self.begins + (self.finishes - self.begins) * (n + 1) / self.stages for n in range(self.stages)]


OUT = _Pass(stages=9, begins=0.0, finishes=0.25, warm=0.35)
BACK = _Pass(stages=12, begins=0.25, finishes=0.6, warm=0.35)
SPREAD = _Pass(stages=30, begins=0.6, finishes=0.9, warm=0.65)  # carries each good plan to the rates around its own
# A stage that gains nothing had too little time to cool down again, so the next skips more of the cooling.
COOLER, COOLEST = 0.15, 0.75
CALIBRATE_EVERY = 1000  # iterations, at most
NEIGHBOURS_OF_A_PLAN = 50  # tried at a time, with the rest of the budget

# Elasticities: the percent of travel time that one percent of outlay is worth, at the two ends of the sweep.
CHEAPEST, QUICKEST = 10.0, 0.005
QUICKEST_WITH_WAITING = 0.03  # there, one more train always saves some time, and the front has no end
LONG_LINES_PAY = 0.02  # the elasticity below which moves may grow their lines as far as those go


@define
class _StagePace:
    """Tells a stage's acceptance and prices how far the stage has come."""

    share: float = 0.0

    def spent(self, search: Search) -> float:
        return self.share

    def done(self, search: Search) -> bool:
        return False


class _Kept(NamedTuple):
    """A copy of an archive's entries, which another thread may send while the search goes on."""

    entries: list[tuple[Point, Solution]]


class Pooling:
    """When workers meet, each takes over the plans that the others have kept."""

    rounds = 12

    def meeting_offer(self, search: Search) -> Solution:
        return Solution(None, 0.0, detail=_Kept(_sweep_of(search).archive.entries()))

    def merge(self, solutions: Sequence[Solution], search: Search) -> None:
        for solution in solutions:
            if isinstance(solution.detail, _Kept):
                for point, item in solution.detail.entries:
                    _sweep_of(search).archive.add(point, item)


def _sweep_of(search: Search) -> "Sweep":
    assert isinstance(search.phase.search.plugin, Sweep)
    return search.phase.search.plugin


def _without_growing(slot: MoveSlot) -> MoveSlot:
    return evolve(slot, plugin=evolve(slot.plugin, grow=0.0)) if isinstance(slot.plugin, FittingMove) else slot


@define
class Sweep:
    """Search from the cheapest plans to the quickest and back, and keep every feasible plan that no other beats.

    Each stage is a search with the plugins of `phase`. It starts from the kept plan that is best at the stage's rate.
    """

    phase: Phase
    known: tuple[Plan, ...] = ()  # those of a checkpoint
    folder: Path | None = None  # for checkpoints
    archive: Archive[Solution] = field(factory=Archive, init=False)
    _checkpoints: Checkpoints = field(init=False, repr=False)
    _whole: Search = field(init=False, repr=False)
    _blend: Blend = field(init=False, repr=False)
    _latest: Solution = field(init=False, repr=False)  # to go on from, while no plan is feasible
    _relative_loss: float = field(default=0.0, init=False)
    _next_calibration: int = field(default=0, init=False)

    def run(self, search: Search) -> None:
        assert isinstance(search.problem.objective.plugin, Blend)
        self._whole, self._blend, self._latest = search, search.problem.objective.plugin, search.best
        # The others' plans reach the first worker when they meet.
        self._checkpoints = Checkpoints(None if search.worker else self.folder, self._save)
        try:
            self._keep(search, search.best)
            for plan in self.known:
                self._keep(search, search.score(search.problem.starting_from(plan, is_resumed=True)))
            self._sweep_out(self._blend.last)
            self._sweep_along(BACK, backwards=True)
            self._sweep_along(SPREAD, backwards=False)
            self._fill_gaps()
        finally:
            # Notes carry only plain data from a worker, and the seatings are arrays that no one else reads.
            search.notes["front"] = base64.b64encode(pickle.dumps(self.archive.entries())).decode()
            self._checkpoints.write_before_finishing()
            search.notes["failure"] = self._checkpoints.failure

    def _save(self, folder: Path, _: Solution) -> None:
        save_front_checkpoint(folder, [portable(own).state for own in self.archive.items], self._whole.problem.instance)

    def _sweep_out(self, first: Point) -> None:
        """Find the extent of the curve, with rates that are relative to the plan at hand."""
        quickest = QUICKEST_WITH_WAITING if self._whole.problem.tactics.frequency_counts else QUICKEST
        for elasticity, end in zip(np.geomspace(CHEAPEST, quickest, OUT.stages).tolist(), OUT.ends(), strict=True):
            near = self.archive.points[self._best_kept()] if self.archive else first
            self._blend.rate = elasticity * near.minutes / (abs(near.outlay) or 1)
            self._stage(end, warm=OUT.warm if self.archive else 0, grow=elasticity < LONG_LINES_PAY)

    def _sweep_along(self, sweep: _Pass, *, backwards: bool) -> None:
        """Aim at each stretch of the known curve in turn, with that stretch's slope as the rate."""
        warm = sweep.warm
        for stage, end in enumerate(sweep.ends()):
            place = (stage + self._whole.rng.random()) / sweep.stages  # each worker aims a little differently
            if len(self.archive) > 1:
                self._blend.rate = self.archive.slope(1 - place if backwards else place)
            if not self._stage(end, warm=warm, grow=False):
                warm = min(warm + COOLER, max(sweep.warm, COOLEST))
            else:
                warm = max(warm - COOLER / 2, sweep.warm)

    def _best_kept(self) -> int:
        values = list(map(self._blend.weigh, self.archive.points))
        return values.index(min(values))

    def _begin(self, *, grow: bool) -> tuple[Search, _StagePace]:
        whole, start = self._whole, self.archive.items[self._best_kept()] if self.archive else self._latest
        moves = self.phase.moves if grow else tuple(map(_without_growing, self.phase.moves))
        phase = evolve(self.phase, moves=moves, sharing=None, stops=(Named("stage", _StagePace()),))
        if isinstance(phase.selection.plugin, Weighted):  # which moves pay changes along the curve
            phase = evolve(phase, selection=Named("adaptive", Adaptive()))
        stage = Search(whole.problem, whole.rng)
        stage.stats, stage.candidates = whole.stats, whole.candidates
        stage.begin(phase, start.state, Budget())
        self._go_to(stage, start)
        pace = stage.phase.stops[0].plugin
        assert isinstance(pace, _StagePace)
        return stage, pace

    def _go_to(self, stage: Search, solution: Solution) -> None:
        """Stand at a solution with the seating that it carries, valued at the present rate."""
        stage.current = solution
        stage.move_to(stage.score(solution.state))

    def _goes_on(self, stage: Search, end: float) -> bool:
        self._whole.candidates = stage.candidates
        self._checkpoints.write_if_due()
        return self._whole.running() and self._whole.progress < end

    def _stage(self, end: float, *, warm: float, grow: bool) -> bool:
        """Search until this share of the budget is spent. Tells whether that improved on the first plan."""
        whole, began = self._whole, self._whole.progress
        if began >= end or whole.must_end:
            return False
        stage, pace = self._begin(grow=grow)
        first = stage.best
        self._share_calibration(stage)
        while self._goes_on(stage, end) and stage.running():
            pace.share = warm + (1 - warm) * (whole.progress - began) / (end - began)
            before = stage.current
            stage.step()
            if stage.current is not before:
                self._offer(stage, stage.current)
        self._latest = stage.best
        self._keep(stage, stage.best)  # which may have been mended, and never been the current one
        return stage.best.beats(first)

    def _share_calibration(self, stage: Search) -> None:
        """Short stages share one measurement of the typical loss, which would otherwise take longer than they do."""
        size = abs(stage.current.value) or 1.0
        if self._whole.iteration < self._next_calibration:
            stage.typical_loss = self._relative_loss * size
        else:
            self._relative_loss = stage.typical_loss / size
            self._next_calibration = self._whole.iteration + CALIBRATE_EVERY

    def _fill_gaps(self) -> None:
        """Try the neighbours of kept plans. That finds plans in hollows of the curve, which no rate favours."""
        if not self.archive or self._whole.must_end:
            return
        stage, _ = self._begin(grow=False)
        while self._goes_on(stage, 1):
            if stage.iteration % NEIGHBOURS_OF_A_PLAN == 0:
                place = int(self.archive.places().searchsorted(stage.rng.random()))
                self._go_to(stage, self.archive.items[min(place, len(self.archive) - 1)])
            if (neighbour := stage.neighbour()) and not neighbour.violation:
                self._add(self._blend.last, neighbour)

    def _offer(self, stage: Search, current: Solution) -> None:
        """Most plans are beaten, which the objective's last measurement tells without scoring them again."""
        last = self._blend.last
        if not current.violation and (self._blend.weigh(last) != -current.value or self.archive.would_take(last)):
            self._keep(stage, current)

    def _keep(self, stage: Search, solution: Solution) -> None:
        if solution is not stage.current:
            self._go_to(stage, solution)
        in_full = stage.score(stage.current.state)
        if not in_full.violation:
            self._add(self._blend.last, in_full)

    def _add(self, point: Point, solution: Solution) -> None:
        from railplan.evaluators.scoring.journeys import DaySeating, Seating

        self.archive.add(point, solution if isinstance(solution.detail, Seating | DaySeating) else portable(solution))
        self._checkpoints.offer(Solution(None, time.monotonic()))  # the latest archive is the best
        if len(self.archive) > 2 * MOST_PLANS:
            self.archive.thin(MOST_PLANS)


def gathered(notes: Iterable[Mapping[str, Any]]) -> Archive[Solution]:
    """The plans of all of a run's workers. The notes must come straight from the run, and never from a file."""
    packed = [own["front"] for own in notes if "front" in own]
    return Archive(entry for text in packed for entry in pickle.loads(base64.b64decode(text)))
