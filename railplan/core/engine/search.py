"""A local search over any problem, assembled from plugins."""

import math
import time
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from random import Random
from typing import Any

from railplan.core.engine.blame import blame, blamed
from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.phase import Budget, MoveSlot, Phase
from railplan.core.engine.protocols import Solution, Verdict
from railplan.core.engine.ranking import RankedMove
from railplan.core.engine.repair import Repair
from railplan.core.engine.shortlist import Shortlist
from railplan.core.errors import RailplanError

WATCH_SECONDS = 0.1
CALIBRATION_DRAWS = 300


class Search:
    """One worker's search. Plugins read its public attributes and change none of them."""

    current: Solution
    best: Solution
    start: Solution
    phase: Phase

    def __init__(
        self,
        problem: Any,
        rng: Random,
        *,
        watch: Callable[["Search"], None] | None = None,
        exchange: Callable[[Solution], Sequence[Solution]] | None = None,
    ) -> None:
        """`watch` is called ten times a second. `exchange` trades a solution for those of all workers."""
        self.problem, self.rng = problem, rng
        self.iteration = 0  # in this phase; one move's turn
        self._earlier_iterations = 0
        self.progress = 0.0  # the share of this phase's budget that is spent
        self.best_iteration = 0  # of this phase's last new best
        self.candidates = 0  # scored, in all phases
        self.stats: dict[str, MoveStats] = {}
        self.stopped_by = "budget"
        self.shortlist = Shortlist()
        self._watch, self._exchange = watch, exchange
        self._interrupted, self._next_watch = False, 0.0
        self._phase_started = time.monotonic()
        self._repair = Repair()

    @property
    def moves(self) -> tuple[MoveSlot, ...]:
        return self.phase.moves

    @property
    def seconds(self) -> float:
        """Since this phase began."""
        return time.monotonic() - self._phase_started

    @property
    def iterations_in_all(self) -> int:
        return self._earlier_iterations + self.iteration

    @property
    def must_end(self) -> bool:
        """Whether time is up or the user has interrupted; for plugins that take long over one call."""
        now = time.monotonic()
        if self._watch and now >= self._next_watch:
            self._next_watch = now + WATCH_SECONDS
            self._watch(self)
        return self._interrupted or (self._budget.deadline is not None and now >= self._budget.deadline)

    @property
    def size(self) -> int:
        """The number of parts in the current state, for defaults that scale."""
        return max(len(self.problem.parts(self.current.state)), 1)

    @cached_property
    def typical_loss(self) -> float:
        """What a mildly bad move costs: the lower quartile of the losses among moves drawn when first asked for."""
        losses = []
        for slot in self.rng.choices(self.moves, [slot.weight for slot in self.moves], k=CALIBRATION_DRAWS):
            if self.must_end:
                break
            with blame("move", slot.name):
                edit = slot.plugin.propose(self.current.state, self.problem.instance, self.rng)
                state = None if edit is None else self.problem.apply(self.current.state, edit)
            candidate = None if state is None else self.score(state)
            if candidate and candidate.violation <= self.current.violation and candidate.value < self.current.value:
                losses.append(self.current.value - candidate.value)
        return sorted(losses)[len(losses) // 4] if losses else abs(self.current.value) * 1e-3 or 1.0

    def score(self, state: Any) -> Solution:
        """Score any state in full, with this phase's scorer."""
        self.candidates += 1
        with blame("scorer", self.phase.scorer.name):
            solution = self.phase.scorer.plugin.score(state, None)
            if solution is None:
                raise ValueError("it gave no score, though there was no cutoff")
        return solution

    def interrupt(self) -> None:
        """End the search after this iteration. Safe from a signal handler or another thread."""
        self._interrupted = True

    def run(self, state: Any, phases: Sequence[Phase], budget: Budget) -> Solution:
        """Run the phases in turn. What one leaves of its budget goes to the later ones."""
        for index, phase in enumerate(phases):
            self.begin(phase, state, budget.part(phase.share / sum(later.share for later in phases[index:])))
            self._loop()
            if self._interrupted:
                self.stopped_by = "interrupt"
                break
            state = self.best.state
            if budget.iterations is not None:
                budget = Budget(max(budget.iterations - self.iteration, 0), budget.deadline)
        return self.best

    def begin(self, phase: Phase, state: Any, budget: Budget) -> None:
        """Set up a phase at this state, with fresh copies of its plugins."""
        first = not hasattr(self, "phase")
        self.phase, self._budget = deepcopy(phase), budget
        self._earlier_iterations += self.iteration
        self.iteration, self.progress, self.best_iteration, self.stopped_by = 0, 0.0, 0, "budget"
        self._phase_started = time.monotonic()
        self.__dict__.pop("typical_loss", None)
        phase = self.phase
        self._prepare("scorer", phase.scorer)
        self.current = self.score(state)
        if first:
            self.start = self.current
        # A scorer that draws at random may not find again what an earlier phase found.
        if first or not self.best.beats(self.current):
            self.best = self.current
        for slot in phase.moves:
            self.stats.setdefault(slot.name, MoveStats())
            self._prepare("move", slot)
            self._prepare("evaluator", slot.evaluator)
        for kind in ("acceptance", "selection", "disturbance", "sharing"):
            self._prepare(kind, getattr(phase, kind))
        for stop in phase.stops:
            self._prepare("stop", stop)

    def _prepare(self, kind: str, named: Any) -> None:
        if named is not None and hasattr(named.plugin, "prepare"):
            with blame(kind, named.name):
                named.plugin.prepare(self)

    def _move_to(self, solution: Solution) -> None:
        self.current = solution
        if solution.beats(self.best):
            self.best, self.best_iteration = solution, self.iteration

    def _loop(self) -> None:
        phase, budget, started = self.phase, self._budget, self._phase_started
        choose, update = phase.selection.plugin.choose, getattr(phase.selection.plugin, "update", None)
        turns = [
            (
                slot,
                slot.plugin if slot.evaluator is None else RankedMove(slot, slot.evaluator, self),
                self.stats[slot.name],
            )
            for slot in phase.moves
        ]
        self._cutoff = getattr(phase.acceptance.plugin, "cutoff", lambda _: -math.inf)
        meetings, paces = 0, phase.paces
        rounds = phase.sharing.plugin.rounds if phase.sharing and self._exchange else 0
        active: Any
        while not self._interrupted:
            now = time.monotonic()
            self.progress = budget.spent(self.iteration, started, now)
            if self.progress >= 1:
                return
            for spent in paces:
                self.progress = min(max(self.progress, spent(self)), 1.0)
            if self._watch and now >= self._next_watch:
                self._next_watch = now + WATCH_SECONDS
                self._watch(self)
            if meetings < rounds and self.progress * (rounds + 1) >= meetings + 1:
                meetings += 1
                self._meet()
            try:
                kind = "stop"
                for active in phase.stops:
                    if active.plugin.done(self):
                        self.stopped_by = active.name
                        return
                kind, active = "selection", phase.selection
                index = choose(self)
                verdict = self._turn(*turns[index])
                self.iteration += 1
                if update:
                    update(index, verdict, self)
                kind, active = "disturbance", phase.disturbance
                if active and (disturbed := active.plugin.disturb(self)) is not None:
                    self._move_to(disturbed)
            except RailplanError:
                raise
            except Exception as error:
                raise blamed(kind, active.name, error) from error

    def _turn(self, slot: MoveSlot, move: Any, stats: MoveStats) -> Verdict:
        """Propose, score and judge one candidate. A `with blame` for each step would slow this hot path."""
        phase, current = self.phase, self.current
        active: Any
        try:
            kind, active = "move", slot
            edit = move.propose(current.state, self.problem.instance, self.rng)
            state = None if edit is None else self.problem.apply(current.state, edit)
            if state is None:
                return Verdict.NO_CANDIDATE
            stats.tried += 1
            self.candidates += 1
            kind, active = "acceptance", phase.acceptance
            cutoff = None if current.violation else self._cutoff(self)
            kind, active = "scorer", phase.scorer
            candidate = active.plugin.score(state, cutoff)
            if candidate is None or (candidate.violation and not current.violation):
                return Verdict.REJECTED
            if candidate.value > self.shortlist.bar and not candidate.violation:
                self.shortlist.add(candidate, self.problem.parts(state))
            kind, active = "acceptance", phase.acceptance
            repairing = current.violation > 0
            answer = (
                self._repair.accept(candidate, current, self.rng)
                if repairing
                else active.plugin.accept(candidate, self)
            )
        except RailplanError:
            raise
        except Exception as error:
            raise blamed(kind, active.name, error) from error
        if isinstance(answer, Solution) or answer:
            self.current = answer if isinstance(answer, Solution) else candidate
            stats.accepted += 1
        elif not candidate.beats(self.best):
            return Verdict.REJECTED
        if not candidate.beats(current):
            return Verdict.ACCEPTED
        stats.improved += 1
        stats.gain += 0.0 if repairing else candidate.value - current.value
        if not candidate.beats(self.best):
            return Verdict.IMPROVED
        stats.new_best += 1
        self.best, self.best_iteration = candidate, self.iteration
        return Verdict.NEW_BEST

    def _meet(self) -> None:
        assert self._exchange is not None and self.phase.sharing is not None
        solutions = self._exchange(self.current)
        with blame("sharing", self.phase.sharing.name):
            if (merged := self.phase.sharing.plugin.merge(solutions, self)) is not None:
                self._move_to(merged)
