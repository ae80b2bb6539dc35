"""A problem without railways for the engine and the strategies: pack the most value within a weight."""

import math
from itertools import combinations
from random import Random

from attrs import frozen

from railplan.core.engine.phase import Budget, MoveSlot, Named, Phase
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import InvalidEditError, Solution
from railplan.core.engine.search import Search
from railplan.strategies.acceptance.improving import Improving
from railplan.strategies.selection.weighted import Weighted


class Knapsack(Problem):
    """A state is a set of items, and an edit is the set of items to put in or take out."""

    def __init__(self, seed=0, size=12, scale=1):
        rng = Random(seed)
        self.weights = [rng.randint(5, 40) for _ in range(size)]
        self.values = [scale * (weight + rng.randint(1, 20)) for weight in self.weights]
        self.capacity = sum(self.weights) // 2
        self.instance = range(size)

    def apply(self, state, edit):
        if not edit <= set(self.instance):
            raise InvalidEditError(f"the unknown items {sorted(edit)}")
        return state ^ edit if edit else None

    def parts(self, state):
        return state

    def optimum(self):
        return max(
            sum(self.values[item] for item in items)
            for count in range(len(self.instance) + 1)
            for items in combinations(self.instance, count)
            if sum(self.weights[item] for item in items) <= self.capacity
        )


@frozen
class Flip:
    count: int = 1

    def propose(self, state, items, rng):
        return frozenset(rng.sample(items, self.count))


class Worth:
    """Gives up on every candidate below the cutoff, as a scorer may."""

    def prepare(self, search):
        self.problem = search.problem

    def score(self, state, cutoff):
        value = sum(self.problem.values[item] for item in state)
        excess = max(sum(self.problem.weights[item] for item in state) - self.problem.capacity, 0)
        return None if value < (-math.inf if cutoff is None else cutoff) else Solution(state, value, excess / 20)


def phase(**parts):
    """Plugins are given bare, and are named after their key."""
    usual = {"scorer": Worth(), "acceptance": Improving(), "selection": Weighted()}
    usual["moves"] = tuple(MoveSlot(f"flip-{count}", Flip(count)) for count in (1, 2, 3))
    parts = usual | parts
    parts["stops"] = tuple(Named("stop", stop) for stop in parts.get("stops", ()))
    plain = ("name", "share", "moves", "stops")
    return Phase(**{key: part if key in plain else Named(key, part) for key, part in parts.items()})


def run(iterations, problem=None, *, seed=0, start=(), **parts):
    search = Search(problem or Knapsack(), Random(seed))
    search.run(frozenset(start), [phase(**parts)], Budget(iterations))
    return search


class Spy:
    """A stop that calls a function before every iteration. Unlike other plugins, it is shared with its copies."""

    def __init__(self, look):
        self.look, self.seen = look, []

    def __deepcopy__(self, memo):
        return self

    def done(self, search):
        self.seen.append(self.look(search))
        return False
