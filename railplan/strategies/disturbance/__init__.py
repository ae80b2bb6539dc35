"""Disturbances."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.disturbance.remove_or_insert import RemoveOrInsert
from railplan.strategies.disturbance.restart import RestartFromBest
from railplan.strategies.disturbance.ruin import RuinAndRecreate


@hookimpl
def railplan_disturbances() -> Classes:
    return {
        "remove-or-insert": RemoveOrInsert,
        "ruin-and-recreate": RuinAndRecreate,
        "restart-from-best": RestartFromBest,
    }
