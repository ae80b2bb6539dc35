"""The contract check for moves of a timetable search."""

from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np
from attrs import evolve

from railplan.core.engine.phase import Budget, MoveSlot
from railplan.core.engine.proposing import proposer
from railplan.core.engine.protocols import Move, ViewingMove
from railplan.core.engine.search import Search
from railplan.plugins.config import load_config
from railplan.plugins.presets import FOR_TIMETABLES
from railplan.running.given_lines import seated
from railplan.testing.bench import Bench, Instances, examine, require
from railplan.testing.moves import DRAWS

EXAMPLES = ("regional", "regional-day")


def _searches(move: Any, bench: Bench) -> Iterator[Search]:
    """For each period, one that stands at a random timetable of today's lines, or else of some that serve everyone."""
    from railplan.running.timetabling.rounding import regular
    from railplan.timetable.model.events import Events
    from railplan.timetable.model.timetable import railways_of
    from railplan.timetable.search.problem import TimetableProblem

    config = load_config(FOR_TIMETABLES)
    phase = evolve(config.phases[0], moves=(MoveSlot(bench.name, move),))
    plan = regular(seated(bench.instance.baseline or bench.first_plan, bench.problem, None), bench.problem).plan
    for railway in railways_of(bench.instance, plan).values():
        if railway.plan.lines:
            search = Search(TimetableProblem(Events(railway).network), Random(0))
            search.begin(phase, config.start.plugin.build(search.problem, search.rng), Budget(DRAWS))
            yield search


def check_timetable_move(move: Move | ViewingMove, instances: Instances = None) -> None:
    """It leaves the times alone, and proposes some `Shift`, only of events that exist. It uses the regional lines."""

    def trial(move: Any, bench: Bench) -> list[tuple[list[int], int, float | None]]:
        shifts = []
        for search in _searches(move, bench):
            propose, network = proposer(search.moves[0].plugin, search), search.problem.instance
            times, before = search.current.state, search.current.state[:]
            for _ in range(DRAWS):
                edit = propose(times, network, search.rng)
                require(times == before, "changed the times, which are only for reading")
                if edit is not None:
                    events, by, keep = search.problem.apply(times, edit).shift
                    require(np.all((events >= 0) & (events < network.size)), "shifted an event that does not exist")
                    shifts += [(events.tolist(), by, keep)] if events.size else []
        return shifts

    examine("move", move, EXAMPLES if instances is None else instances, trial, idle="never shifted an event")
