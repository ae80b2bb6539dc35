"""A local search over any problem, assembled from plugins."""

import math
import time
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from numbers import Integral
from random import Random
from typing import Any, Generic

import numpy as np
from attrs import evolve
from typing_extensions import TypeVar

from railplan.core.engine.blame import blame, blamed
from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.phase import Budget, MoveSlot, Named, Phase
from railplan.core.engine.proposing import Propose, RankedMove, proposer
from railplan.core.engine.protocols import (
    HasCutoff,
    InvalidEditError,
    KnowsItsUse,
    Learns,
    Mends,
    Prepares,
    Problem,
    Solution,
    Verdict,
)
from railplan.core.engine.repair import Repair
from railplan.core.engine.shortlist import Shortlist
from railplan.core.engine.tariff import Tariff
from railplan.core.errors import RailplanError

WATCH_SECONDS = 0.1
CALIBRATION_DRAWS = 300
PRICING_EVERY = 100  # iterations
BETWEEN_MENDINGS = 4  # the fewest iterations for each part of the state, since mending a large one takes long
LEAST_FOR_A_PART, MOST_CYCLES = 1000, 8  # iterations in a cycle, and cycles in a phase
MENDINGS = 10  # in a phase with prices, so that there is a good feasible solution whenever it is stopped

ProblemT = TypeVar("ProblemT", bound=Problem, default=Any)


def _yes_or_no(answer: object) -> bool:
    if isinstance(answer, np.bool_ | Integral) and answer in (0, 1):
        return bool(answer)
    raise InvalidEditError(f"{answer!r}, which is not True, False or a Solution")


class Search(Generic[ProblemT]):
    """One worker's search. Plugins read its public attributes, and change none of them but `notes`.

    The plugin that owns the loop drives it with `running`, `step`, `neighbour`, `score` and `move_to`.
    """

    current: Solution
    best: Solution
    start: Solution
    phase: Phase

    def __init__(
        self,
        problem: ProblemT,
        rng: Random,
        *,
        watch: Callable[["Search[ProblemT]"], None] | None = None,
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
        self.notes: dict[str, Any] = {}  # whatever plugins want to hand back with the result
        self.has_begun = False  # whether there is a `current`, a `best` and a `start` yet
        self.tariff: Tariff | None = None  # the prices in force, in a phase with a pricing
        self._viewed: Solution | None = None
        self._view: Any = None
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
        if self._watch and self.has_begun and now >= self._next_watch:
            self._next_watch = now + WATCH_SECONDS
            self._watch(self)
        return self._interrupted or (self._budget.deadline is not None and now >= self._budget.deadline)

    @property
    def size(self) -> int:
        """The number of parts in the current state, for defaults that scale."""
        return max(len(self.problem.parts(self.current.state)), 1)

    @property
    def view(self) -> Any:
        """The problem's view of the current solution. It is the same object until that changes."""
        if self._viewed is not self.current:
            self._viewed, self._view = self.current, self.problem.view(self.current, self.phase.scorer)
        return self._view

    @property
    def cycles(self) -> int:
        """With prices, a phase with far more time than its state needs runs its schedules several times over."""
        return max(self._cycles, 1)

    @property
    def cycle_progress(self) -> float:
        return self.progress * self._cycles % 1 if self._cycles > 1 else self.progress

    @property
    def mild_share(self) -> float:
        """The share of losses that are below the typical one."""
        return self.problem.mild_share if self.phase.pricing else 0.25

    @property
    def noise(self) -> float:
        """A loss below this is a rounding error."""
        return 1e-11 * abs(self.current.value)

    @cached_property
    def least_typical_loss(self) -> float:
        """A low quantile is at the mercy of a few moves that change next to nothing, so the problem sets a floor."""
        return self.problem.small_loss(self.current.state) if self.phase.pricing else 0.0

    @cached_property
    def typical_loss(self) -> float:
        """What a mildly bad move costs: a low quantile of the losses among moves drawn when first asked for."""
        losses = []
        moves = [(slot.name, proposer(slot.plugin, self)) for slot in self.moves]
        for name, propose in self.rng.choices(moves, [slot.weight for slot in self.moves], k=CALIBRATION_DRAWS):
            if self.must_end:
                break
            with blame("move", name):
                edit = propose(self.current.state, self.problem.instance, self.rng)
                state = None if edit is None else self.problem.apply(self.current.state, edit)
            candidate = None if state is None else self.score(state)
            if candidate is not None:
                before, after = self.net(self.current), self.net(candidate)
                if after.violation <= before.violation and before.value - after.value > self.noise:
                    losses.append(before.value - after.value)
        mild = sorted(losses)[int(len(losses) * self.mild_share)] if losses else abs(self.current.value) * 1e-3 or 1.0
        return max(mild, self.least_typical_loss)

    def net(self, solution: Solution) -> Solution:
        """With prices in force, the solution as a feasible one that is worth less by what its broken rules cost."""
        return self.tariff.net(solution) if self.tariff else solution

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
            with blame("search", phase.search.name):
                self.phase.search.plugin.run(self)
            self._mend()
            if not self._ended:
                self.stopped_by = phase.search.name
            if self._interrupted:
                self.stopped_by = "interrupt"
                break
            state = self.best.state
            if budget.iterations is not None:
                budget = Budget(max(budget.iterations - self.iteration, 0), budget.deadline)
        return self.best

    def begin(self, phase: Phase, state: Any, budget: Budget) -> None:
        """Set up a phase at this state, with fresh copies of its plugins."""
        scorer_before = self.phase.scorer.name if self.has_begun else None
        self.phase, self._budget = deepcopy(phase), budget
        self._earlier_iterations += self.iteration
        self.iteration, self.progress, self.best_iteration, self.stopped_by = 0, 0.0, 0, "budget"
        self._phase_started = time.monotonic()
        for name in ("typical_loss", "least_typical_loss"):
            self.__dict__.pop(name, None)
        self._ended, self._asked_at, self._meetings, self._mendings = False, -1, 0, 0
        self.tariff, self._next_pricing, self._mended_at, self._cycles = None, 0, 0, 0
        self._prepare("scorer", self.phase.scorer)
        if self.has_begun and state is self.best.state and self.phase.scorer.name == scorer_before:
            self.current = self.best  # its detail may hold more than the state does
        self.current = self.score(state)
        if not self.has_begun:
            self.best, self.has_begun = self.current, True
            self._mend()
            self.start = self.best
        # A scorer that draws at random may not find again what an earlier phase found.
        if not self.best.beats(self.current):
            self.best = self.current
        self.phase = evolve(self.phase, moves=tuple(filter(self._is_of_use, self.moves)) or self.moves)
        for slot in self.moves:
            self.stats.setdefault(slot.name, MoveStats())
        for kind, named in list(self.phase.plugins())[1:]:
            self._prepare(kind, named)
        self._resolve_powers()
        self._set_prices()

    def _is_of_use(self, slot: MoveSlot) -> bool:
        with blame("move", slot.name):
            return not isinstance(slot.plugin, KnowsItsUse) or slot.plugin.is_of_use(self)

    def _set_prices(self) -> None:
        self._next_pricing = self.iteration + PRICING_EVERY
        if pricing := self.phase.pricing:
            with blame("pricing", pricing.name):
                prices = pricing.plugin.prices(self)
            self.tariff = None if prices is None else Tariff(prices)

    def _mend(self) -> None:
        """Offer the current solution, made feasible, as the best. Go on from it if that costs less than the charges."""
        scorer = self.phase.scorer
        if self.phase.pricing and self.current.violation and isinstance(scorer.plugin, Mends):
            with blame("scorer", scorer.name):
                mended = scorer.plugin.mend(self)
            if mended is not None and self.tariff and self.net(mended).beats(self.net(self.current)):
                self.move_to(mended)
            elif mended is not None and mended.beats(self.best):
                self.best, self.best_iteration = mended, self.iteration

    def _prepare(self, kind: str, named: Named[Any] | MoveSlot) -> None:
        if isinstance(named.plugin, Prepares):
            with blame(kind, named.name):
                named.plugin.prepare(self)

    def _resolve_powers(self) -> None:
        """Find out once what the plugins can do, so that an iteration only calls plain functions."""
        phase = self.phase
        selection, acceptance = phase.selection.plugin, phase.acceptance.plugin
        self._choose, self._accept = selection.choose, acceptance.accept
        self._update = selection.update if isinstance(selection, Learns) else None
        self._cutoff = acceptance.cutoff if isinstance(acceptance, HasCutoff) else lambda _: -math.inf
        self._paces = phase.paces
        self._rounds = phase.sharing.plugin.rounds if phase.sharing and self._exchange else 0
        self._turns = [(slot, self._proposer(slot), self.stats[slot.name]) for slot in phase.moves]

    def _proposer(self, slot: MoveSlot) -> Propose:
        if slot.evaluator is None:
            return proposer(slot.plugin, self)
        return RankedMove(slot, slot.evaluator, self).propose

    def running(self) -> bool:
        """Whether the phase goes on. It also updates `progress`, reports to the user and holds the workers' meetings.

        A meeting may change `current`. A pass of a loop that neither steps nor draws a neighbour counts as one
        iteration, so that every loop comes to the end of its budget.
        """
        if self._ended or self._interrupted:
            return self._end(self.stopped_by)
        if self.iteration == self._asked_at:
            self.iteration += 1
        self._asked_at = self.iteration
        now = time.monotonic()
        self.progress = self._budget.spent(self.iteration, self._phase_started, now)
        if self.progress >= 1:
            return self._end("budget")
        for spent in self._paces:
            self.progress = min(max(self.progress, spent(self)), 1.0)
        if self._watch and now >= self._next_watch:
            self._next_watch = now + WATCH_SECONDS
            self._watch(self)
        if self.iteration >= self._next_pricing:
            if self.phase.pricing and not self._cycles and self.progress > 0.03:
                needed = self.size * max(LEAST_FOR_A_PART, 60 * self.size**2)
                self._cycles = min(max(int(self.iteration / self.progress / needed), 1), MOST_CYCLES)
            self._set_prices()
            is_due = self.progress * MENDINGS >= self._mendings + 1
            if is_due and self.iteration >= self._mended_at + BETWEEN_MENDINGS * self.size:
                self._mendings, self._mended_at = int(self.progress * MENDINGS), self.iteration
                self._mend()
        if self._meetings < self._rounds and self.progress * (self._rounds + 1) >= self._meetings + 1:
            self._meetings += 1
            self._meet()
        for stop in self.phase.stops:
            try:
                if stop.plugin.done(self):
                    return self._end(stop.name)
            except RailplanError:
                raise
            except Exception as error:
                raise blamed("stop", stop.name, error) from error
        return True

    def _end(self, cause: str) -> bool:
        self._ended, self.stopped_by = True, cause
        return False

    def move_to(self, solution: Solution) -> None:
        """Make a solution the current one, and the best if it beats that."""
        self.current = solution
        if solution.beats(self.best):
            self.best, self.best_iteration = solution, self.iteration

    def step(self) -> Verdict:
        """One iteration of local search: choose a move, score its edit, and ask acceptance and disturbance."""
        active: Any
        try:
            kind, active = "selection", self.phase.selection
            index = self._choose(self)
            verdict = self._turn(*self._turns[index])
            self.iteration += 1
            if self._update:
                self._update(index, verdict, self)
            kind, active = "disturbance", self.phase.disturbance
            if active and (disturbed := active.plugin.disturb(self)) is not None:
                self.move_to(disturbed)
        except RailplanError:
            raise
        except Exception as error:
            raise blamed(kind, active.name, error) from error
        return verdict

    def neighbour(self) -> Solution | None:
        """One iteration that leaves `current` alone: its scored neighbour by the next move, or None if that has none.

        The neighbour may be infeasible. It becomes `best` if it beats that.
        """
        with blame("selection", self.phase.selection.name):
            index = self._choose(self)
            slot, propose, stats = self._turns[index]
        with blame("move", slot.name):
            edit = propose(self.current.state, self.problem.instance, self.rng)
            state = None if edit is None else self.problem.apply(self.current.state, edit)
        candidate, verdict = None, Verdict.NO_CANDIDATE
        if state is not None:
            stats.tried += 1
            candidate, verdict = self.score(state), Verdict.REJECTED
            if candidate.value > self.shortlist.bar and not candidate.violation:
                self.shortlist.add(candidate, self.problem.parts(candidate.state))
            if candidate.beats(self.current):
                stats.accepted += 1
                verdict = self._count_gain(candidate, candidate, self.current, stats)
        self.iteration += 1
        if self._update:
            with blame("selection", self.phase.selection.name):
                self._update(index, verdict, self)
        return candidate

    def _turn(self, slot: MoveSlot, propose: Propose, stats: MoveStats) -> Verdict:
        """Propose, score and judge one candidate. A `with blame` for each step would slow this hot path."""
        phase, current, tariff = self.phase, self.current, self.tariff
        active: Any
        try:
            kind, active = "move", slot
            edit = propose(current.state, self.problem.instance, self.rng)
            state = None if edit is None else self.problem.apply(current.state, edit)
            if state is None:
                return Verdict.NO_CANDIDATE
            stats.tried += 1
            self.candidates += 1
            kind, active = "acceptance", phase.acceptance
            before = self.current = tariff.net_current(current) if tariff else current
            cutoff = None if before.violation else self._cutoff(self)
            kind, active = "scorer", phase.scorer
            candidate = active.plugin.score(state, cutoff)
            if candidate is None:
                return Verdict.REJECTED
            after = tariff.net(candidate) if tariff else candidate
            if after.violation and not before.violation:
                return Verdict.REJECTED
            if candidate.value > self.shortlist.bar and not candidate.violation:
                self.shortlist.add(candidate, self.problem.parts(candidate.state))
            kind, active = "acceptance", phase.acceptance
            answer = self._repair.accept(after, before, self.rng) if before.violation else self._accept(after, self)
            if not isinstance(answer, (bool, Solution)):
                answer = _yes_or_no(answer)
        except RailplanError:
            raise
        except Exception as error:
            raise blamed(kind, active.name, error) from error
        finally:
            self.current = current
        if answer:
            stats.accepted += 1
            if answer is True or answer is after:
                self.current = candidate
            else:  # another solution, from whose value a charge may have been taken
                self.move_to(self.score(answer.state) if tariff else answer)
        if candidate.beats(self.best):
            return self._count_gain(candidate, after, before, stats)
        if not answer:
            return Verdict.REJECTED
        return self._count_gain(candidate, after, before, stats) if after.beats(before) else Verdict.ACCEPTED

    def _count_gain(self, candidate: Solution, after: Solution, before: Solution, stats: MoveStats) -> Verdict:
        """`after` and `before` are the candidate and the solution that it came from, net of charges."""
        stats.improved += 1
        if not before.violation:
            stats.gain += max(after.value - before.value, 0.0)
        if not candidate.beats(self.best):
            return Verdict.IMPROVED
        stats.new_best += 1
        self.best, self.best_iteration = candidate, self.iteration
        return Verdict.NEW_BEST

    def _meet(self) -> None:
        assert self._exchange is not None and self.phase.sharing is not None
        if self.current.detail is None:  # another worker may need what only a full score carries
            self.current = self.score(self.current.state)
        solutions = self._exchange(self.current)
        with blame("sharing", self.phase.sharing.name):
            if (merged := self.phase.sharing.plugin.merge(solutions, self)) is not None:
                self.move_to(merged)
