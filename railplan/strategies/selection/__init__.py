"""Move selection."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.selection.adaptive import Adaptive
from railplan.strategies.selection.in_turn import InTurn
from railplan.strategies.selection.weighted import Weighted


@hookimpl
def railplan_selections() -> Classes:
    return {"in-turn": InTurn, "weighted": Weighted, "adaptive": Adaptive}
