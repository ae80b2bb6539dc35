import pytest

from railplan import Constraint, Edit, Line, Plan, PluginError, evaluate, solve
from railplan.core.engine.protocols import InvalidEditError
from railplan.core.problem import LineProblem
from tests.networks import network

A, B, C, D, E = range(5)
SERVICES = {"local": {}, "express": {"must_call": ["B"]}, "hourly": {"may_call": ["A", "C", "D"], "frequencies": [2]}}
INSTANCE = network({"AB": 9, "BC": 9, "CD": 9, "DE": 9}, {"AE": 10}, services=SERVICES)
EXPRESS = Line((A, B, C, D), {"double": 2}, service="express", passes=[C])
SHUTTLE = Line((D, E), {"single": 1})


def after(edit):
    plan = LineProblem(INSTANCE).apply(Plan([EXPRESS, SHUTTLE]), edit)
    return plan and set(plan.lines)


def test_a_path_takes_over_from_the_removed_line_most_like_it():
    longer = Line((A, B, C, D, E), {"double": 2}, service="express", passes=[C])
    assert after(Edit([SHUTTLE, EXPRESS], [(E, D, C, B, A)])) == {longer}
    assert after(Edit([EXPRESS], [(A, B, C)])) == {Line((A, B, C), {"double": 2}, service="express"), SHUTTLE}


def test_lines_of_one_pattern_join_their_trains():
    assert after(Edit(add=[Line((E, D), {"double": 1}, "X")])) == {EXPRESS, Line((D, E), {"single": 1, "double": 1})}
    assert len(after(Edit(add=[Line(EXPRESS.stops, {"double": 1})]))) == 3


def test_an_edit_that_changes_nothing_is_none():
    assert after(Edit([EXPRESS], [EXPRESS])) is after(Edit([EXPRESS], [EXPRESS.stops])) is None
    assert after(Edit(add=[SHUTTLE.stops])) is None


def test_a_line_is_fitted_to_its_service():
    hourly = Line((A, B, C, D), {"single": 2}, service="hourly", passes=[B])
    assert hourly in after(Edit(add=[Line((A, B, C, D, E), {"single": 2}, service="hourly")]))
    assert after(Edit(add=[Line((A, B, C), {"single": 3}, service="hourly")])) is None


@pytest.mark.parametrize("added", [5, (A, C), Line((A, B), {"triple": 1}), Line((A, B), service="night")])
def test_what_is_no_line_is_refused(added):
    with pytest.raises(InvalidEditError):
        after(Edit(add=[added]))


def test_a_misspelt_constraint_is_caught():
    class OneLine(Constraint):
        def bind(self, instance, limits):
            pass

        def plan_exces(self, plan, instance):
            return len(plan.lines) - 1

    with pytest.raises(PluginError, match=r"'one' overrides none.*`plan_exces`.*'plan_excess'"):
        evaluate(INSTANCE, Plan([EXPRESS, SHUTTLE]), {"constraints": {"one": OneLine()}})


def test_a_constraint_that_reads_trains_must_say_so():
    class Few(Constraint):
        def excess(self, outcome):
            return max(outcome.trains.sum() - 3, 0)

    with pytest.raises(PluginError, match=r"'few'.*`needs_trains = True`"):
        config = {"objective": "travel-time", "constraints": {"few": Few()}}
        solve(network({"AB": 9}, {"AB": 5}), config, iterations=10, workers=1)
