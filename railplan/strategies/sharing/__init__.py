"""How workers gain from each other."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.sharing.recombine import FollowBest, Recombine
from railplan.strategies.sharing.trade import Trade


@hookimpl
def railplan_sharings() -> Classes:
    return {"trade": Trade, "follow-best": FollowBest, "recombine": Recombine}
