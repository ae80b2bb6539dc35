"""A search that only scores."""

from random import Random

from railplan.core.engine.phase import Budget, Named, Phase
from railplan.core.engine.protocols import Scorer
from railplan.core.line_search import Search
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.selection.in_turn import InTurn


def standing_at(plan: Plan, problem: LineProblem, scorer: Named[Scorer], rng: Random) -> Search:
    """With a fresh copy of the scorer, and none of the plugins that steer."""
    acceptance, selection = Named("improving", Improving()), Named("in-turn", InTurn())
    search = Search(problem, rng)
    search.begin(Phase(moves=(), scorer=scorer, acceptance=acceptance, selection=selection), plan, Budget(0))
    return search
