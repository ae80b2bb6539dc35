import pytest

from railplan import Solution
from railplan.core.engine.phase import MoveSlot
from railplan.core.engine.problem import Problem
from railplan.strategies.selection.adaptive import Adaptive
from railplan.strategies.selection.in_turn import InTurn
from railplan.strategies.selection.weighted import Weighted
from tests.knapsack import run


class Counter(Problem):
    """A problem whose state is a number, which is also its value."""

    def apply(self, state, step):
        return frozenset({sum(state) + step})

    def parts(self, state):
        return state

    def score(self, state, cutoff):
        return Solution(state, sum(state))


def draws(selection, iterations, *moves):
    """The moves that were chosen, each given as its step and its weight."""
    chosen = []

    class Step:
        def __init__(self, step):
            self.step = step

        def propose(self, state, instance, rng):
            chosen.append(self.step)
            return self.step

    slots = tuple(MoveSlot(str(step), Step(step), weight) for step, weight in moves)
    run(iterations, Counter(), scorer=Counter(), selection=selection, moves=slots)
    return chosen


def test_in_turn_ignores_the_weights():
    assert draws(InTurn(), 7, (1, 9), (2, 1), (3, 1)) == [1, 2, 3, 1, 2, 3, 1]


@pytest.mark.parametrize("selection", [Weighted(), Adaptive()])
def test_moves_that_are_equally_useless_are_drawn_by_weight(selection):
    chosen = draws(selection, 8000, (-1, 1), (-2, 2), (-3, 5))
    assert [chosen.count(step) / 8000 for step in (-1, -2, -3)] == pytest.approx([1 / 8, 2 / 8, 5 / 8], abs=0.02)


def test_adaptive_favours_the_move_that_gains_and_leaves_the_other_its_floor():
    chosen = draws(Adaptive(floor=0.2, segment=100), 8100, (1, 1), (-1, 1))
    assert chosen[:100].count(-1) > 35
    assert chosen[100:].count(-1) / 8000 == pytest.approx(0.1, abs=0.015)
