"""Planners' wishes and limits, and what they are told when there is no timetable."""

import pytest

import railplan
from railplan import InputError
from tests.timetable.railways import fork, railway, timetabled, told, typed
from tests.timetable.test_model import FORK

CONNECTION = {"from": "L2", "to": "L1", "station": "B", "towards": "A", "within": 3}


def first_train(result, line, direction):
    return result.timetable.trains["", line, direction]


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_fixed_departure_and_a_connection_hold(symmetric):
    wishes = {"departures": [{"line": "L1", "station": "B", "towards": "A", "minute": 47}], "connections": [CONNECTION]}
    result = timetabled(fork(timetable={"symmetric": symmetric}), config={"constraints": wishes})
    assert result.feasible
    assert first_train(result, "L1", "back").departure[1] % 30_000 == 17_000
    assert first_train(result, "L2", "out").arrival[-1] % 30_000 == 14_000


def test_a_given_timetable_is_held_to_wishes_and_limits(tmp_path):
    result = typed(tmp_path, fork(), FORK, config={"constraints": {"connections": [CONNECTION], "max_fleet": 2}})
    assert "line L2 from D connects at B to line L1 for A within 3 min is not met" in told(result)
    assert "needs 3 trainsets, and the fleet allows 2" in told(result)
    assert typed(tmp_path, fork(), FORK, config={"constraints": {"connections": [CONNECTION | {"within": 5}]}}).feasible


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"line": "L11"}, "no line 'L11'. Did you mean 'L1'"),
        ({"station": "B"}, "give its direction with towards = 'A' or 'C'"),
        ({"station": "D"}, "does not call at D"),
        ({"station": "Q"}, "Unknown station 'Q'"),
        ({"minute": 2.5}, "no multiple"),
        ({"minute": "five"}, "minute must be a number"),
        ({"minutes": 5}, "Did you mean 'minute'"),
        ({"period": "night"}, "has no periods"),
    ],
)
def test_a_faulty_wish_is_refused(entry, words):
    with pytest.raises(InputError, match=words):
        timetabled(
            fork(), config={"constraints": {"departures": [{"line": "L1", "station": "A", "minute": 5} | entry]}}
        )


def test_wishes_that_contradict_each_other_are_proven_to():
    departures = [
        {"line": "L1", "station": "A", "minute": 0},
        {"line": "L1", "station": "B", "towards": "C", "minute": 25},
    ]
    text = told(timetabled(fork(), config={"constraints": {"departures": departures}}))
    assert text.startswith("Proven conflict") and "holds of up to 15 min" in text
    assert "giving up the wish that line L1 leaves A for C at minute 0" in text


def test_a_single_track_that_is_too_long_is_told_with_what_helps():
    def branch(interval=30, single="AB BC", no_loop="B"):
        return timetabled(railway({"AB": 10, "BC": 10}, {"AC": 50}, ("ABC", interval), single=single, no_loop=no_loop))

    result = branch()
    assert not result.feasible and result.timetable.figures.fleet
    assert told(result) == (
        "Proven conflict: Line L1 runs every 30 min, but there and back takes 44 min on the single track A – B – C, "
        "crossings included. Any of these would let them fit: a loop at B; line L1 every 60 min, if its "
        "trains can be made large enough; "
        "a second track on A – B – C."
    )
    assert branch(no_loop="").feasible and branch(60).feasible and branch(single="").feasible


def test_intervals_of_12_and_15_cannot_share_a_track():
    lines = ("ABC", 12), ("ABD", 15)
    text = told(
        timetabled(railway({"AB": 4, "BC": 4, "BD": 4}, {"AC": 5, "AD": 5}, *lines, timetable={"headway_min": 2}))
    )
    assert (
        "Lines L1 and L2 cannot share" in text
        and "take 4 min, and their intervals of 12 and 15 min leave only 3" in text
    )
    assert "line L1 every 10 min" in text


def test_a_conflict_that_a_longer_hold_mends():
    """A train must stand for 1 min at B while the other one passes, but crossing there takes 4."""

    def branch(hold):
        parameters = {"dwell_min": 0, "timetable": {"crossing_min": 4, "max_hold_min": hold}}
        return timetabled(railway({"AB": 10, "BC": 10}, {"AC": 50}, ("ABC", 30), single="AB BC", **parameters))

    assert "have no timetable, whatever the other lines do" in told(branch(1))
    assert "holds of up to 6 min" in told(branch(1)) and branch(6).feasible


def test_too_many_trains_for_a_track_are_counted():
    links, lines = {"AB": 4} | {f"B{end}": 4 for end in "CDEF"}, [(f"AB{end}", 10) for end in "CDEF"]
    assert "put 24 trains an hour on" in told(timetabled(railway(links, {"AC": 5}, *lines)))


def test_a_conflict_that_more_search_would_mend_is_not_called_proven():
    result = railway({"AB": 10, "BC": 10}, {"AC": 50}, ("ABC", 30), single="AB BC")
    assert "not proven" in told(timetabled(result, iterations=0)) and "Proven" not in told(
        timetabled(result, iterations=0)
    )
    assert timetabled(result).feasible


@pytest.mark.parametrize("rule", ["max_fleet", "budget"])
def test_a_limit_holds_or_is_proven_out_of_reach(rule):
    result = fork(**{"trains.unit.cost_per_set": 0.01, "turnaround_min": 6, "timetable.max_hold_min": 20})
    least = result.figures.fleet if rule == "max_fleet" else result.figures.cost
    held = timetabled(result, overrides={f"constraints.{rule}": least})
    assert held.feasible and held.timetable.figures.fleet == result.figures.fleet
    assert "It is proven that no timetable" in told(timetabled(result, overrides={f"constraints.{rule}": least - 1}))


def test_a_wish_may_be_for_one_period():
    wish = {"line": "R2", "station": "NOR", "minute": 7, "period": "late"}
    result = timetabled(railplan.evaluate("regional-day", "baseline"), config={"constraints": {"departures": [wish]}})
    assert result.feasible and result.timetable.trains["late", "R2", "back"].departure[0] == 7000


def test_a_wish_for_a_period_without_its_line_is_refused():
    wish = {"line": "X1", "station": "WES", "minute": 7, "period": "late"}
    with pytest.raises(InputError, match="no line 'X1' in the period 'late'"):
        timetabled(railplan.evaluate("regional-day", "baseline"), config={"constraints": {"departures": [wish]}})


def test_a_fleet_that_is_too_small_is_blamed_and_not_the_tracks():
    result = timetabled(railplan.evaluate("regional-day", "baseline"), overrides={"constraints.max_fleet": 27})
    assert not any(period.faults for period in result.timetable.periods.values())
    assert len(result.breaches) == 1 and "the fleet allows 27" in told(result)


def test_wishes_that_are_met_are_stored_and_going_on_without_them_is_told(tmp_path):
    folder = timetabled(fork(), config={"constraints": {"connections": [CONNECTION]}}).save(tmp_path)
    assert "As wished, line L2 from D connects at B" in (folder / "report.html").read_text("utf-8")
    assert railplan.load_result(folder).timetable.wishes_met == (
        "line L2 from D connects at B to line L1 for A within 3 min",
    )
    assert "constraints.connections, which was not applied" in timetabled(folder, start=folder).timetable.run.notices[0]


def test_two_loops_are_offered_where_one_is_too_few():
    links = {"AB": 10, "BC": 10, "CD": 10}
    result = timetabled(railway(links, {"AD": 50}, ("ABCD", 30), single="AB BC CD", no_loop="BC"))
    assert "loops at B and C" in told(result) and "line L1 every 120 min" in told(result)
