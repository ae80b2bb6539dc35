"""One iteration: a move is chosen, and its edit is scored and judged."""

from __future__ import annotations

import math
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from railplan.core.engine.move_stats import MoveStats
from railplan.core.engine.proposing import RankedMove, proposer
from railplan.core.engine.protocols import HasCutoff, InvalidEditError, Learns, Solution, Verdict
from railplan.core.engine.repair import Repair

if TYPE_CHECKING:
    from railplan.core.engine.search import Search

MOST_DRAWS = 20  # in one iteration, for a loop with `adjusts`, until there is a candidate


def _checked(answer: object) -> bool | Solution:
    if isinstance(answer, (bool, Solution)):
        return answer
    if isinstance(answer, np.bool_ | Integral) and answer in (0, 1):
        return bool(answer)
    raise InvalidEditError(f"{answer!r}, which is not True, False or a Solution")


class Turns:
    """It finds out once what a phase's plugins can do, so that an iteration only calls plain functions."""

    def __init__(self, search: Search, net_search: Search) -> None:
        """`net_search` is the search as the acceptance sees it."""
        phase, meter = search.phase, search.problem.meter
        selection, acceptance = phase.selection.plugin, phase.acceptance.plugin
        self._search, self._net_search, self._problem, self._enter = search, net_search, search.problem, meter.enter
        self._choose, self._score, self._accept = selection.choose, phase.scorer.plugin.score, acceptance.accept
        self._update = selection.update if isinstance(selection, Learns) else None
        self._cutoff = acceptance.cutoff if isinstance(acceptance, HasCutoff) else lambda _: -math.inf
        self._selection = meter.account("selection", phase.selection.name)
        self._scorer = meter.account("scorer", phase.scorer.name)
        self._acceptance = meter.account("acceptance", phase.acceptance.name)
        self._disturbance = phase.disturbance and meter.account("disturbance", phase.disturbance.name)
        self._repair, self._edit = Repair(), None
        self._moves = [
            (
                RankedMove(slot, slot.evaluator, search).propose if slot.evaluator else proposer(slot.plugin, search),
                meter.account("move", slot.name),
                search.stats.setdefault(slot.name, MoveStats()),
            )
            for slot in phase.moves
        ]

    def step(self) -> Verdict:
        search = self._search
        index, state, stats = self._draw()
        verdict = Verdict.NO_CANDIDATE if state is None else self._judge(state, stats)
        self._finish(index, verdict)
        if self._disturbance and (disturbance := search.phase.disturbance):
            self._enter(self._disturbance)
            if (disturbed := disturbance.plugin.disturb(search)) is not None:
                search.move_to(disturbed)
        return verdict

    def neighbour(self) -> Solution | None:
        search = self._search
        index, state, stats = self._draw()
        candidate, verdict = None, Verdict.NO_CANDIDATE
        if state is not None:
            candidate, verdict = search.score(state), Verdict.REJECTED
            search.shortlist.offer(candidate)
            if candidate.beats(search.current):
                stats.accepted += 1
                verdict = self._count_gain(candidate, candidate, search.current, stats)
        self._finish(index, verdict)
        return candidate

    def _draw(self) -> tuple[int, Any | None, MoveStats]:
        """The next move, the state that it leads to if it has one, and its statistics."""
        search, state = self._search, self._search.current.state
        for _ in range(MOST_DRAWS):
            self._enter(self._selection)
            index = self._choose(search)
            propose, account, stats = self._moves[index]
            self._enter(account)
            edit = self._edit = propose(state, self._problem.instance, search.rng)
            after = None if edit is None else self._problem.apply(state, edit)
            if search.adjusts is None or (after is not None and (after := search.adjusts(after)) is not None):
                stats.tried += after is not None
                return index, after, stats
        return index, None, stats

    def _judge(self, state: Any, stats: MoveStats) -> Verdict:
        search, before = self._search, self._net_search.current
        search.candidates += 1
        self._enter(self._acceptance)
        cutoff = None if before.violation else self._cutoff(self._net_search)
        self._enter(self._scorer)
        if (candidate := self._score(state, cutoff)) is None:
            return Verdict.REJECTED
        after = search.net(candidate)
        if after.violation and not before.violation:
            return Verdict.REJECTED
        search.shortlist.offer(candidate)
        self._enter(self._acceptance, 0)
        if before.violation:
            answer: bool | Solution = self._repair.accept(after, before, search.rng)
        else:
            answer = _checked(self._accept(after, self._net_search))
        stats.accepted += bool(answer)
        if answer is True or answer is after:
            search.current = candidate
            search.accepted.append(self._edit)
        elif answer:  # another solution, from whose value a charge may have been taken
            search.move_to(search.score(answer.state) if search.tariff else answer)
        if candidate.beats(search.best) or (answer and after.beats(before)):
            return self._count_gain(candidate, after, before, stats)
        return Verdict.ACCEPTED if answer else Verdict.REJECTED

    def _count_gain(self, candidate: Solution, after: Solution, before: Solution, stats: MoveStats) -> Verdict:
        """`after` and `before` are the candidate and the solution that it came from, net of charges."""
        search = self._search
        stats.improved += 1
        if not before.violation:
            stats.gain += max(after.value - before.value, 0.0)
        if not candidate.beats(search.best):
            return Verdict.IMPROVED
        stats.new_best += 1
        search.best, search.best_iteration = candidate, search.iteration
        return Verdict.NEW_BEST

    def _finish(self, index: int, verdict: Verdict) -> None:
        self._search.iteration += 1
        if self._update:
            self._enter(self._selection, 0)
            self._update(index, verdict, self._search)
