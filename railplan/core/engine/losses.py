"""The scale of a problem's losses, from which acceptances take their temperatures and thresholds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railplan.core.engine.proposing import proposer

if TYPE_CHECKING:
    from railplan.core.engine.search import Search

DRAWS = 300


def typical_loss(search: Search) -> float:
    """A low quantile of the losses among moves that are drawn from the current solution."""
    problem, current, losses = search.problem, search.net(search.current), []
    moves = [(slot.name, proposer(slot.plugin, search)) for slot in search.moves]
    for name, propose in search.rng.choices(moves, [slot.weight for slot in search.moves], k=DRAWS):
        if search.must_end:
            break
        with problem.meter.calling("move", name):
            edit = propose(current.state, problem.instance, search.rng)
            state = None if edit is None else problem.apply(current.state, edit)
        if state is not None:
            after = search.net(search.score(state))
            if after.violation <= current.violation and current.value - after.value > search.noise:
                losses.append(current.value - after.value)
    mild = sorted(losses)[int(len(losses) * search.mild_share)] if losses else abs(current.value) * 1e-3 or 1.0
    return max(mild, search.least_typical_loss)
