"""What all contract checks share: a small search to try a plugin in."""

import inspect
import math
import pickle
import random
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from os import PathLike
from typing import Any, Self

import cloudpickle
import numpy as np

import railplan
from railplan.core.day.problem import problem_for
from railplan.core.engine.blame import blamed
from railplan.core.engine.phase import Budget, MoveSlot, Named, Phase
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.errors import RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, canonical
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.moves.ends import Extend, Reduce
from railplan.moves.whole_lines import Insert
from railplan.plugins.kinds import lacks
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.selection.weighted import Weighted
from railplan.strategies.start.greedy_cover import GreedyCover
from railplan.testing.samples import sample_instances

Instances = Iterable[Instance | str | PathLike[str]] | None
"""Networks, or what `railplan.load` reads them from."""
MOVES = (MoveSlot("reduce", Reduce()), MoveSlot("extend", Extend()), MoveSlot("insert", Insert()))


class ContractError(AssertionError):
    """A plugin does not keep its contract."""


class _BreachError(RailplanError):
    """Passes through the engine untouched, and gets the plugin's name in `examine`."""


def require(condition: object, breach: str) -> None:
    if not condition:
        raise _BreachError(breach)


class Memo:
    """The kernel, asked once about each plan, so that a plan has one value. It gives up on cutoffs if `skips`."""

    def __init__(self) -> None:
        self.skips = True
        self._kernel, self._known = KernelScorer(), dict[Plan, Solution | None]()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def prepare(self, search: Search) -> None:
        self._kernel.prepare(search)

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        if plan not in self._known:
            self._known[plan] = self._kernel.score(plan, None)
        found = self._known[plan]
        return None if found and self.skips and cutoff is not None and found.value < cutoff else found

    def assign(self, solution: Solution) -> Assignment:
        return self._kernel.assign(solution)


class Watched:
    """Stands in for a plugin. Each observer sees the answers and arguments of the method that it is named for."""

    def __init__(self, plugin: Any, observers: Mapping[str, Callable[..., None]]) -> None:
        self._plugin, self._observers = plugin, observers
        # From Python 3.12, protocols do not see what only `__getattr__` gives.
        for name in dir(plugin):
            if not name.startswith("_") and inspect.isfunction(inspect.getattr_static(plugin, name, None)):
                self.__getattr__(name)

    def __deepcopy__(self, memo: object) -> "Watched":
        return Watched(deepcopy(self._plugin), self._observers)

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._plugin, name)
        if not callable(method):
            return method

        def watched(*arguments: Any) -> Any:
            search = arguments[-1] if arguments and isinstance(arguments[-1], Search) else None
            before = search and (search.current, search.best, search.iteration, search.progress)
            answer = method(*arguments)
            after = search and (search.current, search.best, search.iteration, search.progress)
            require(before == after, f"changed the search's attributes in `{name}`, which are only for reading")
            if name in self._observers:
                self._observers[name](answer, *arguments)
            return answer

        setattr(self, name, watched)
        return watched


class Bench:
    """One instance, with a fresh search for each trial."""

    def __init__(self, instance: Instance, name: str) -> None:
        self.instance, self.name, self.problem, self.scorer = instance, name, problem_for(instance), Memo()
        self.first_plan = GreedyCover().build(self.problem, random.Random(0))

    def phase(self, **parts: Any) -> Phase:
        usual: dict[str, Any] = {
            "moves": MOVES,
            "scorer": Named("kernel", self.scorer),
            "acceptance": Named("improving", Improving()),
            "selection": Named("weighted", Weighted()),
        }
        return Phase(**usual | parts)

    def watched(self, plugin: Any, **observers: Callable[..., None]) -> Named[Any]:
        return Named(self.name, Watched(plugin, observers))

    def begin(self, plan: Plan, **parts: Any) -> Search:
        """A search that stands at this plan, with its plugins prepared."""
        search = Search(self.problem, random.Random(0))
        search.begin(self.phase(**parts), plan, Budget(1000))
        return search

    def run(self, iterations: int, **parts: Any) -> Search:
        search = Search(self.problem, random.Random(0))
        search.run(self.first_plan, [self.phase(**parts)], Budget(iterations))
        return search

    def require_plan(self, plan: Any) -> None:
        require(isinstance(plan, Plan) and plan.lines, f"gave {plan!r}, which is not a Plan with lines")
        for line in plan.lines:
            fault = self.instance.path_fault(line.stops)
            require(not fault, f"gave the invalid line {line.stops}: {fault}")
            require(line.stops == canonical(line.stops), "gave a line in reverse; build plans with `Plan.of`")
        require(len(self.problem.parts(plan)) == len(plan.lines), "gave a line twice; build plans with `Plan.of`")

    def require_solution(self, solution: Any) -> None:
        require(isinstance(solution, Solution), f"returned {solution!r}, which is neither a Solution nor None")
        self.require_plan(solution.state)
        true = self.scorer.score(solution.state, None)
        require(
            true and math.isclose(true.value, solution.value) and true.violation == solution.violation,
            "returned a Solution whose value is not that of its plan; get it from `search.score(plan)`",
        )


def _global_randomness() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def examine(
    kind: str, plugin: Any, instances: Instances, trial: Callable[[Any, Bench], list[Any]], *, idle: str | None = None
) -> None:
    """Run a trial twice on each instance. It returns what the plugin did; `idle` is the breach if that is nothing."""
    if isinstance(plugin, type):
        raise ContractError(f"Pass an object, not a class: {plugin.__name__}().")
    if instances is None or isinstance(instances, Instance | str | PathLike):
        instances = sample_instances() if instances is None else [instances]
    networks = [given if isinstance(given, Instance) else railplan.load(given) for given in instances]
    name, where, did_something = type(plugin).__name__, "", False
    try:
        require(not (fault := lacks(kind, plugin)), f"is no {kind}: {fault}")
        try:
            shipped = pickle.loads(cloudpickle.dumps(deepcopy(Named(name, plugin)))).plugin
        except Exception as error:
            raise _BreachError(f"cannot be sent to a worker ({error}); create such things in `prepare`") from error
        for instance in networks:
            where = f" On the network {instance.name!r}."
            bench, before = Bench(instance, name), _global_randomness()
            first = trial(deepcopy(plugin), bench)
            require(before == _global_randomness(), "draws from a global generator; use the `rng` that it is given")
            require(first == trial(deepcopy(shipped), bench), "acted differently in two runs with the same seed")
            did_something |= bool(first)
        where = ""
        require(did_something or not idle, idle or "")
    except _BreachError as breach:
        raise ContractError(f"The {kind} {name!r} {breach}.{where}") from breach.__cause__
    except Exception as error:
        raise ContractError(
            f"{error if isinstance(error, RailplanError) else blamed(kind, name, error)}{where}"
        ) from error
