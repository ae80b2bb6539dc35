"""Makes a path fit the rules on single lines, so that fewer of a move's turns are wasted."""

from random import Random

from railplan.core.model.plan import Stops
from railplan.core.problem import LineProblem
from railplan.moves.tools import between, pick

FRUITLESS_STEPS = 8


class PathRules:
    def __init__(self, problem: LineProblem) -> None:
        limits = problem.limits
        self._neighbours, self._violation = problem.instance.neighbours, problem.path_violation
        self._terminals, self._turns, self._most = limits.terminals, limits.forbidden_turns, limits.max_stations

    def fitted(self, path: Stops, grow: bool, rng: Random) -> Stops:
        if len(path) > self._most:
            first = between(0, len(path) - self._most, rng)
            path = path[first : first + self._most]
        elif grow:
            path = self._grown(path, rng)
        if self._terminals is not None:
            path = self._ended_at_terminal(path[::-1], self._terminals, rng)[::-1]
            path = self._ended_at_terminal(path, self._terminals, rng)
        return self._mended(path, rng)

    def _longer(self, path: Stops, rng: Random) -> Stops:
        """The path with one station more, unless it can go no further."""
        free = [station for station in self._neighbours[path[-1]] if station not in path]
        if self._turns:
            free = [station for station in free if (*path[-2:], station) not in self._turns]
        return (*path, pick(free, rng)) if free else path

    def _grown(self, path: Stops, rng: Random) -> Stops:
        """Continue a path at random, at one end and then at the other."""
        path = path[::-1] if rng.random() < 0.5 else path
        for _ in range(2):
            while len(path) < self._most and len(longer := self._longer(path, rng)) > len(path):
                path = longer
            path = path[::-1]
        return path

    def _ended_at_terminal(self, path: Stops, terminals: frozenset[int], rng: Random) -> Stops:
        """Cut the path back to its last terminal, or lead it on to the next."""
        if path[-1] in terminals:
            return path
        end = next((place for place in range(len(path) - 2, 0, -1) if path[place] in terminals), None)
        if end is not None and rng.random() < 0.5:
            return path[: end + 1]
        while path[-1] not in terminals and len(longer := self._longer(path, rng)) > len(path):
            path = longer
        return path if path[-1] in terminals or end is None else path[: end + 1]

    def _mended(self, path: Stops, rng: Random) -> Stops:
        """Move the ends of a path at random, never further from the rules, until it meets them or nothing helps."""
        left, fruitless = self._violation(path), 0
        while left and fruitless < FRUITLESS_STEPS:
            path, fruitless = path[::-1] if rng.random() < 0.5 else path, fruitless + 1
            changed = path[:-1] if len(path) > 2 and rng.random() < 0.5 else self._longer(path, rng)
            if (after := self._violation(changed)) < left:
                fruitless = 0
            if after <= left:
                path, left = changed, after
        return path
