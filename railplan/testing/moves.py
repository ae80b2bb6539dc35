"""Contract checks for moves and evaluators."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

from railplan.core.engine.phase import MoveSlot, Named
from railplan.core.engine.proposing import lister, proposer
from railplan.core.engine.protocols import Evaluator, Move, ViewingMove
from railplan.core.engine.search import Search
from railplan.core.model.plan import Edit, Plan
from railplan.testing.bench import MOVES, Bench, Instances, examine, require
from railplan.testing.samples import sample_plans, with_trains_and_passes

DRAWS = 150
EDITS_TO_RANK = 12


def _edits(search: Search, bench: Bench) -> Iterator[Any]:
    plan, prepared = search.current.state, search.moves[0].plugin
    propose, list_all = proposer(prepared, search), lister(prepared, search)
    yield from (propose(plan, bench.instance, search.rng) for _ in range(DRAWS))
    if list_all:
        yield from list_all(plan, bench.instance)


def check_move(move: Move | ViewingMove, instances: Instances = None) -> None:
    """Each edit removes only lines of the plan and adds only valid lines, and some edit changes a plan."""

    def trial(move: Any, bench: Bench) -> list[Plan]:
        results = []
        plans = [bench.first_plan, *sample_plans(bench.instance)]
        for plan in [*plans, with_trains_and_passes(plans[-1], bench.problem)]:
            search = bench.begin(plan, moves=(MoveSlot(bench.name, move),))
            for edit in _edits(search, bench):
                if isinstance(edit, Edit):
                    lazy = any(isinstance(part, Iterator) for part in (*edit, *edit.add))
                    require(not lazy, "returned an Edit that holds an iterator; use tuples or lists")
                if edit is not None and (after := bench.problem.apply(search.current.state, edit)) is not None:
                    results.append(after)
        return results

    examine("move", move, instances, trial, idle="never changed a plan; if it needs certain networks, pass them")


def check_evaluator(evaluator: Evaluator, instances: Instances = None, *, move: Move | None = None) -> None:
    """It gives one number for each edit, also for no edits. They come from `move`, or else from built-in moves."""

    def trial(evaluator: Any, bench: Bench) -> list[float]:
        promises = []
        for plan in [bench.first_plan, *sample_plans(bench.instance)]:
            for slot in MOVES if move is None else (MoveSlot(type(move).__name__, move),):
                ranked = MoveSlot(slot.name, slot.plugin, evaluator=bench.watched(evaluator))
                search = bench.begin(plan, moves=(ranked,))
                prepared: Named[Any] | None = search.moves[0].evaluator
                assert prepared is not None
                propose = proposer(search.moves[0].plugin, search)
                drawn = (propose(search.current.state, bench.instance, search.rng) for _ in range(EDITS_TO_RANK))
                for edits in ([edit for edit in drawn if edit is not None], []):
                    given = edits.copy()
                    numbers = list(prepared.plugin.promise(given, search))
                    require(given == edits, "changed the list of edits")
                    require(len(numbers) == len(edits), f"gave {len(numbers)} numbers for {len(edits)} edits")
                    for number in numbers:
                        require(isinstance(number, Real) and not math.isnan(number), f"gave {number!r}, not a number")
                    promises += numbers
        return promises

    examine("evaluator", evaluator, instances, trial, idle="had no edit to rank")
