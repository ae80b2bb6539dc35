import pytest
from attrs import evolve, frozen

import railplan
from railplan import InputError, evaluate, load, load_plan, solve
from tests.networks import network, plan_of, shared

STAR = network({"AB": (100, 20), "BC": (100, 20), "BD": (300, 60)}, {"AC": 1500, "AD": 400, "CD": 100})


def solved(instance=STAR, **overrides):
    return solve(instance, overrides={"bound": False, **overrides}, iterations=1500, workers=1)


def paths(result):
    return sorted("".join(result.instance.stations[stop].id for stop in line.stops) for line in result.plan.lines)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"min_lines": 4, "max_lines": 3}, "max_lines: 3 is below min_lines, 4"),
        ({"max_lines": 1}, "3 dead ends, which takes 2 lines"),
        ({"min_stations": 4, "max_stations": 3}, "min_stations: 4 is above max_stations, 3"),
        ({"min_stations": 5}, "No line of this network can reach 5 stations"),
        ({"max_length_km": 250}, "more than 250 km: D"),
        ({"terminals": ["A", "C"]}, "a line must end there: D"),
        ({"min_line_trains": 3, "max_line_trains": 2}, "2 is below min_line_trains, 3"),
        ({"max_link_trains": 1}, "2 on A – B; 2 on B – C"),
        ({"min_link_trains": {"links": [["B", "D", 6]]}, "max_link_trains": 5}, "6 on B – D"),
        ({"budget": 1000}, "cost at least 75,000"),
        ({"fixed_lines": [["A", "B", "C"]], "forbidden_turns": [["C", "B", "A"]]}, "breaks forbidden_turns"),
        ({"direct_pairs": [["A", "D"]], "max_duration_min": 82}, "joins A – D breaks max_duration_min"),
        ({"terminals": ["A", "Z"]}, "constraints.terminals: Unknown station 'Z'"),
        ({"fixed_lines": [["A", "C"]]}, "constraints.fixed_lines: .* there is no link A – C"),
    ],
)
def test_plain_contradictions_are_named_before_a_search(rules, message):
    with pytest.raises(InputError, match=message):
        solve(STAR, overrides={"constraints": rules}, workers=1, progress=pytest.fail)


def test_rules_that_no_plan_meets_are_reported_with_their_amounts():
    result = solved(constraints={"max_lines": 2, "min_direct_share": 1})
    assert not result.feasible and result.gap is None
    assert [breach[:2] for breach in result.breaches] == [("min_direct_share", pytest.approx(0.05))]


def test_the_objectives_choose_different_plans():
    rules = {"max_lines": 3}
    assert paths(solved(objective="travel-time", constraints=rules)) == ["ABC", "ABD", "CBD"]
    cheapest = solved(objective="cost", constraints=rules)
    assert cheapest.value == cheapest.figures.cost == 2 * 45_000 + 42_000
    assert paths(cheapest) == ["ABC", "BD"]


def test_an_objective_can_be_a_plugin():
    @frozen
    class FewestTrains:
        maximise = False

        def measure(self, outcome):
            return outcome.trains.sum() + outcome.cost * 1e-9

    class Plugins:
        @railplan.hookimpl
        def railplan_objectives(self):
            return {"fewest-trains": FewestTrains}

    result = solve(STAR, {"objective": "fewest-trains"}, plugins=[Plugins()], iterations=1500, workers=1)
    assert result.figures.trains == round(result.value) == 3


def test_a_fixed_plan_file_keeps_its_trains_and_ids(tmp_path):
    file = tmp_path / "plan.json"
    file.write_text('{"format": 1, "lines": [{"id": "Old", "stations": ["D", "B"], "trains": {"single": 4}}]}')
    rules = {"fixed_lines": file}
    assert [line.trains for line in solved(constraints=rules).plan.lines if line.id == "Old"] == [{"single": 4}]
    changed = evaluate(STAR, plan_of(STAR, "ABC", ("BD", {"single": 3})), overrides={"constraints": rules})
    assert [breach.rule for breach in changed.breaches] == ["fixed_lines"]


def test_the_terminal_column_holds_unless_it_is_lifted():
    marked = evolve(STAR, stations=tuple(evolve(station, terminal=station.id != "B") for station in STAR.stations))
    result = solved(marked, objective="cost")
    assert not any("B" in (path[0], path[-1]) for path in paths(result))
    assert "no terminal" in result.instance.notices[-1]
    assert paths(solved(marked, objective="cost", constraints={"terminals": "any"})) == ["ABC", "BD"]


@pytest.mark.parametrize(
    ("name", "mean_travel_time", "total_line_time"),
    [
        ("Mandl (1980) 4 routes", 12.90, 82),
        ("Mumford (2013) 6 best passenger", 10.27, 221),
        ("Mumford (2013) 6 best operator", 13.48, 63),
    ],
)
def test_published_mandl_route_sets(name, mean_travel_time, total_line_time):
    folder = shared("data/tndp/mandl1")
    instance = load(folder)
    plan = load_plan(next(folder.glob("literature*")), instance, route_set=name)
    result = evaluate(instance, plan, "travel-time")
    assert result.feasible
    assert (round(result.value, 2), result.figures.total_line_time) == (mean_travel_time, total_line_time)
