import math

import pytest
from attrs import evolve

from railplan import InputError, diff
from tests.networks import network, plan_of, random_network, random_plan
from tests.results import fork, fork_result, result_for, run_record


def line_changes(difference):
    return [
        (line["change"], *("".join(line[side]["stations"]) if line[side] else None for side in ("before", "after")))
        for line in difference.summary()["lines"]
    ]


def test_lines_are_matched_by_their_links_whatever_their_ids_and_direction():
    before = fork_result("AB", ("BD", {"single": 1}), "ABC", ("CE", {"single": 1}))
    after = fork_result(("EC", {"single": 1}), ("DB", {"double": 1}), "ABCE", "CBD")
    assert line_changes(diff(before, after)) == [
        ("added", None, "CBD"),
        ("dropped", "AB", None),
        ("rerouted", "ABC", "ABCE"),
        ("trains changed", "BD", "DB"),
        ("kept", "CE", "EC"),
    ]


def test_gains_and_losses_of_the_worked_example():
    difference = diff(fork_result(), fork_result("ABD", "BCE"))
    assert difference.gains == (2, 300, [(0, 3, 200, 80, 53), (3, 4, 100, 150, 123)])
    assert difference.losses == (1, 600, [(0, 2, 600, 33, 60)])
    rows = {row.after.key: (row.text, row.relative, row.verdict) for row in difference.figures}
    assert rows["cost"] == ("-10,500", "-12.5%", "better")  # one train fewer over the same kilometres
    assert rows["direct_share"] == ("-42.6 points", "", "worse")
    assert rows["ideal_income"] == ("", "", "")


def test_stations_are_matched_by_id_across_networks():
    old = network({"BC": 20, "BD": 40}, {"CD": 20})
    difference = diff(result_for(old, plan_of(old, "CBD")), fork_result())
    assert difference.losses.largest == [(2, 3, 40, 63, 90)]
    assert [pair.before for pair in difference.gains.largest] == [math.inf] * 3
    assert difference.summary()["gains"]["largest"][0]["minutes_before"] is None


def test_the_default_baseline_is_todays_plan_and_else_the_start():
    started = diff(None, fork_result(run=run_record()))
    assert (started.label, len(started.before.plan.lines)) == ("the start of the search", 2)
    instance = evolve(fork(), baseline=plan_of(fork(), ("ABCE", {"double": 3}), ("BD", {"single": 1})))
    today = diff(None, result_for(instance, plan_of(instance, "ABCE", "BD"), run=run_record()))
    assert (today.label, today.before.figures.trains) == ("today's plan", 4)


def test_a_start_that_broke_the_rules_is_not_shown_as_feasible():
    assert diff(None, fork_result(run=run_record())).before.feasible
    assert not diff(None, fork_result(run=run_record(start_value=None))).before.feasible


def test_nothing_to_compare_with_is_a_mistake():
    with pytest.raises(InputError, match="Name a plan"):
        diff(None, fork_result())
    other = random_network(0)
    with pytest.raises(InputError, match="no station in common"):
        diff(result_for(other, random_plan(other, 0)), fork_result())


def test_the_start_of_a_search_with_random_ties_is_scored_with_random_ties():
    # Balanced, the 600 passengers fit the two lines' single trains. Whole on one line, they need a double.
    instance = network({"AB": 10, "BC": 10, "BD": 10}, {"AB": 600, "AC": 1, "AD": 1})
    plan = plan_of(instance, "ABC", "ABD")

    def start_seats(scorer):
        result = result_for(instance, plan, run=run_record(start=plan, config={"scorer": scorer}))
        return sorted(diff(None, result).before.assignment.seats)

    assert start_seats({"name": "compiled"}) == [500, 500]
    assert start_seats({"name": "kernel", "ties": "random"}) == [500, 1000]
