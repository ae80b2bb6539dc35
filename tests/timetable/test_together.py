"""`solve` with a timetable, and the rule that keeps its lines apart."""

import html
import math
import re
import shlex
import shutil
from random import Random

import pytest
from attrs import evolve

import railplan
from railplan import InputError, Line, Plan
from railplan.cli import main
from railplan.core.rules import Limits, Outcome
from railplan.formats.seams import seam_conflicts
from railplan.running.timetabling.given import starting_trains
from railplan.running.timetabling.periods import PlanTimetabling
from railplan.running.timetabling.together import Together
from railplan.timetable.fitting import FitsTracks
from railplan.timetable.model.events import Events
from railplan.timetable.model.railway import Railway
from railplan.timetable.model.timetable import PeriodTimetable, Timetable
from railplan.timetable.proof import can_run
from railplan.timetable.requirements import Requirements
from railplan.views.analyses.advice import opening
from tests.timetable.railways import railway, timetabled, told


def solved(instance, **options):
    return railplan.solve(instance, timetable=True, **{"iterations": 1500, "workers": 1} | options)


def excess_of(instance, lines):
    rule = FitsTracks()
    rule.bind(instance, Limits.none(instance))
    return rule.excess(Outcome(instance, Plan(lines), None, None, 0, 0, 0))


def few_that_are_refused(instance, lines):
    """Few enough for a quick proof."""
    for line in lines:
        if excess_of(instance, others := [own for own in lines if own is not line]):
            lines = others
    return lines


def has_a_jammed_section(events):
    """Tries all times for the events that the network's own activities keep apart, section by section."""
    rows, sections = list(zip(*(column.tolist() for column in events.network.activities), strict=True)), {}
    for number, cause in events.causes.items():
        sections.setdefault(frozenset(cause.stations), []).append(rows[number][1:])

    def can_be_timed(activities, times):
        timed = [own for own in activities if own[0] in times and own[1] in times]
        if any((times[head] - times[tail] - least) % every + least > most for tail, head, least, most, every in timed):
            return False
        waiting = [own for own in activities if own not in timed]
        if not waiting:
            return True
        near = [own for own in waiting if own[0] in times or own[1] in times]
        event = next(own for own in (near or waiting)[0][:2] if own not in times)
        repeats = math.lcm(*(own[-1] for own in activities if event in own[:2]))
        return any(can_be_timed(waiting, times | {event: time}) for time in range(repeats if near else 1))

    return not all(can_be_timed(own, {}) for own in sections.values())


def test_the_rule_knows_every_clash_through_many_changes_and_refuses_nothing_that_can_run():
    instance = railplan.load("regional-day", parameters={"timetable.headway_min": 2}).periods["morning"]
    rule, rng, lines, verdicts = FitsTracks(), Random(1), [], set()
    rule.bind(instance, Limits.none(instance))
    for _ in range(150):
        path, service = instance.quickest.path(*rng.sample(range(instance.size), 2)), rng.choice(["local", "express"])
        passes = instance.services[service].passes_on(path)
        lines = [*lines[rng.randrange(3) :], Line(path, {"single": rng.choice([3, 6, 6, 9])}, None, service, passes)]
        excess = rule.excess(Outcome(instance, Plan(lines), None, None, 0, 0, 0))
        events = Events(Railway(instance, Plan(lines)))
        verdicts.add((bool(excess), bool(events.clashes)))
        if excess and not events.clashes:
            assert has_a_jammed_section(Events(Railway(instance, Plan(few_that_are_refused(instance, lines)))))
    assert verdicts == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize("step", [1, 0.5])
@pytest.mark.parametrize(
    ("single", "intervals", "fit"),
    [
        ("", (10, 10, 15), True),
        ("", (10, 15, 20, 20), True),
        ("", (10, 10, 15, 20), False),
        ("BC", (30, 30, 60), True),
        ("BC", (15, 15, 15), False),
    ],
)
def test_lines_that_fit_two_by_two_are_judged_all_at_once(single, intervals, fit, step):
    links = {"BC": 3} | {f"{end}B": 5 for end in "DEFG"}
    lines = [(f"{end}BC", interval) for end, interval in zip("DEFG", intervals, strict=False)]
    timetable = {"headway_min": 2, "crossing_min": 1, "step_min": step, "max_hold_min": 30}
    given = railway(links, {"BC": 10}, *lines, single=single, timetable=timetable)
    events = Events(Railway(given.instance, given.plan))
    assert not events.clashes and can_run(events, range(len(lines)), 60) is fit
    assert has_a_jammed_section(events) != fit
    assert bool(excess_of(given.instance, given.plan.lines)) != fit


def test_lines_keep_to_what_a_single_track_can_take():
    instance = railway({"AB": 10, "BC": 10}, {"AC": 900}, ("ABC", 60), single="AB BC", no_loop="B").instance
    instance = evolve(instance, stations=tuple(evolve(own, terminal=own.id != "B") for own in instance.stations))
    instance = instance.with_parameters({"penalty_value": 3})
    assert railplan.solve(instance, iterations=1500, workers=1).figures.trains > 2
    result = solved(instance)
    assert result.feasible and [line.frequency for line in result.plan.lines] == [2]
    assert result.instance.parameters == instance.parameters


def test_a_conflict_that_only_a_timetable_shows_goes_back_to_the_lines():
    """Every 30 min passes the test of pairs, but the trains cannot cross at B without a hold."""
    parameters = {"dwell_min": 0, "penalty_value": 3, "timetable": {"crossing_min": 4, "max_hold_min": 0}}
    instance = railway({"AB": 10, "BC": 10}, {"AC": 900}, ("ABC", 30), single="AB BC", **parameters).instance
    instance = evolve(instance, stations=tuple(evolve(own, terminal=own.id != "B") for own in instance.stations))
    result = solved(instance)
    assert result.feasible and result.figures.trains == 2, told(result)


@pytest.mark.parametrize("rule", ["max_fleet", "budget"])
def test_a_limit_holds_for_the_timetable(rule):
    free = solved("regional", overrides={"objective": "travel-time", "constraints.max_fleet": 14}).timetable.figures
    most = free.fleet - 2 if rule == "max_fleet" else 0.9 * free.cost
    result = solved("regional", overrides={"objective": "travel-time", f"constraints.{rule}": most})
    figures = result.timetable.figures
    assert result.feasible and (figures.fleet if rule == "max_fleet" else figures.cost) <= most


def test_a_day_is_compared_with_todays_timetable_and_stored_whole(tmp_path):
    result = solved("regional-day", workers=2, iterations=1000)
    assert result.feasible and result.timetable.figures.profit > result.timetable.today.profit
    stored = railplan.load_result(result.save(tmp_path, report=False))
    assert stored.summary() == result.summary()


def test_services_without_a_regular_interval_are_refused():
    with pytest.raises(InputError, match="has no interval"):
        solved("regional", overrides={"services.local.frequencies": [7]})


def shuttle(*lines, **parameters):
    trains = {"unit": {"seats": 500, "cost_per_km": 3}, "small": {"seats": 100, "cost_per_km": 1}}
    return railway({"AB": 10}, {"AB": 150}, *lines, trains=trains, **parameters)


def test_todays_lines_with_other_trains_can_win():
    today = shuttle(("AB", 60), services={"local": {"frequencies": [2]}})
    assert solved(today.instance, start=today, iterations=300).plan.lines[0].trains == {"small": 2}


def test_changes_are_counted_from_todays_rounded_lines():
    today = shuttle(("AB", 120 / 7))
    result = solved(today.instance, start=today, iterations=300, overrides={"constraints.max_changed_lines": 0})
    assert result.feasible and result.plan.lines[0].frequency == 8
    text = dict(opening(result, railplan.diff(None, result)))["The timetable"]
    assert "This plan is the rounded one, and the search found nothing better." in text
    cut_short = evolve(result, run=evolve(result.run, stopped_by="interrupt"))
    assert "This plan is the rounded one." in dict(opening(cut_short, railplan.diff(None, cut_short)))["The timetable"]
    assert "as before" not in text


def final_budgets(monkeypatch):
    """A list that gains the budget in force at the end of each run."""
    budgets, result_of = [], Together._result

    def recording(together, *rest):
        budgets.append(together._requirements.budget)
        return result_of(together, *rest)

    monkeypatch.setattr(Together, "_result", recording)
    return budgets


@pytest.mark.parametrize(("own", "started"), [(4, 8), (8, 4), (13, 13)], ids=["dearer", "cheaper", "rounded down"])
def test_a_budget_of_today_is_that_of_the_instances_own_lines(monkeypatch, own, started):
    today, start = shuttle(("AB", 120 / own)), shuttle(("AB", 120 / started))
    budgets = final_budgets(monkeypatch)
    instance = evolve(today.instance, baseline=today.plan)
    solved(instance, start=start.plan, iterations=100, overrides={"constraints.budget": "today"})
    assert budgets == [pytest.approx(today.figures.cost)]


def test_a_start_that_runs_todays_line_twice_does_not_double_the_budget(monkeypatch):
    today, start, budgets = shuttle(("AB", 60)), shuttle(("AB", 60), ("AB", 60)), final_budgets(monkeypatch)
    instance = evolve(today.instance, baseline=today.plan)
    solved(instance, start=start.plan, iterations=100, overrides={"constraints.budget": "today"})
    assert budgets == [pytest.approx(today.figures.cost)]


@pytest.mark.parametrize(("own", "started"), [(7, 7), (4, 8)], ids=["rounded", "dearer"])
def test_a_run_that_is_resumed_from_a_round_of_lines_keeps_the_budget_of_today(monkeypatch, tmp_path, own, started):
    today, start = shuttle(("AB", 120 / own)), shuttle(("AB", 120 / started))
    instance, budgets = evolve(today.instance, baseline=today.plan), final_budgets(monkeypatch)
    options = {"iterations": 100, "overrides": {"constraints.budget": "today"}}

    def keep_the_checkpoint(progress):
        if progress.stage == "timetables of the best plans" and not (tmp_path / "killed").exists():
            shutil.copytree(tmp_path / "out", tmp_path / "killed")

    solved(instance, start=start.plan, checkpoint=tmp_path / "out", progress=keep_the_checkpoint, **options)
    solved(instance, start=tmp_path / "killed", **options)
    assert budgets == [pytest.approx(today.figures.cost)] * 2


def test_a_run_that_is_resumed_in_place_keeps_its_checkpoint_until_it_has_a_better_one(tmp_path):
    today = shuttle_with_costly_trainsets()
    instance, stored = evolve(today.instance, baseline=today.plan), []
    assert solved(instance, checkpoint=tmp_path).plan.lines[0].trains == {"small": 2}

    def look(_):
        stored.append(railplan.evaluate(instance, tmp_path).plan.lines[0].trains)

    solved(instance, start=tmp_path, checkpoint=tmp_path, progress=look)
    assert stored == [{"small": 2}] * max(len(stored), 1)


def test_a_resumed_run_writes_checkpoints_of_its_own(tmp_path):
    today = shuttle_with_costly_trainsets()
    instance = evolve(today.instance, baseline=today.plan)
    solved(instance, checkpoint=tmp_path / "killed")
    result = solved(instance, start=tmp_path / "killed", checkpoint=tmp_path / "resumed")
    assert starting_trains(tmp_path / "resumed", instance, result.plan) == result.timetable.trains


def test_a_checkpoint_of_todays_lines_is_no_gain_over_them(tmp_path):
    rules = {"constraints.max_changed_lines": 0}
    first = solved("regional", overrides=rules, checkpoint=tmp_path).timetable.figures
    resumed = solved("regional", overrides=rules, start=tmp_path, iterations=100, seed=3).timetable
    assert resumed.today == resumed.figures
    assert resumed.figures.profit >= first.profit


def test_todays_plan_is_not_said_to_be_beyond_choice_when_it_is_the_result():
    today = shuttle(("AB", 15))
    instance = evolve(today.instance, links=tuple(evolve(link, tracks=1) for link in today.instance.links))
    rules = {"constraints.max_changed_lines": 0, "constraints.budget": "today"}
    result = solved(instance, start=today.plan, iterations=100, overrides=rules)
    text = opening(result, railplan.diff(None, result))[0].text
    assert text.startswith("This timetable is infeasible.")
    assert "could not be chosen" not in text
    assert any('trainsets that "today" stands for' in text for text in result.timetable.run.notices)


def test_rounding_todays_lines_neither_raises_the_budget_nor_passes_for_today(tmp_path):
    today = shuttle(("AB", 120 / 7))  # which is rounded to 8 trains
    rules = {
        "objective": "travel-time",
        "constraints.budget": "today",
        "constraints.forbidden_types": [["small", "A", "B"]],
    }
    solved(today.instance, start=today, iterations=300, overrides=rules).save(tmp_path / "plan")
    result = railplan.load_result(tmp_path / "plan")
    assert result.feasible
    assert result.timetable.cost <= today.figures.cost < result.timetable.today.cost
    difference = railplan.diff(None, result)
    assert (difference.label, difference.before.figures.cost) == ("today's plan", today.figures.cost)
    verdict, (heading, text) = opening(result, difference)[:2]
    assert "worse in travel time than today's plan before rounding" in verdict.text  # 6 trains, where 7 run
    assert "Verdict" not in dict(opening(result, railplan.diff(today.plan, result)))  # which need not have run
    assert heading == "With timetables, against a rounded plan"
    assert "for this plan and for the rounded plan" in text


def test_a_timetable_says_by_how_much_it_exceeds_the_budget_of_its_line_plan(monkeypatch):
    today = shuttle_with_costly_trainsets()
    rules = {"constraints.budget": "today", "constraints.max_changed_lines": 0}
    lines = railplan.solve(today.instance, start=today.plan, overrides=rules, iterations=10, workers=1)
    assert "budget" not in opening(timetabled(lines, iterations=100), None)[0].text
    poor = Timetable(lines.instance, lines.plan, {"": turning_after(Railway(lines.instance, lines.plan), 58)})
    monkeypatch.setattr(PlanTimetabling, "search", lambda *_, **__: poor)  # with a second trainset, for 100
    assert "which is 100 over the line plan's budget" in opening(timetabled(lines), None)[0].text


@pytest.mark.parametrize(("trains", "overrides"), [(7, {}), (8, {"parameters.demand_scale": 1.1})])
def test_a_plan_that_is_rounded_or_scored_anew_for_its_timetable_keeps_its_objective(trains, overrides):
    today = shuttle(("AB", 120 / trains))
    judged = railplan.evaluate(today.instance, today.plan, {"objective": "travel-time"})
    result = railplan.find_timetable(judged, overrides=overrides, iterations=50, workers=1)
    assert (result.plan.lines[0].frequency, result.objective) == (8, "travel-time")
    assert result.value == pytest.approx(result.figures.mean_travel_time)


@pytest.mark.parametrize(("seats", "is_overfull"), [(500, False), (30, True)])
def test_the_estimate_of_passengers_says_if_the_timetable_overfills_a_train(seats, is_overfull):
    today, more = shuttle(("AB", 60)), shuttle(("AB", 30))  # whose 4 trains have 150 passengers
    instance = evolve(today.instance, baseline=today.plan).with_parameters({"trains.unit.seats": seats})
    result = railplan.find_timetable(railplan.evaluate(instance, more.plan), iterations=50, workers=1)
    text = dict(opening(result, railplan.diff(None, result)))["Passengers, an estimate without timetables"]
    assert ("a train is overfull already" in text) == is_overfull


def test_in_a_counted_run_todays_lines_get_as_many_searches_as_the_winner(monkeypatch):
    searched, search = [], PlanTimetabling.search

    def counting(*arguments):
        searched.append((timetable := search(*arguments)).plan)
        return timetable

    monkeypatch.setattr(PlanTimetabling, "search", counting)
    result = solved("regional", iterations=200)
    assert result.plan != searched[0]
    assert searched.count(searched[0]) == searched.count(result.plan) == 3


def test_trains_that_railplan_chose_and_then_rounded_are_not_told_as_todays():
    today = shuttle(("AB", 120 / 7), services={"local": {"frequencies": [7, 8]}})
    bare = Plan(evolve(line, trains=None) for line in today.plan.lines)
    result = solved(today.instance, start=bare, iterations=100)
    assert any("whose trains railplan chose" in text for text in result.timetable.run.notices)
    assert not result.timetable.today_was_rounded
    assert "rounded" not in opening(result, railplan.diff(None, result))[0].text


@pytest.mark.parametrize(("started", "label"), [(4, "today's plan"), (8, "the start plan")])
def test_only_the_instances_own_lines_are_called_todays_beside_a_timetable(started, label):
    today, start = shuttle(("AB", 30)), shuttle(("AB", 120 / started))
    result = solved(evolve(today.instance, baseline=today.plan), start=start.plan, iterations=100)
    assert f"for this plan and for {label}," in opening(result, railplan.diff(None, result))[0].text


@pytest.mark.parametrize("timetable", [False, True])
def test_only_the_users_result_is_said_to_be_worse_than_its_start(timetable):
    """With timetables, the first line search has stricter rules than the user's, and its plan may not win."""
    today, rules = shuttle(("AB", 15)), {"objective": "travel-time", "constraints.max_fleet": 1}
    options = {"start": today.plan, "overrides": rules, "iterations": 3000, "workers": 1}
    result = railplan.solve(today.instance, timetable=timetable, **options)
    assert any("worse than the start" in text for text in result.run.notices) != timetable


@pytest.mark.parametrize("name", ["region.xlsx", "region.xlsm"])
def test_a_workbook_is_no_result_to_timetable(tmp_path, capsys, name):
    assert main(["convert", "regional", str(tmp_path / "region.xlsx")]) == 0
    assert main(["timetable", str((tmp_path / "region.xlsx").rename(tmp_path / name))]) == 2
    assert "baseline --out" in capsys.readouterr().err


def test_the_opening_of_a_day_counts_the_conflicts_between_its_periods():
    result = timetabled(railplan.evaluate("regional-day", "baseline"))
    count = len(seam_conflicts(result.timetable))
    assert re.search(f" {count} conflicts? there must be mended by hand", opening(result, None)[0].text)


def test_a_fixed_line_must_fit_the_cycle(tmp_path):
    today = shuttle(("AB", 120 / 7))
    fixed = today.save(tmp_path, report=False) / "plan.json"
    with pytest.raises(InputError, match="an interval that divides the cycle"):
        solved(today.instance, overrides={"constraints.fixed_lines": fixed})


def test_a_starts_own_timetable_is_todays_and_is_kept_in_checkpoints(tmp_path):
    today = timetabled(railplan.evaluate("regional-day", "baseline"))
    start = today.save(tmp_path / "today", report=False)
    rules = {"constraints.max_changed_lines": 0}
    result = solved("regional-day", start=start, iterations=0, overrides=rules, checkpoint=tmp_path / "out")
    assert result.timetable.today == today.timetable.figures
    assert opening(result, railplan.diff(None, result))[0].text == "The search found nothing better than today's plan."
    assert (tmp_path / "out" / "timetable-checkpoint.csv").read_text() == (start / "timetable.csv").read_text()


def test_rules_do_not_belong_in_the_config_of_the_timetables_search():
    with pytest.raises(InputError, match="sets constraints"):
        railplan.solve("regional", timetable={"constraints": {"max_fleet": 8}}, iterations=1, workers=1)


def test_the_reports_command_repeats_lines_and_minutes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solved("regional", iterations=300, overrides={"constraints.max_fleet": 14}).save(".", report=False)
    page = railplan.write_report(".").read_text("utf-8")
    command, config = (html.unescape(re.search(f'<pre id="{name}">([^<]*)', page)[1]) for name in ("command", "config"))
    (tmp_path / "config.toml").write_text(config)
    assert main(shlex.split(command)[1:]) == 0
    assert (tmp_path / "repeated/timetable.csv").read_text() == (tmp_path / "timetable.csv").read_text()


@pytest.mark.parametrize(("lines_may_change", "path"), [(True, "ABC"), (True, "AB"), (False, "ABC")])
def test_a_wish_lapses_only_where_a_search_may_have_changed_its_line(lines_may_change, path):
    timetable = timetabled(railway({"AB": 10, "BC": 10}, {"AB": 90}, (path, 60)), iterations=10).timetable
    rules = railplan.load_config({"constraints": {"departures": [{"line": "L1", "station": "B", "minute": 5}]}})
    requirements = Requirements(timetable.instance, rules.constraints, lines_may_change=lines_may_change)
    if lines_may_change:
        counts = len(requirements.wishes(timetable.periods[""].railway, "")), len(requirements.lapsed(timetable))
        assert counts == ((1, 0) if path == "AB" else (0, 1))
    else:
        with pytest.raises(InputError, match="give its direction"):
            requirements.wishes(timetable.periods[""].railway, "")


def test_a_search_goes_on_when_it_leads_a_wished_line_further():
    today = railway({"AB": 10, "BC": 10}, {"AC": 900}, ("AB", 60), ("BC", 60), penalty_value=3)
    wishes = [{"line": line, "station": "B", "minute": 5} for line in ("L1", "L2")]
    rules = {"constraints": {"max_changed_lines": 2, "departures": wishes}}
    result = solved(today.instance, config=rules, start=today, iterations=500)
    assert result.feasible and any(len(line.stops) == 3 for line in result.plan.lines)
    assert any("give its direction" in text and "left out" in text for text in result.timetable.run.notices)


def test_today_keeps_within_the_fleet_of_its_line_plan_if_it_can():
    """A round trip takes the whole hour. Trainsets are free, so nothing else would mend the start's slow turn."""
    today = railway({"AB": 25}, {"AB": 50}, ("AB", 60), trains={"unit": {"seats": 500, "cost_per_km": 1}})
    lines = Railway(today.instance, today.plan)
    slow = PeriodTimetable(lines, (lines.least_trains[0], lines.least_trains[1].later(45_000)))
    start = evolve(today, timetable=Timetable(today.instance, today.plan, {"": slow}))
    assert (today.figures.fleet, start.timetable.fleet) == (1, 2)
    result = solved(today.instance, start=start, iterations=300, overrides={"constraints.max_fleet": "today"})
    assert (result.timetable.today.fleet, result.timetable.fleet, result.timetable.run.notices) == (1, 1, ())


def test_a_round_of_lines_does_not_show_the_loss_of_the_timetable_before_it():
    shown = []
    result = solved("regional", config="travel-time", iterations=100, progress=shown.append)
    minutes = [own.best for own in shown if own.stage.startswith("lines") and own.best is not None]
    assert minutes
    assert max(minutes) < 2 * result.figures.mean_travel_time


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    ("tracks", "expresses", "locals_", "fit"),
    [
        (4, (10, 10), (15, 20), True),
        (2, (10, 10), (15, 20), False),
        (4, (10,) * 2, (10,) * 4, True),  # more than one pair of tracks could take
        (4, (60,), (10, 10, 15, 20), False),
    ],
)
def test_on_four_tracks_each_service_must_fit_on_its_own(tracks, expresses, locals_, fit, symmetric):
    intervals = expresses + locals_
    ends = "DEFGHI"[: len(intervals)]
    timetable = {"headway_min": 2, "max_hold_min": 30, "symmetric": symmetric}
    lines = [(f"{end}BC", interval) for end, interval in zip(ends, intervals, strict=True)]
    services = {"local": {}, "express": {}}
    given = railway(
        {"BC": 3} | {f"{end}B": 5 for end in ends}, {"BC": 10}, *lines, timetable=timetable, services=services
    )
    instance = evolve(given.instance, links=tuple(evolve(link, tracks=tracks) for link in given.instance.links))
    names = ["express"] * len(expresses) + ["local"] * len(locals_)
    plan = Plan(evolve(line, service=name) for line, name in zip(given.plan.lines, names, strict=True))
    assert can_run(Events(Railway(instance, plan)), range(len(lines)), 60) is fit
    assert bool(excess_of(instance, plan.lines)) != fit


def shuttle_with_costly_trainsets():
    """A round trip takes 30 min with its turns, so one trainset will do."""
    today = shuttle(("AB", 60), services={"local": {"frequencies": [2]}})
    costs = {"trains.unit.cost_per_set": 100, "trains.small.cost_per_set": 10}
    return railplan.evaluate(today.instance.with_parameters(costs), today.plan)


def turning_after(lines, steps):
    return PeriodTimetable(lines, (lines.least_trains[0], lines.least_trains[1].later(lines.step * steps)))


def with_a_poor_first_timetable(monkeypatch, steps_later, *, tracks=2, rules=None):
    """Today's first timetable is a given one."""
    today, search = shuttle_with_costly_trainsets(), PlanTimetabling.search
    instance = evolve(today.instance, links=tuple(evolve(link, tracks=tracks) for link in today.instance.links))
    poor = Timetable(instance, today.plan, {"": turning_after(Railway(instance, today.plan), steps_later)})
    monkeypatch.setattr(
        PlanTimetabling, "search", lambda own, label, *rest: poor if "today" in label else search(own, label, *rest)
    )
    return poor, solved(instance, start=today.plan, iterations=300, overrides={"constraints": rules or {}})


@pytest.mark.parametrize("rules", [{}, {"forbidden_types": [["unit", "A", "B"]]}])
def test_the_result_is_compared_with_the_timetable_that_todays_plan_found_as_a_finalist(monkeypatch, rules):
    poor, result = with_a_poor_first_timetable(monkeypatch, 58, rules=rules)
    assert result.plan.lines[0].trains == {"small": 2}
    assert (poor.fleet, result.timetable.today.fleet) == (2, 1)


def test_a_limit_of_today_follows_the_timetable_that_is_shown(monkeypatch):
    limits = final_budgets(monkeypatch)
    poor, result = with_a_poor_first_timetable(monkeypatch, 58, rules={"budget": "today"})
    assert limits == [result.timetable.today.cost] == [poor.cost - 100]
    assert not any("Today's lines need" in text for text in result.timetable.run.notices)


def with_slow_turns(monkeypatch, is_slow, rules, **options):
    """A search for which `is_slow(label, trains)` holds ends with a timetable that needs a second trainset."""
    today, search = shuttle_with_costly_trainsets(), PlanTimetabling.search

    def spoiling(own, label, seconds):
        found = search(own, label, seconds)
        if not is_slow(label, found.plan.lines[0].trains):
            return found
        return evolve(found, periods={"": turning_after(found.periods[""].railway, 58)})

    monkeypatch.setattr(PlanTimetabling, "search", spoiling)
    return solved(today.instance, start=today.plan, overrides={"constraints": rules}, **options)


def is_todays_further_search(label, trains):
    return "finalists" in label and "unit" in trains


def test_todays_lines_keep_their_best_timetable_though_they_break_a_rule(monkeypatch):
    result = with_slow_turns(monkeypatch, is_todays_further_search, {"forbidden_types": [["unit", "A", "B"]]})
    assert (result.timetable.today.fleet, result.timetable.today.cost) == (1, 400)


def test_a_leader_that_cannot_meet_a_lowered_limit_leaves_the_checkpoint_too(monkeypatch, tmp_path):
    result = with_slow_turns(
        monkeypatch, lambda *search: not is_todays_further_search(*search), {"max_fleet": "today"}, checkpoint=tmp_path
    )
    assert result.plan.lines[0].trains == {"unit": 2}
    assert railplan.evaluate(result.instance, tmp_path).plan.lines[0].trains == {"unit": 2}


def test_a_further_search_that_spoils_a_timetable_does_not_replace_it(monkeypatch):
    result = with_slow_turns(monkeypatch, lambda label, _: label == "timetable", {})
    assert (result.plan.lines[0].trains, result.timetable.fleet) == ({"small": 2}, 1)


def test_the_leader_is_searched_again_when_todays_later_timetable_lowers_the_limit(monkeypatch):
    def is_slow(label, trains):
        return label != "timetable" and not is_todays_further_search(label, trains)

    result = with_slow_turns(monkeypatch, is_slow, {"max_fleet": "today"})
    assert result.plan.lines[0].trains == {"small": 2}
    assert (result.timetable.today.fleet, result.timetable.fleet) == (1, 1)


def test_todays_lines_are_not_said_to_have_no_timetable_once_they_found_one(monkeypatch):
    poor, result = with_a_poor_first_timetable(monkeypatch, 0, tracks=1)
    assert poor.periods[""].faults
    assert result.timetable.today_is_feasible
    assert not any("No timetable was found" in text for text in result.timetable.run.notices)


@pytest.mark.parametrize(("tracks", "rules"), [(2, {}), (1, {}), (2, {"max_fleet": 1})])
def test_a_result_records_whether_todays_timetable_meets_the_rules(tmp_path, tracks, rules):
    """A round trip takes 30 min. Every 15 min, that needs two trainsets and a place to cross."""
    today = shuttle(("AB", 15))
    instance = evolve(today.instance, links=tuple(evolve(link, tracks=tracks) for link in today.instance.links))
    solved(instance, start=today.plan, iterations=300, overrides={"constraints": rules}).save(tmp_path / "plan")
    result = railplan.load_result(tmp_path / "plan")
    assert result.feasible
    assert result.timetable.today_is_feasible == (tracks == 2 and not rules)
    assert any("No timetable was found" in text for text in result.timetable.run.notices) == (tracks == 1)
