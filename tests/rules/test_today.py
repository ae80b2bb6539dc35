"""Rules that refer to today's lines, and types that may not use a link."""

import pytest
from attrs import evolve

import railplan
from railplan import InputError, Plan, evaluate, solve
from tests.networks import network, plan_of
from tests.views.corridor import BRANCH, EXPRESS, LOCAL, corridor, corridor_plan

QUICK = {"iterations": 1500, "workers": 1}


def today():
    return evolve(corridor(), baseline=corridor_plan())


def broken(rules, *lines, instance=None):
    result = evaluate(instance or today(), corridor_plan(*lines), {"constraints": rules})
    return {breach.rule: breach.amount for breach in result.breaches}


def test_today_stands_for_the_cost_fleet_and_trains_of_todays_lines():
    """A third local costs 60 for its run and 100 for a fourth trainset, and is one more train on three links."""
    names = ("budget", "max_fleet", "max_link_trains", "max_link_trains_per_hour", "min_link_trains")
    rules = dict.fromkeys(names, "today")
    assert broken(rules) == {}
    more = {"budget": 160, "max_fleet": 1, "max_link_trains": 3, "max_link_trains_per_hour": 3}
    assert broken(rules, ("R", "ABCD", 3), EXPRESS, BRANCH) == more
    assert broken(rules, LOCAL, BRANCH) == {"min_link_trains": 3}


def test_today_may_hold_for_one_link_or_type():
    more = ("R", "ABCD", 3), EXPRESS, ("S", "DE", 2)
    assert broken({"max_link_trains": {"count": 9, "links": [["D", "E", "today"]]}}, *more) == {"max_link_trains": 1}
    for types in ("today", {"unit": "today"}):
        assert broken({"max_fleet": {"types": types}}, *more) == {"max_fleet": 1}


def test_on_a_day_each_period_keeps_to_its_own_trains_of_today():
    day = railplan.load("regional-day")
    rules = {"constraints": dict.fromkeys(("budget", "max_fleet", "max_link_trains_per_hour"), "today")}
    assert evaluate(day, "baseline", rules).feasible
    first, *others = day.baseline.lines
    quiet = min(day.periods, key=lambda name: sum(first.trains_in(name).values()) / day.parameters.period_lengths[name])
    doubled = first.with_periods(first.periods | {quiet: {kind: 2 * n for kind, n in first.trains_in(quiet).items()}})
    breaches = evaluate(day, Plan([doubled, *others]), rules).breaches
    assert [own.message.endswith(f"{quiet!r}).") for own in breaches if "link" in own.rule] == [True]


@pytest.mark.parametrize("timetable", [False, True])
def test_a_start_is_today_where_the_instance_has_no_lines(timetable):
    config = {"objective": "travel-time", "constraints": {"budget": "today", "max_fleet": "today"}}
    before = evaluate(corridor(), corridor_plan()).figures
    result = solve(corridor(), config, start=corridor_plan(), timetable=timetable, **QUICK)
    assert result.feasible
    assert (result.timetable or result.figures).cost <= (result.timetable.today if timetable else before).cost
    assert result.figures.mean_travel_time < before.mean_travel_time


def test_with_timetables_today_is_what_todays_timetable_needs():
    """Today's regional lines need 13 trainsets, and more once their trains have to cross on single track."""
    config = {"constraints": {"budget": "today", "max_fleet": {"count": "today", "types": "today"}}}
    config["constraints"]["max_changed_lines"] = 0
    lines = evaluate("regional", "baseline", config)
    together = solve("regional", config, timetable=True, iterations=300, workers=1)
    alone = railplan.find_timetable(lines, {"constraints": config["constraints"]}, iterations=3000, workers=1)
    assert min(together.timetable.fleet, alone.timetable.fleet) > lines.figures.fleet
    assert together.feasible
    assert sum("stands for the former" in text for text in together.timetable.run.notices) == 1
    assert alone.feasible


def test_a_fixed_line_with_a_forbidden_type_is_a_plain_contradiction():
    rules = {"fixed_lines": ["S"], "forbidden_types": [["unit", "D", "E"]]}
    with pytest.raises(InputError, match="The fixed line S has 'unit' trains on D – E"):
        solve(today(), {"constraints": rules}, **QUICK)


def test_under_todays_limits_even_the_shortest_search_is_no_worse_than_today():
    config = {"objective": "travel-time", "constraints": {"budget": "today"}}
    result = solve("regional", config, iterations=1, workers=1)
    assert result.feasible
    assert result.value <= evaluate("regional", "baseline", config).value


def test_today_needs_lines_with_trains():
    with pytest.raises(InputError, match=r"constraints\.budget: There are no lines of today"):
        broken({"budget": "today"}, instance=corridor())
    bare = evolve(corridor(), baseline=plan_of(corridor(), "ABCDE"))
    with pytest.raises(InputError, match="L1 has none"):
        broken({"max_fleet": "today"}, instance=bare)


def test_a_line_is_fixed_by_its_id_with_its_calls_and_trains():
    assert broken({"fixed_lines": ["X", ["D", "E"]]}, ("R", "ABCD", 3), EXPRESS, ("S", "DE", 2)) == {}
    for other in (("X", "AbCD", 1), ("X", "AbcD", 2)):
        for rule in (["X"], "X"):
            assert broken({"fixed_lines": rule}, LOCAL, other, BRANCH) == {"fixed_lines": 1}
    with pytest.raises(InputError, match=r"has no line 'Q'\. Its lines are R; X; S"):
        broken({"fixed_lines": ["Q"]})
    result = solve(today(), {"constraints": {"fixed_lines": ["X"]}}, **QUICK)
    assert corridor_plan(EXPRESS).lines[0] in result.plan.lines


def test_an_id_with_a_dot_is_no_file_and_a_missing_file_is_no_id():
    instance = evolve(corridor(), baseline=corridor_plan(LOCAL, ("X.1", "AbcD", 1), BRANCH))
    assert broken({"fixed_lines": "X.1"}, LOCAL, BRANCH, instance=instance) == {"fixed_lines": 1}
    for path in ("fixed.json", "no-folder/X.1"):
        with pytest.raises(InputError, match=path) as raised:
            broken({"fixed_lines": path}, instance=instance)
        assert "has no line" not in str(raised.value)


def unwired(**changes):
    trains = {
        "electric": {"seats": 100, "cost_per_km": 1},
        "twin": {"seats": 200, "cost_per_km": 1.5, "couples": {"electric": 2}},
        "diesel": {"seats": 100, "cost_per_km": 3},
    }
    return network({"AB": (30, 20), "BC": (10, 10)}, {"AB": 500, "AC": 50}, trains=trains, period_min=60, **changes)


UNWIRED = {"constraints": {"forbidden_types": [["electric", "C", "B"]]}}


@pytest.mark.parametrize("kind", ["electric", "twin"])
def test_a_forbidden_type_is_named_with_its_link_also_when_it_is_coupled(kind):
    instance = unwired()
    (breach,) = evaluate(instance, plan_of(instance, ("ABC", {kind: 3, "diesel": 3})), UNWIRED).breaches
    assert breach.message == f"Trains run where their type may not: line L1 has {kind!r} trains on B – C."


@pytest.mark.parametrize(
    "changes", [{}, {"wait_share": 0.5}, {"wait_share": 0.5, "periods": {"am": {"hours": "07:00-08:00", "share": 1}}}]
)
def test_no_search_or_evaluation_puts_a_forbidden_type_on_the_link(changes):
    instance = unwired(**changes)
    for result in (solve(instance, UNWIRED, **QUICK), evaluate(instance, plan_of(instance, "AB", "BC"), UNWIRED)):
        assert result.feasible
        assert {kind for line in result.plan.lines if 2 in line.stops for kind in line.trains} == {"diesel"}
    assert "diesel" not in result.plan.lines[0].trains


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (["electrik", "A", "B"], "Did you mean 'electric'"),
        (["diesel", "A", "C"], "no link"),
        (["A", "B"], "a type and"),
    ],
)
def test_a_faulty_section_is_refused(section, message):
    with pytest.raises(InputError, match=message):
        solve(unwired(), {"constraints": {"forbidden_types": [section]}}, **QUICK)


def test_an_overfull_line_is_one_breach_in_whole_passengers():
    instance = corridor(demand_scale=1.011)
    (breach,) = evaluate(instance, corridor_plan(("R", "ABCDE", 1))).breaches
    assert breach.message == "Line R from B to C carries 131 passengers on 100 seats. It is overfull on 3 links."
    assert breach.amount == pytest.approx(2 * ((120 + 130 + 120) * 1.011 - 300))
