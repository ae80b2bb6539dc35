"""The loops that a phase can run."""

from railplan.core.engine.phase import DEFAULT_LOOP
from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.attempts import Attempts


@hookimpl
def railplan_searches() -> Classes:
    return {DEFAULT_LOOP.name: type(DEFAULT_LOOP.plugin), "attempts": Attempts}
