"""The search on a day, and what plugins see of it."""

from random import Random

import numpy as np
import pytest
from attrs import define, frozen

import railplan
from railplan import Edit, Line, Plan
from railplan.core.day.carrying import Carrier
from railplan.core.engine.phase import Budget
from railplan.core.engine.search import Search
from railplan.core.engine.tariff import parts_of
from railplan.core.problem import CROWDING, SEATS
from railplan.running.setup import problem_of
from railplan.testing import check_move
from tests import exhaustive_day as brute
from tests.day.test_model import small

QUICK = {"iterations": 1500, "workers": 1}


def search_on(day, overrides=None):
    config = railplan.load_config(None, overrides)
    problem = problem_of(day, config)
    search = Search(problem, Random(1))
    search.begin(config.phases[0], problem.starting_from(config.start.plugin.build(problem, Random(1))), Budget(1500))
    return search


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("part_time", [0, 2])
def test_the_search_finds_the_optimum_of_brute_force_and_the_bound_holds(seed, part_time):
    day = brute.tiny_day(seed, express=False).with_parameters({"max_transfers": 2})
    best = brute.best_profit(day, allowed=lambda plan: sum(len(line.periods) < 2 for line in plan.lines) <= part_time)
    rules = {"constraints": {"max_lines": 2, "max_part_time_lines": part_time}}
    result = railplan.solve(day, rules, iterations=6000, workers=1)
    assert result.feasible == (best > -np.inf)
    if result.feasible:
        assert result.profit == pytest.approx(best)
        assert brute.judge(day, result.plan).profit == pytest.approx(best)
        assert railplan.upper_bound(day, 1).upper_bound >= railplan.solve(day, **QUICK).profit


@pytest.mark.parametrize("changes", [{}, {"wait_share": 0}])
def test_the_compiled_score_is_the_kernels_all_through_a_search(changes):
    rules = {"constraints": {"max_link_trains_per_hour": 4, "max_fleet": 24, "min_direct_share": 0.8, "budget": 9e4}}
    search, checked = search_on(railplan.load("regional-day", parameters=changes), rules), set()
    while search.running():
        search.step()
        if search.iteration % 60 == 0:
            scored, judged = search.current, search.problem.judge(search.view.assignment)
            own, true = (dict(parts_of(solution.violation)) for solution in (scored, judged))
            assert scored.value == pytest.approx(judged.value, rel=1e-9)
            assert bool(own.pop(SEATS, 0)) == bool(true.pop(SEATS, 0)) == bool(own.pop(CROWDING, 0))
            if not changes:  # without waiting, those who stand may change trains where they need not
                assert own == pytest.approx(true)
            checked.add(scored.value)
    assert len(checked) > 5


def test_an_edit_of_one_period_is_carried_in_proportion():
    problem = problem_of(small(), railplan.load_config())
    plan = problem.editor.merged([Line((0, 1, 2)).with_periods({"peak": {"two": 4}, "rest": {"one": 8}})])
    carrier, (peak,) = Carrier(problem.editor), problem.editor.plans(plan)[0].lines

    def carried(others, *added):
        edit = carrier.carried(plan, 0, carrier.changes(plan, 0, Edit([peak], added)), others)
        return {line.stops: line.periods for line in problem.apply(plan, edit).lines}

    assert carried([1], (0, 1)) == {(0, 1): {"peak": {"two": 4}, "rest": {"one": 8}}}
    assert carried([], (0, 1)) == {(0, 1): {"peak": {"two": 4}}, (0, 1, 2): {"rest": {"one": 8}}}
    assert carried([1], Line((0, 1), {"two": 1}), Line((0, 1, 2), {"two": 3})) == {
        (0, 1): {"peak": {"two": 1}, "rest": {"one": 2}},
        (0, 1, 2): {"peak": {"two": 3}, "rest": {"one": 6}},
    }


def test_a_move_without_a_word_on_periods_sees_one_at_a_time():
    seen = set()

    class Double:
        def prepare(self, search):
            self.search = search

        def propose(self, plan, instance, rng, view):
            old = rng.choice(plan.lines)
            assert old.periods is None
            assert plan is self.search.current.state
            assert view.seats(old) == view.assignment.seats[plan.lines.index(old)]
            assert self.search.score(plan).value == pytest.approx(self.search.current.value)
            seen.add((instance.parameters.period_min, round(view.routes.passengers.sum())))
            new = self.search.problem.editor.line(old.stops, {name: 2 * n for name, n in old.trains.items()})
            return Edit([old], [new])

    result = railplan.solve(small(), {"moves": {"double": Double()}}, iterations=30, workers=1)
    assert seen == {(60, 336), (240, 224)}
    assert result.run.moves["double"].tried == 30


def test_a_move_on_the_whole_day_sees_each_periods_trains_and_loads():
    @define
    class Uncouple:
        whole_day = True

        def propose(self, plan, instance, rng, view):
            line, name = rng.choice(plan.lines), rng.choice(list(instance.periods))
            period = view.periods[name]
            assert period.trains(line) == line.periods[name]
            count = sum(period.trains(line).values())
            if period.loads(line).max() <= 100 * count:
                return Edit([line], [line.with_periods({**line.periods, name: {"one": count}})])
            return None

    start = Plan([Line((0, 1, 2)).with_periods({"peak": {"two": 2}, "rest": {"two": 4}})])
    trains = {"one": {"seats": 100, "cost_per_km": 5}, "two": {"seats": 200, "cost_per_km": 8}}
    config = {"moves": {"uncouple": Uncouple()}, "scorer": "kernel", "pricing": False}
    result = railplan.solve(small(trains=trains), config, start=start, iterations=20, workers=1)
    assert result.plan.lines[0].periods == {"peak": {"two": 2}, "rest": {"one": 4}}
    check_move(Uncouple(), small(trains=trains))


@frozen
class MostFull(railplan.Constraint):
    share: float
    needs_trains = True

    def excess(self, outcome):
        own = outcome.periods.get("morning", outcome)
        seats = own.trains @ [kind.seats for kind in own.instance.parameters.trains]
        return sum(max(load.max() / most - self.share, 0) for load, most in zip(own.loads, seats, strict=True))

    def unit(self, instance):
        return 0.1


@pytest.mark.parametrize("name", ["regional-day", "regional"])
@pytest.mark.parametrize("changes", [{}, {"wait_share": 0}])
def test_a_rule_can_read_the_loads_of_a_period(name, changes):
    def fullest(rules):
        result = railplan.solve(name, {"constraints": rules, "parameters": changes, "polish": False}, **QUICK)
        assert result.feasible
        return result.periods.get("morning", result).assignment.peak_load

    assert fullest({"room": MostFull(0.7)}) <= 0.7 < fullest({})


def test_an_objective_sees_mean_times_and_a_rule_the_worst():
    @frozen
    class Quickest:
        maximise = False

        def measure(self, outcome):
            return float((outcome.instance.demand * outcome.times).sum()) / outcome.instance.passengers / 1000

    @frozen
    class Within(railplan.Constraint):
        def excess(self, outcome):
            return outcome.times[0, 2] / 1000

    plan = Plan([Line((0, 1, 2)).with_periods({"peak": {"two": 2}, "rest": {"one": 4}})])
    result = railplan.evaluate(small(), plan, {"objective": Quickest(), "constraints": {"within": Within()}})
    assert result.value == pytest.approx(result.figures.mean_travel_time)
    assert result.breaches[0].amount == 30 + 30


def test_part_time_lines_are_limited_unless_the_config_says_otherwise():
    def solved(instance, **rules):
        result = railplan.solve(instance, {"constraints": rules}, iterations=10, workers=1)
        return [notice for notice in result.instance.notices if "part of the day" in notice]

    assert "At most 2 lines" in solved(small())[0]
    assert "At most 1 line may run for only part of the day, as in today's plan" in solved("regional-day")[0]
    assert solved(small(), max_part_time_lines=5) == []


def test_a_change_in_one_period_counts_as_a_changed_line():
    today = railplan.evaluate("regional-day", "baseline")
    result = railplan.solve("regional-day", {"constraints": {"max_changed_lines": 1}}, **QUICK)
    assert result.feasible
    assert result.profit > today.profit
    assert len(railplan.diff(today, result).changed_lines) == 1
    first, *others = today.plan.lines
    shifted = first.with_periods(
        {**first.periods, "morning": first.periods["late"] | {"double": 3}, "evening": {"double": 9}}
    )
    assert shifted.trains == first.trains
    assert not railplan.evaluate(
        "regional-day", Plan([shifted, *others]), {"constraints": {"max_changed_lines": 0}}
    ).feasible


def test_fixed_lines_keep_their_trains_in_every_period(tmp_path):
    (tmp_path / "fixed.csv").write_text("line,service,morning,stations\nP,local,3 double,MIL-OAK-KIN\n")
    result = railplan.solve("regional-day", {"constraints": {"fixed_lines": str(tmp_path / "fixed.csv")}}, **QUICK)
    assert result.feasible
    assert next(line for line in result.plan.lines if line.id == "P").periods == {"morning": {"double": 3}}


@pytest.mark.parametrize("preset", ["adaptive", "descent", "threshold", "paper-dedicated", "paper-random"])
@pytest.mark.parametrize("changes", [{}, {"wait_share": 0}])
def test_every_kind_of_preset_plans_a_day(preset, changes):
    day = railplan.load("regional-day", parameters=changes)
    result = railplan.solve(day, preset, iterations=40, workers=1)
    assert all(line.periods for line in result.plan.lines)
    assert result.profit == pytest.approx(result.run.search_value) or not result.feasible
    assert sum(stats.tried for stats in result.run.moves.values())


@pytest.mark.parametrize("changes", [{}, {"wait_share": 0}])
def test_two_workers_repeat_their_day_and_leave_a_checkpoint_to_go_on_from(changes, tmp_path):
    day = railplan.load("regional-day", parameters=changes)
    config = {"sharing": {"stations": 0}, "disturbance": {"name": "ruin-and-recreate", "patience": 100}}
    first = railplan.solve(day, config, iterations=600, workers=2, checkpoint=tmp_path)
    assert first.feasible
    assert railplan.solve(day, config, iterations=600, workers=2).plan == first.plan
    assert railplan.evaluate(day, tmp_path).figures.cost == pytest.approx(first.figures.cost)


def test_a_front_against_the_fleet_counts_the_peaks():
    front = railplan.front("regional-day", against="fleet", iterations=2500, workers=1)
    assert len(front.plans) > 2
    for number, (_, figures) in enumerate(front.plans, 1):
        result = front.result(number)
        assert result.feasible
        assert figures.fleet == max(period.figures.fleet for period in result.periods.values())


def test_a_fixed_line_without_trains_runs_all_day():
    rules = {"fixed_lines": [["MIL", "BIR", "NOR"]], "max_part_time_lines": 5}
    result = railplan.solve("regional-day", {"constraints": rules}, **QUICK)
    path = tuple(map(result.instance.index, rules["fixed_lines"][0]))
    assert [len(line.periods) for line in result.plan.lines if line.stops == path] == [4]


@pytest.mark.parametrize("name", ["regional-day", "regional"])
@pytest.mark.parametrize("changes", [{}, {"wait_share": 0}])
def test_a_line_can_be_kept_to_one_type_of_train(name, changes):
    def types(result):
        return {len(trains) for line in result.plan.lines for trains in (line.periods or {"": line.trains}).values()}

    config = {"constraints": {"one_train_type": True}, "parameters": changes}
    free = railplan.solve(name, {"parameters": changes}, **QUICK)
    uniform = railplan.solve(name, config, **QUICK)
    assert uniform.feasible
    assert types(uniform) == {1}
    assert railplan.evaluate(name, free, config).feasible == (types(free) == {1})
