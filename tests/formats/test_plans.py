import pytest
from attrs import evolve

import railplan
from railplan import Line, Plan, Station, load, load_plan
from tests.formats.samples import TNDP, refusal, write
from tests.networks import network, shared

NAMES = ("Den Haag", "Baden-Baden", "Frankfurt (Main)", "Basel, SBB")
INSTANCE = evolve(
    network({"AB": 10, "BC": 10, "CD": 10}, {"AD": 100}), stations=tuple(map(Station, ("A", "B", "C", "de:1"), NAMES))
)
BARE = Plan([Line((0, 1, 2)), Line((2, 3))])
NAMED = Plan([Line((0, 1, 2), None, "IC1"), Line((2, 3), None, "S2")])
FULL = Plan([Line((0, 1, 2), {"double": 2, "single": 1}, "IC1"), Line((2, 3), {"single": 3}, "S2")])


def typed(tmp_path, text, **options):
    return load_plan(write(tmp_path, {"plan.txt": text}) / "plan.txt", INSTANCE, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A,B,C\nC,de:1,\n,,\n", BARE),
        ("A B C\n\n# a note\nC > de:1", BARE),
        ('Our new plan\nden haag;Baden-Baden;Frankfurt (Main)\nC,"Basel, SBB"\n', BARE),
        ("Den Haag-Baden-Baden-Frankfurt (Main)\nFrankfurt (Main) – Basel, SBB\n", BARE),
        ("stations\nA-B-C\nC-de:1\n", BARE),
        ('{"lines": [["A", "B", "C"], ["C", "de:1"]]}', BARE),
        ("IC1: A - B - C\nS2: C, de:1\n", NAMED),
        ("IC1,A,B,C\nS2,C,de:1\n", NAMED),
        ("line,stations\nIC1,A,B,C\nS2,C,de:1\n", NAMED),
        ("IC1: A - B - Frankfurt (Main) (2 double + 1 single)\nS2: C - de:1 [single=3]\n", FULL),
        ("Line;Stops;Single;Double;Note\nIC1;A, B, C;1;2;new\nS2;C - de:1;3;;\n", FULL),
        ('id,trains,stop 1,stop 2,stop 3\nIC1,"2 x double, 1 single",A,B,C\nS2,3 singles,C,de:1\n', FULL),
    ],
)
def test_plans_as_people_type_them(tmp_path, text, expected):
    assert typed(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B\nB,Frankfurt\n", "plan.txt, row 2: unknown station 'Frankfurt'. Did you mean 'Frankfurt (Main)'?"),
        ("Den Hag,B,C\n", "row 1: unknown station 'Den Hag'"),
        ("A,C\n", "A line lists every station on its way, as in Den Haag – Baden-Baden – Frankfurt (Main)"),
        ("A,B,A\n", "visits Den Haag twice"),
        ("L: A,B\nL: B,C\n", "row 2: an earlier line has the id 'L' too"),
        ("A,B (2)\n", "2 trains of which type?"),
        ("A,B (2 tripple)\n", "unknown train type 'tripple'"),
        ("stations,single\nA-B,1.5\n", "row 2: the number of single trains is '1.5'"),
        ("stations,single\nA-B,0\n", "runs no train"),
        ("\n", "has no lines"),
        ('{"format": 4, "lines": 5}', "is in format 4, and this railplan reads format 3"),
        ('{"lines": [{"stations": ["A", "B"], "trains": 2}]}', 'line 1 of the plan: "trains" must give a number'),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, text, message):
    assert message in refusal(typed, tmp_path, text)


def test_the_benchmark_format(tmp_path):
    instance = load(write(tmp_path, TNDP))
    assert [(s.x, s.y, s.terminal) for s in instance.stations[:2]] == [(0, 0, True), (3, 0, False)]
    assert [link.time_min for link in instance.links] == [8, 2, 3]
    path = write(tmp_path, {"sets.txt": "One line\r\n1\r\n1-2-3-4\r\n\r\nTwo lines\r\n2\r\n1-2-3\r\n3-4"}) / "sets.txt"
    assert "--route-set: 'One line', 'Two lines'" in refusal(load_plan, path, instance)
    assert "Did you mean 'Two lines'?" in refusal(load_plan, path, instance, route_set="tow lines")
    result = railplan.evaluate(instance, load_plan(path, instance, route_set="two"))
    assert result.figures.mean_travel_time == pytest.approx((40 * 10 + 10 * (13 + 5)) / 50)
    path.write_text("Cut short\n2\n1-2-3\n")
    assert "row 2: 2 routes are announced, and 1 follow" in refusal(load_plan, path, instance)


@pytest.mark.parametrize(
    ("name", "minutes", "line_time"),
    [
        ("Mandl (1980) 4 routes", 12.90, 82),
        ("Mumford (2013) 6 best passenger", 10.27, 221),
        ("Mumford (2013) 6 best operator", 13.48, 63),
    ],
)
def test_published_route_sets(name, minutes, line_time):
    instance = load(shared("data/tndp/mandl1"))
    plan = load_plan(shared("data/tndp/mandl1/literature_solutions_for_mandl1_20181025.txt"), instance, route_set=name)
    figures = railplan.evaluate(instance, plan, overrides={"polish": False}).figures
    assert (round(figures.mean_travel_time, 2), figures.total_line_time) == (minutes, line_time)
