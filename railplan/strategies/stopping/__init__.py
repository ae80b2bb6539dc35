"""Stopping criteria."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.stopping.limits import IterationLimit, TimeLimit
from railplan.strategies.stopping.no_improvement import NoImprovement
from railplan.strategies.stopping.target import Target


@hookimpl
def railplan_stops() -> Classes:
    return {"time": TimeLimit, "iterations": IterationLimit, "no-improvement": NoImprovement, "target": Target}
