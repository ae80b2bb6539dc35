"""Using a config's scorers outside a search."""

from collections.abc import Callable
from random import Random
from typing import Any

from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Named
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.line_protocols import Assigns, Compiles
from railplan.core.model.plan import Plan, canonical
from railplan.core.problem import LineProblem
from railplan.plugins.config import Config
from railplan.running.given_lines import balanced
from railplan.strategies.standing import standing_at


def compile_scorers(config: Config, problem: Any, announce: Callable[[], None] = lambda: None) -> None:
    """Have the scorers and the start load its compiled code. One that has to compile it first calls `announce`."""
    scorers: list[tuple[str, Named[object]]] = [("scorer", phase.scorer) for phase in config.phases]
    for kind, named in [*scorers, ("start", config.start)]:
        if isinstance(named.plugin, Compiles):
            with blame(kind, named.name):
                named.plugin.compile(problem, announce)


def as_scored(plan: Plan, problem: LineProblem, config: Config) -> Assignment:
    """The trains and routes that the config's scorer gives these lines, which keep their order, direction and ids.

    Where the scorer cannot tell, or would not keep the lines as they are, and on a day, they are those of `balanced`.
    """
    turned = Plan(evolve(line, stops=canonical(line.stops), id=None) for line in plan.lines)
    can_tell = isinstance(config.phases[-1].scorer.plugin, Assigns) and not problem.instance.periods
    if not can_tell or len(set(turned.lines)) < len(turned.lines):
        return balanced(plan, problem)
    search = standing_at(turned, problem, config.phases[-1].scorer, Random(f"{config.seed}/given"))
    if [line.stops for line in search.current.state.lines] != [line.stops for line in turned.lines]:
        return balanced(plan, problem)
    scored: Assignment = search.view.assignment
    sized = Plan(evolve(given, trains=line.trains) for given, line in zip(plan.lines, scored.plan.lines, strict=True))
    return assign(ServiceNetwork(problem.instance, sized), scored.routes)
