"""Changed calls and frequencies, and what each change brings."""

import pytest
from attrs import evolve

from railplan import Line, Plan, diff, solve
from railplan.cli import main
from railplan.views.analyses import change_effects
from tests.networks import network
from tests.results import result_for, run_record
from tests.views.corridor import BRANCH, EXPRESS, LOCAL, corridor, corridor_plan, corridor_result


def described(difference):
    return [(change.kind, *difference.describe(change)[::2]) for change in difference.lines]


def test_lines_on_one_path_are_told_apart_by_their_calls():
    before = corridor_result(("L1", "ABCD", 2), ("L2", "AbcD", 1), ("L3", "ABcD", 1), ("L4", "DE", 1))
    after = corridor_result(("L1", "DcbA", 3), ("L2", "ABCD", 2), ("L3", "AbCD", 1), ("L4", "CDE", 1))
    assert described(diff(before, after)) == [
        ("rerouted", "L4", "now runs to C"),
        ("calls changed", "L3", "now calls at C; now passes B"),
        ("trains changed", "L1 (was L2)", "every 20 min instead of every 60 min"),
        ("kept", "L2 (was L1)", ""),
    ]


def test_a_line_that_keeps_its_name_is_the_same_line_however_it_changes():
    difference = diff(corridor_result(), corridor_result(("R", "AB", 2), ("X", "ABCD", 1), BRANCH))
    assert described(difference)[:2] == [
        ("rerouted", "R", "no longer runs to C, D"),
        ("calls changed", "X", "now calls at B, C; the service is local instead of express"),
    ]


def test_automatic_ids_match_only_after_a_search_that_keeps_them():
    before = corridor_result(("L1", "ABCDE", 2))
    near_today = run_record(config={"constraints": {"max_changed_lines": {"count": 1}}})
    kinds = [
        [change.kind for change in diff(before, corridor_result(("L1", "AB", 2), run=run)).lines]
        for run in (None, near_today)
    ]
    assert kinds == [["added", "dropped"], ["rerouted"]]


def test_effects_equal_the_differences_between_whole_results():
    local, branch = ("R", "ABCD", 3), ("S", "DE", 2)
    before, after = corridor_result(LOCAL, BRANCH), corridor_result(local, EXPRESS, branch)
    undone = {"R": (LOCAL, EXPRESS, branch), "X": (local, branch), "S": (local, EXPRESS, BRANCH)}
    only = {"R": (local, BRANCH), "X": (LOCAL, EXPRESS, BRANCH), "S": (LOCAL, branch)}
    effects = diff(before, after).effects
    for change, in_plan, alone in effects:
        without, with_only = (corridor_result(*plans[change.after.id]) for plans in (undone, only))
        for step, old, new in ((in_plan, without, after), (alone, before, with_only)):
            for key in ("cost", "profit", "mean_travel_time"):
                assert getattr(step, key) == pytest.approx(getattr(new.figures, key) - getattr(old.figures, key))
    assert [effect.change.after.id for effect in effects] == ["S", "X", "R"]
    cheapest = diff(before, evolve(after, objective="cost")).effects
    assert [effect.in_plan.cost for effect in cheapest] == [20, 160, 160]
    quickest = diff(before, evolve(after, objective="travel-time")).effects
    assert [effect.change.after.id for effect in quickest] == ["X", "S", "R"]


def test_a_change_that_gives_passengers_a_route_or_strands_them_says_so():
    without, whole = corridor_result(LOCAL), corridor_result(LOCAL, BRANCH)
    assert [effect.in_plan.remark for effect in diff(without, whole).effects] == ["gives 60 passengers a route"]
    assert [effect.alone.remark for effect in diff(whole, without).effects] == ["strands 60 passengers"]


def test_changes_that_need_each_other_say_so(tmp_path, capsys):
    old = corridor_result(LOCAL, BRANCH).save(tmp_path / "old", report=False)
    new = corridor_result(("R", "ABCD", 1), ("X", "AbcDE", 1)).save(tmp_path / "new", report=False)
    remarks = [(effect.in_plan.remark, effect.alone.remark) for effect in diff(old, new).effects]
    assert sorted(remarks) == [("", "too few seats"), ("without this change, seats run short", "")]
    main(["diff", str(old), str(new)])
    text = capsys.readouterr().out
    assert "R A – D, trains changed: every 60 min instead of every 30 min (alone: too few seats)" in text
    assert "a gain in the model only" in text


def test_of_many_changes_only_the_largest_are_measured(monkeypatch):
    monkeypatch.setattr(change_effects, "MOST_MEASURED", 4)
    names = "ABCDEFGHIJK"
    instance = network({names[n : n + 2]: 10 + n for n in range(10)}, {"AB": 10})
    before, after = (
        result_for(instance, Plan(Line((n, n + 1), {"single": trains}) for n in range(10))) for trains in (2, 1)
    )
    difference = diff(before, after)
    assert [effect.change.after.stops[0] for effect in difference.effects] == [9, 8, 7, 6]
    assert len(difference.unranked_lines) == 6
    assert "Only the 4 largest of 10 changes" in difference.effects_note


def test_changes_are_not_ranked_where_more_than_the_lines_differs():
    difference = diff(corridor_result(LOCAL, BRANCH, instance=corridor(dwell_min=2)), corridor_result())
    assert (difference.effects, len(difference.unranked_lines)) == ([], 1)
    assert "parameters differ too" in difference.caveats[-2]
    assert difference.caveats[-1].startswith("The ideal trips differ")


def test_a_given_start_is_the_baseline_before_todays_lines():
    today, given = corridor_plan(LOCAL, BRANCH), corridor_plan(("T", "ABCDE", 2))
    built = Plan(evolve(line, id=None) for line in given.lines)

    def baseline(start, own_lines):
        result = corridor_result(instance=evolve(corridor(), baseline=own_lines), run=run_record(start=start))
        difference = diff(None, result)
        return difference.label, len(difference.before.plan.lines), bool(difference.caveats)

    assert baseline(given, today) == ("the start plan", 1, True)
    assert baseline(today, today) == baseline(built, today) == ("today's plan", 2, True)
    assert baseline(built, None) == ("the start of the search", 1, False)


def test_a_search_records_whether_its_start_was_given():
    def label(start):
        return diff(None, solve(corridor(), start=start, iterations=20, workers=1, overrides={"bound": False})).label

    assert (label(corridor_plan()), label(None)) == ("the start plan", "the start of the search")
