"""How workers gain from each other."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.sharing.divide import Divide
from railplan.strategies.sharing.recombine import FollowBest, Recombine


@hookimpl
def railplan_sharings() -> Classes:
    return {"divide": Divide, "follow-best": FollowBest, "recombine": Recombine}
