"""A first plan whose trains match the load of each link."""

from collections.abc import Callable, Iterator
from random import Random
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Flags, Floats
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import lengths_of
from railplan.core.model.plan import Line, Plan, Stops
from railplan.core.model.train_mix import ANY_NUMBER, cheapest_trains
from railplan.core.problem import LineProblem
from railplan.core.rules import Limits
from railplan.moves.path_rules import PathRules
from railplan.strategies.start.stranded import direct_paths_for_stranded

if TYPE_CHECKING:
    from railplan.strategies.start.train_paths import Trees


ROUND_UP = 0.8  # a link gets one more train for a load of a fifth of one


def _link_loads(instance: Instance) -> Floats:
    """The passengers in the busier direction of each link, if everyone takes a quickest path."""
    size = instance.size
    flow = np.zeros(size * size)
    here, destination = np.nonzero(instance.demand)
    passengers = instance.demand[here, destination]
    while len(here):
        following = instance.quickest.next_stop[here, destination]
        flow += np.bincount(here * size + following, passengers, size * size)
        travelling = following != destination
        here, destination, passengers = following[travelling], destination[travelling], passengers[travelling]
    return np.array([max(flow[link.a * size + link.b], flow[link.b * size + link.a]) for link in instance.links])


def _barred(instance: Instance, limits: Limits) -> Flags:
    """As [origin, station], the last steps of quickest paths that the rules do not allow."""
    before, barred = instance.quickest.next_stop.T, np.zeros((instance.size, instance.size), bool)
    for a, b, c in limits.forbidden_turns:
        barred[:, c] |= (before[:, c] == b) & (before[:, b] == a) & (np.arange(instance.size) != b)
    if limits.max_stations < instance.size:
        origins = np.arange(instance.size)[:, None]
        here = np.broadcast_to(origins.T, barred.shape)
        for _ in range(limits.max_stations - 1):
            here = np.where(here == origins, here, before[origins, here])
        barred |= here != origins
    return barred


def _trees(instance: Instance, limits: Limits) -> "Trees":
    from railplan.strategies.start.train_paths import Trees

    link = np.zeros((instance.size, instance.size), np.int64)
    for ends, index in instance.link_between.items():
        link[ends] = index
    terminal = np.array([limits.terminals is None or n in limits.terminals for n in range(instance.size)])
    order = np.argsort(instance.quickest.distance, axis=1, kind="stable")
    return Trees(order, instance.quickest.next_stop.T.copy(), link, _barred(instance, limits), terminal)


def _paths(problem: LineProblem, lacking: Floats, *, one_train_each: bool) -> Iterator[Stops]:
    """Takes the trains of each path off `lacking`: one, or as many as all its links lack."""
    from railplan.strategies.start.train_paths import next_path

    instance, trees = problem.instance, _trees(problem.instance, problem.limits)
    demand = instance.demand + instance.demand.T
    weight, trains = demand.copy(), np.zeros_like(demand)
    bounds, scratch = np.where(trees.terminal, np.inf, 0.0), np.zeros(instance.size)
    while len(path := instance.quickest.path(*next_path(trees, weight, lacking, bounds, scratch))) > 1:
        links, pairs = instance.links_along(path), np.ix_(path, path)
        lacking[links] -= 1 if one_train_each else lacking[links].min()
        trains[pairs] += 1
        weight[pairs] = demand[pairs] / (1 + trains[pairs]) if one_train_each else 0
        yield path


def _thinnest_line(problem: LineProblem) -> float:
    """The fewest seats that a line of the first service may offer, and at least those of a large train."""
    parameters = problem.instance.parameters
    lengths = lengths_of(parameters).values()
    fewest = sum(min(parameters.services[0].frequencies_in(minutes) or [1]) for minutes in lengths)
    return max(fewest * min(kind.seats for kind in parameters.trains), problem.most_seats)


def _wants_few_lines(problem: LineProblem) -> bool:
    instance, limits = problem.instance, problem.limits
    return (
        not problem.needs_trains
        or problem.tactics.frequency_counts
        or bool(
            instance.parameters.line_cost
            or instance.periods
            or next(iter(instance.services.values())).service.frequencies
        )
        or limits.max_lines < ANY_NUMBER
        or limits.min_trains > 1
    )


@frozen
class FillLinks:
    """Give each link the trains that its load on quickest paths needs, in lines that serve many passengers directly."""

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing

        with announcing(announce):
            next(_paths(problem, np.zeros(len(problem.instance.links)), one_train_each=True), None)

    def build(self, problem: LineProblem, rng: Random) -> Plan:
        instance, limits, few_lines = problem.instance, problem.limits, _wants_few_lines(problem)
        loads = _link_loads(instance) / problem.most_seats
        layer = _thinnest_line(problem) / problem.most_seats  # finer steps would give many lines that run too often
        layers = np.maximum(np.floor(loads / layer + ROUND_UP), loads > 0)
        lacking = np.clip(np.ceil(layers * layer), limits.link_min, limits.link_max)
        paths = [*(pattern[0] for pattern in limits.fixed), *limits.wanted]
        given = len(paths)
        for path in _paths(problem, lacking, one_train_each=not few_lines):
            if len(paths) >= limits.max_lines:
                break
            paths.append(path)
        rules, served = PathRules(problem), {link for path in paths for link in instance.links_along(path)}
        for index, link in enumerate(instance.links):
            if loads[index] and limits.link_max[index] and index not in served:
                paths.append(rules.fitted((link.a, link.b), False, rng))
                served.update(instance.links_along(paths[-1]))
        lines = [self._line(path, None if few_lines else problem.most_seats, instance) for path in paths[given:]]
        for path in direct_paths_for_stranded(instance, paths, limits.max_lines - len(paths)):
            lines.append(self._line(rules.fitted(path, False, rng), None if few_lines else 0, instance))
        return problem.editor.merged(lines or map(Line, paths))

    @staticmethod
    def _line(path: Stops, load: float | None, instance: Instance) -> Line:
        line = Line(path, service=instance.service_for(path))
        return line if load is None else Line(path, cheapest_trains(instance, line, load), service=line.service)
