"""The view that a move gets as its fourth argument."""

from random import Random

from railplan import Edit, Search
from railplan.core.engine.phase import Budget, MoveSlot
from railplan.core.problem import LineProblem
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.testing import check_move
from tests.knapsack import phase
from tests.networks import network, plan_of

INSTANCE = network({"AB": 60, "BC": 60}, {"AB": 100, "AC": 900})
PLAN = plan_of(INSTANCE, "AB", "BC")


class Counting(KernelScorer):
    assigned = 0

    def assign(self, solution):
        self.assigned += 1
        return super().assign(solution)


class RunThrough:
    def propose(self, plan, instance, rng, view):
        for _, first, second, _ in view.transfers:
            for a in (first.stops, first.stops[::-1]):
                for b in (second.stops, second.stops[::-1]):
                    if a[-1] == b[0] and not instance.path_fault(a + b[1:]):
                        return Edit([first, second], [a + b[1:]])
        return None


def searched(move, iterations):
    search = Search(LineProblem(INSTANCE), Random(0))
    search.run(PLAN, [phase(scorer=Counting(), moves=(MoveSlot("move", move),))], Budget(iterations))
    return search


def test_a_worked_example():
    view = searched(RunThrough(), 0).view
    first, second = view.plan.lines
    assert view.loads(first).tolist() == [[1000], [1000]] and view.loads(second).tolist() == [[900], [900]]
    assert set(view.transfers) == {(1, first, second, 900), (1, second, first, 900)}
    seats = {kind.name: kind.seats for kind in INSTANCE.parameters.trains}
    assert view.seats(first) == sum(seats[name] * count for name, count in view.trains(first).items()) >= 1000
    assert [len(route.legs) for route in view.routes.between(0, 2)] == [2]


def test_it_is_computed_once_for_each_current_plan():
    search = searched(RunThrough(), 10)
    assert [line.stops for line in search.best.state.lines] == [(0, 1, 2)]
    assert search.phase.scorer.plugin.assigned == 2


def test_it_is_not_computed_unless_asked_for():
    class Indifferent:
        def propose(self, plan, instance, rng, view):
            assert view.plan is plan

    assert searched(Indifferent(), 10).phase.scorer.plugin.assigned == 0


def test_a_fourth_parameter_with_a_default_stays_the_moves_own():
    class Older:
        def propose(self, plan, instance, rng, tries=3):
            assert tries == 3

    assert searched(Older(), 1).iteration == 1


def test_the_contract_check_hands_out_the_view():
    check_move(RunThrough())
