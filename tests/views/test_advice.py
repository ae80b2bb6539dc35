"""The figures and sentences for a board, against examples that are worked out by hand."""

import re
from itertools import pairwise, zip_longest

import openpyxl
import pytest
from attrs import evolve

import railplan
from railplan import Line, Plan, diff
from railplan.cli import main
from railplan.core.record import TIMETABLE_RULE, Breach
from railplan.views.analyses.advice import opening
from railplan.views.analyses.difference import FigureChange
from railplan.views.analyses.headlines import headlines
from railplan.views.analyses.line_changes import LineChange, change_in_words, closed_links, kind_of
from railplan.views.analyses.runners_up import choices, shared_changes
from railplan.views.console.summary import breaches, print_result
from railplan.views.report import render_report
from tests.networks import network, plan_of
from tests.results import fork_result, result_for, run_record
from tests.views.corridor import BRANCH, EXPRESS, LOCAL, corridor, corridor_plan, corridor_result

MERGED = ("R", "ABCDE", 2), EXPRESS


def shuttle(count, **changes):
    """A ride of 10 min. With one train an hour the trip takes 40 min, and with two 25."""
    parameters = {"period_min": 60, "wait_share": 0.5, "both_ways": True, "time_value": 0, "fare_base": 2}
    parameters |= {"currency": "EUR", "penalty_value": 0.1, "trains": {"unit": {"seats": 100, "fixed_cost": 30}}}
    instance = network({"AB": 10}, {"AB": 100}, **parameters | changes)
    return result_for(instance, plan_of(instance, ("AB", {"unit": count})))


def told(before, after):
    return dict(opening(after, diff(before, after)))


def test_money_stands_apart_from_the_value_of_time():
    rows = [(row.group, row.label, row.value) for row in headlines(shuttle(1))[:5]]
    assert rows == [
        ("Money", "Fares", 400),
        ("Money", "Cost", 60),
        ("Money", "Fares less cost", 340),
        ("With passengers' time", "Value of time lost", 600),
        ("With passengers' time", "Net benefit", -260),
    ]
    assert {"profit", "income", "ideal_income"} <= diff(shuttle(1), shuttle(2)).summary()["figures"].keys()
    assert [row.label for row in headlines(fork_result())[:4]] == [
        "Profit",
        "Ideal income",
        "Refunds for delay",
        "Income",
    ]


def test_no_view_of_a_railway_speaks_of_profit_or_income(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text("[scenarios.more]\ndemand_factor = 1.1")
    quick = ["--iterations", "200", "--workers", "1"]
    for command in (
        ["solve", "regional-day", *quick, "--out", "plan"],
        ["diff", "plan"],
        ["timetable", "plan", *quick, "--out", "timed"],
        ["front", "regional", *quick, "--out", "front"],
        ["scenarios", "regional", "baseline", "s.toml", "--out", "study"],
    ):
        main(command)
        out, err = capsys.readouterr()
        assert "Fares less cost" in out
        assert not re.search("profit|income", out + err, re.IGNORECASE)
    pages = [(tmp_path / name).read_text() for name in ("plan/report.html", "timed/report.html", "front/front.html")]
    for page in (*pages, railplan.load_result("timed")._repr_html_()):
        text = re.sub(
            r'<(script|style|pre)\b.*?</\1>|<table id="plugins".*?</table>|<[^>]*>', " ", page, flags=re.DOTALL
        )
        assert "Fares less cost" in text
        assert not re.search("profit|income", text, re.IGNORECASE)


def test_the_estimate_follows_the_elasticity():
    ridership = diff(shuttle(1), shuttle(2)).ridership
    assert ridership.central[:4] == pytest.approx((-1, 120, 240, 0.8))
    assert not ridership.central.overfull
    assert ridership.range_of("trips") == pytest.approx((200 * (1.6**0.7 - 1), 200 * (1.6**1.3 - 1)))
    assert diff(shuttle(2), shuttle(1)).ridership.central.trips == pytest.approx(-75)
    stronger = diff(shuttle(1), shuttle(2, elasticity=-1.5))
    assert stronger.ridership.central.trips == pytest.approx(200 * (1.6**1.5 - 1))
    assert (
        "over 60 min, the seats would not hold them on L1"
        in told(stronger.before, stronger.after)["Passengers, an estimate"]
    )
    assert diff(shuttle(1), shuttle(2, demand_scale=2)).ridership is None


def test_on_a_day_the_estimate_is_made_for_each_period():
    periods = {"am": {"hours": "07:00-08:00", "share": 0.75}, "pm": {"hours": "08:00-09:00", "share": 0.25}}
    instance = shuttle(1).instance.with_parameters({"periods": periods})
    line = plan_of(instance, "AB").lines[0]
    before, after = (
        railplan.evaluate(instance, railplan.Plan([line.with_periods({"am": {"unit": count}, "pm": {"unit": 1}})]))
        for count in (1, 2)
    )
    assert diff(before, after).ridership.central[:4] == pytest.approx((-1, 90, 180, 0.6))


def test_the_elasticity_is_stored_and_does_not_enter_the_search(tmp_path):
    one, other = (
        railplan.solve("regional", overrides={"elasticity": own}, iterations=200, workers=1) for own in (-1, -1.1)
    )
    assert one.plan == other.plan
    assert railplan.load_result(other.save(tmp_path, report=False)).instance.parameters.elasticity == -1.1
    with pytest.raises(railplan.InputError, match="elasticity must be a number from -5 to 0"):
        railplan.load_config(None, {"elasticity": 1})


def test_the_opening_says_what_changes_what_it_brings_and_who_loses():
    text = told(shuttle(2), shuttle(1))
    assert text["What changes"].endswith("L1 (A – B): every 60 min instead of every 30 min.")
    assert text["What it brings and costs"].startswith(
        "The mean trip takes 40.00 min instead of 25.00 min. Passengers lose 50 hours an hour. "
        "The cost an hour is 60 EUR instead of 120 EUR."
    )
    assert text["Who loses"].startswith("200 of 200 trips take longer, by 15 min on average.")
    assert "by about -75 (from -91 to -56), and fares by about -150 EUR" in text["Passengers, an estimate"]
    assert "any busier hour, whether a timetable fits" in text["What is left out"]
    assert told(shuttle(1), shuttle(2))["Who loses"] == "No trip takes longer."


def test_it_says_plainly_when_todays_plan_is_about_as_good():
    def verdict(before, after):
        return told(before, evolve(after, run=run_record(), objective="travel-time")).get("Verdict")

    assert verdict(shuttle(60), shuttle(61)).startswith("The baseline is about as good as this one")
    assert verdict(shuttle(2), shuttle(2)) == "The search found nothing better than the baseline."
    assert verdict(shuttle(1), shuttle(2)) is None
    assert verdict(shuttle(61), shuttle(60)) is None  # as quick, and clearly cheaper


@pytest.mark.parametrize("stopped_by", ["interrupt", "error"])
@pytest.mark.parametrize("trains", [60, 61])
def test_a_search_that_was_cut_short_does_not_speak_for_todays_plan(stopped_by, trains):
    after = evolve(shuttle(trains), run=run_record(stopped_by=stopped_by), objective="travel-time")
    assert told(shuttle(60), after)["Verdict"] == "The search was cut short, so a full run may still beat the baseline."


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (
            (LOCAL, EXPRESS, BRANCH),
            MERGED,
            "R (every 30 min) and S (every 60 min) are merged into R (A – E, every 30 min)",
        ),
        (
            MERGED,
            (LOCAL, EXPRESS, BRANCH),
            "R (every 30 min) is split into R (A – D, every 30 min) and S (D – E, every 60 min)",
        ),
        (
            (LOCAL, BRANCH),
            (("R", "ABC", 2), ("S", "CDE", 2)),
            "R (every 30 min) and S (every 60 min) are recombined into R (A – C",
        ),
    ],
)
def test_lines_that_merge_or_split_are_one_change_that_strands_nobody(before, after, words):
    difference = diff(corridor_result(*before), corridor_result(*after))
    (effect,) = difference.effects
    assert difference.in_words(difference.bundle_of(effect.change)).startswith(words)
    assert not effect.in_plan.stranded
    assert effect.in_plan.profit == pytest.approx(difference.after.profit - difference.before.profit)
    assert not difference.unranked_lines
    assert len(difference.summary()["effects"][0]["together_with"]) == 1


def test_the_changes_that_all_runners_up_share_are_named():
    def shared(best, *others):
        runners_up = tuple(corridor_result(*lines) for lines in others)
        return shared_changes(diff(corridor_result(), corridor_result(*best, runners_up=runners_up)))

    more = "S", "DE", 2
    assert shared((("R", "ABCD", 3), EXPRESS, more), (("R", "ABCD", 4), more)) == (
        "Both plans make this change: S (D – E): every 30 min instead of every 60 min. "
        "Both plans change R, though not in the same way."
    )
    assert shared((LOCAL, EXPRESS, more), (LOCAL, BRANCH)).startswith("These plans share no change")


def test_each_choice_shows_its_trainsets_and_the_trips_that_it_slows():
    """Without the express, the 90 trips each way to D and the 30 to E are slower. Its 52 min took one trainset."""
    best = corridor_result(LOCAL, EXPRESS, ("S", "DE", 2), runners_up=(corridor_result(LOCAL, BRANCH),))
    today = corridor_result()
    rows = choices(diff(today, best))
    assert [(row.folder, row.figures["Slower trips"]) for row in rows] == [(None, "0"), ("runner-up-1", "240")]
    assert int(rows[1].figures["Trainsets"]) == today.figures.fleet - 1


def test_the_sentences_on_an_infeasible_plan_say_that_it_is(capsys):
    instance = evolve(corridor(), baseline=corridor_plan())
    for plan in (corridor_plan(LOCAL, BRANCH), corridor_plan(("R", "ABCD", 1), BRANCH)):
        print_result(railplan.evaluate(instance, plan))
    assert re.findall("In short.*", capsys.readouterr().out) == ["In short", "In short, for a plan that is infeasible"]


def test_a_change_that_rounds_to_nothing_is_not_shown():
    share = next(row for row in headlines(shuttle(1)) if row.unit == "share")
    texts = [FigureChange(share._replace(value=0.5004), share._replace(value=new)).text for new in (0.5006, 0.5104)]
    assert texts == ["", "+1 points"]


def test_the_report_opens_with_the_sentences_and_shows_both_maps():
    instance = evolve(corridor(), baseline=corridor_plan())
    instance = evolve(instance, stations=(evolve(instance.stations[0], name="<b>A"), *instance.stations[1:]))
    page = render_report(corridor_result(*MERGED, instance=instance))
    merged = "R (every 30 min) and S (every 60 min) are merged into"
    assert page.index(merged) < page.index('class="tiles"') < page.index('id="twins"')
    maps = re.findall("<figure>.*?</figure>", page[page.index('id="twins"') :], re.DOTALL)[:2]
    assert [len(re.findall(r'<path d="[^"]*" stroke="#(?!c3c9d2)', own)) for own in maps] == [2, 1]
    assert [own.count("<circle") for own in maps] == [4 + 2, 5]
    assert "<b>A" not in page


def test_the_fronts_page_has_the_currency_the_caveat_and_marks(tmp_path):
    front = railplan.front("regional", iterations=500, workers=1)
    page = (front.save(tmp_path) / "front.html").read_text()
    named = set(re.findall(r"<p>(Plan \d+) ", page))
    assert named
    assert set(re.findall(r'class="name named"[^>]*>([^<]*)', page)) == named
    assert "Cost (EUR)" in page
    assert "a gain in the model only" in page


def test_another_fleet_of_the_same_size_is_named():
    types = {name: {"seats": 200, "fixed_cost": 30} for name in ("unit", "diesel")}
    before = shuttle(1, trains=types)
    after = result_for(before.instance, plan_of(before.instance, ("AB", {"diesel": 1})))
    words = "1, as before, with 1 more of the type diesel and 1 fewer of the type unit."
    assert told(before, after)["What it brings and costs"].endswith(words)


def test_a_scenarios_report_names_the_new_station_and_who_passes_it():
    scenarios = {"scenarios": {"new": {"open": [{"name": "F", "between": ["B", "C"], "trips": {"A": 5}}]}}}
    case = railplan.evaluate_scenarios(corridor(), corridor_plan(), scenarios).cases["new"]
    text = told(case.base, case.result)["What changes"]
    for words in ("F is a new station, with 10 trips", "R (A – D): now calls at F.", "passes the new station F."):
        assert words in text


def scenario(**changes):
    case = railplan.evaluate_scenarios(corridor(), corridor_plan(), {"scenarios": {"own": changes}}).cases["own"]
    difference = diff(case.base, case.result)
    return difference, dict(opening(case.result, difference))


def compared(difference):
    return {change.after.key for change in difference.figures if change.after.is_shown}


def test_a_line_that_only_passes_a_new_station_is_kept():
    difference, text = scenario(open=[{"name": "F", "between": ["B", "C"], "trips": {"A": 5}}])
    assert {own.after.id: own.kind for own in difference.lines} == {"R": "calls changed", "X": "kept", "S": "kept"}
    assert "closed" not in text["What changes"]


def test_a_closure_is_named_and_is_no_gain_in_time():
    """It cuts off the 30 trips each way between A and E, which were the longest."""
    difference, text = scenario(close=[["D", "E"]])
    assert "The track is closed on D – E." in text["What changes"]
    assert (difference.losses.pairs, difference.losses.passengers) == (1, 60)
    assert "60 trips lose their route." in text["Who loses"]
    assert compared(difference) & {"mean_travel_time", "penalty", "profit", "cost"} == {"cost"}


def test_closures_are_found_by_the_stations_ids_and_from_either_side():
    opened = scenario(open=[{"name": "F", "between": ["A", "B"], "trips": {"A": 5}}])[0].after
    closed = scenario(close=[["D", "E"]])[0].after
    text = told(opened, closed)
    assert re.findall(r"closed on [^.]*", text["What changes"]) == ["closed on D – E"]
    assert "70 trips lose their route." in text["Who loses"]  # 60 of E, and 10 of F
    assert "cannot be compared" in told(closed, opened)["What it brings and costs"]


def test_a_closure_between_two_new_stations_is_named():
    stations = [{"name": name, "between": list(ends), "like": "A"} for name, ends in (("F", "AB"), ("G", "CD"))]
    assert "The track is closed on B – C." in scenario(open=stations, close=[["B", "C"]])[1]["What changes"]


def on_tracks(links, demand, line):
    instance = network(dict.fromkeys(links.split(), 10), demand, period_min=60, wait_share=0.5)
    return result_for(instance, plan_of(instance, (line, {instance.train_names[0]: 2})))


def test_the_track_and_the_trips_of_a_station_that_goes_are_named():
    before, after = on_tracks("AB BC", {"AB": 50, "AC": 80}, "ABC"), on_tracks("AB", {"AB": 50}, "AB")
    text = told(before, after)
    assert "The track is closed on B – C." in text["What changes"]
    assert "160 trips lose their route. No other trip takes longer." in text["Who loses"]
    assert "mean_travel_time" not in compared(diff(before, after))


@pytest.mark.parametrize(
    ("earlier", "later", "closed"),
    [
        ("AB BC CD AX CX DX", "AB BC CD", "AX CX DX"),
        ("AB BC CX XY DY", "AB BC CD", ""),
        ("AB BX CX CD", "AB BY CY CD", ""),
        ("AB BC CD AD", "AB BC CD DX", "AD"),
        ("AB BX CX DX AD", "AB BC AD", "DX"),
        ("AB BX CX XY", "AB BC", "XY"),
    ],
    ids=[
        "a junction goes",
        "two halts go",
        "a halt moves",
        "a new branch is no bypass",
        "a branch goes",
        "a spur goes",
    ],
)
def test_closures_are_links_that_existed(earlier, later, closed):
    networks = (network(dict.fromkeys(own.split(), 10), {"AB": 1}) for own in (earlier, later))
    assert sorted(closed_links(*networks)) == [" – ".join(link) for link in closed.split()]


def test_a_line_that_a_closure_cuts_is_split_and_not_new():
    instance = network(dict.fromkeys(("AB", "BC", "CD", "DE"), 10), {"AB": 10, "CE": 10})
    plan = Plan([Line(range(5), {instance.train_names[0]: 1}, "R")])
    case = railplan.evaluate_scenarios(instance, plan, {"scenarios": {"own": {"close": [["B", "C"]]}}}).cases["own"]
    text = told(case.base, case.result)["What changes"]
    assert text.endswith("R is split into R.2 (C – E) and R.1 (A – B).")


def day_of(**periods):
    """Each period with its hours and its trains."""
    table = {name: {"hours": hours, "share": 1 / len(periods)} for name, (hours, _) in periods.items()}
    instance = network({"AB": 10}, {"AB": 100}, wait_share=0.5, periods=table)
    trains = {name: {instance.train_names[0]: count} for name, (_, count) in periods.items()}
    return railplan.evaluate(instance, Plan([Line([0, 1], id="R", periods=trains)]))


def test_periods_of_other_lengths_are_compared_by_their_intervals():
    before = day_of(am=("07:00-09:00", 4), pm=("16:00-18:00", 4))
    assert not diff(before, day_of(am=("07:00-10:00", 6), pm=("16:00-18:00", 4))).changed_lines
    text = told(before, day_of(am=("07:00-10:00", 4), pm=("16:00-19:00", 6)))["What changes"]
    assert text.endswith("R (A – B): every 45 min instead of every 30 min (am).")


def test_totals_are_compared_between_whole_days_but_not_with_the_peaks_alone():
    day = day_of(am=("06:00-15:00", 9), pm=("15:00-24:00", 9))
    assert "cost" in compared(diff(day, day_of(am=("06:00-15:00", 9), pm=("15:00-22:00", 7))))
    assert "cost" not in compared(diff(day, day_of(am=("07:00-09:00", 2), pm=("16:00-18:00", 2))))


def test_a_change_that_no_interval_shows_has_words_too():
    text = told(shuttle(1, period_min=720), shuttle(1, period_min=1080))["What changes"]
    assert text.endswith("(A – B): as many trains, in other hours of service.")


def test_a_plan_for_one_hour_is_not_said_to_leave_out_the_peak_hour():
    assert "any busier hour" in told(shuttle(1), shuttle(2))["What is left out"]
    assert "any peak hour" in told(shuttle(1, period_min=120), shuttle(2, period_min=120))["What is left out"]


def test_more_trains_on_a_track_that_no_rule_limited_are_named():
    today = shuttle(1)

    def left_out(**rules):
        overrides = {"objective": "travel-time", "constraints": {"budget": 3 * today.figures.cost, **rules}}
        result = railplan.solve(today.instance, start=today.plan, overrides=overrides, iterations=200, workers=1)
        assert result.plan.lines[0].frequency == 3
        return told(today, result)["What is left out"]

    assert left_out().endswith("check that A – B can take 3 trains an hour each way instead of 1.")
    assert "No rule" not in left_out(max_link_trains_per_hour=3)


def test_as_many_trains_in_a_longer_period_are_another_service():
    longer = corridor_result(instance=corridor(period_min=180))
    assert diff(corridor_result(), longer).line_counts["trains changed"] == 3
    assert "every 90 min instead of every 30 min" in told(corridor_result(), longer)["What changes"]
    days = (corridor_result(instance=corridor(period_min=minutes)) for minutes in (720, 1080))
    assert "cost" not in compared(diff(*days))


def test_the_totals_of_a_longer_period_are_not_compared_and_its_lines_are_the_same():
    difference, text = scenario(parameters={"period_min": 180})
    assert not difference.changed_lines
    assert compared(difference) & {"cost", "profit", "train_km", "fleet", "direct_share"} == {"fleet", "direct_share"}
    assert "is for 3 h and the baseline for 60 min" in text["What it brings and costs"]
    assert "The cost" not in text["What it brings and costs"]


def test_a_runner_up_that_slows_nobody_is_named_beside_the_losers():
    others = corridor_result(LOCAL, BRANCH), corridor_result(LOCAL, EXPRESS, ("S", "DE", 2))
    best = corridor_result(("R", "ABCD", 1), ("X", "AbcD", 3), BRANCH, runners_up=others)
    assert told(corridor_result(), best)["Who loses"].endswith("No trip takes longer in runner-up 2.")


def test_stranded_passengers_are_no_saving_of_time():
    text = told(corridor_result(), corridor_result(LOCAL, EXPRESS))
    assert text["What it brings and costs"].startswith("Some trips have no route in one of the plans")
    assert text["Who loses"].endswith("60 trips lose their route. No other trip takes longer.")
    closure = {"scenarios": {"works": {"close": [["D", "E"]]}}}
    case = railplan.evaluate_scenarios(corridor(), corridor_plan(), closure).cases["works"]
    assert "60 trips lose their route." in told(case.base, case.result)["Who loses"]


def test_todays_plan_is_not_called_as_good_if_it_breaks_the_rules():
    record = run_record(config={"constraints": {"min_line_trains": {"count": 61}}})
    verdict = told(shuttle(60), evolve(shuttle(61), run=record, objective="travel-time"))["Verdict"]
    assert verdict.startswith("The baseline breaks the rules that this plan had to meet (min_line_trains)")


def test_trains_that_railplan_chose_for_todays_lines_are_no_changes():
    region = railplan.load("regional")
    bare = evolve(region, baseline=railplan.Plan(evolve(line, trains=None) for line in region.baseline.lines))
    result = railplan.solve(bare, overrides={"constraints.max_changed_lines": 1}, iterations=500, workers=1)
    text = told(None, result)["What changes"]
    assert text.startswith("It keeps 4 of the 5 lines of today's plan unchanged.")
    assert "was L" not in text


def test_a_timetable_for_the_new_plan_alone_is_called_no_comparison():
    timed = railplan.find_timetable(corridor_result(*MERGED), iterations=50, workers=1)
    assert "this is no comparison" in told(corridor_result(), timed)["The timetable"]


def test_with_a_timetable_the_opening_gives_its_figures_first():
    result = railplan.solve("regional", timetable=True, iterations=200, workers=1)
    heading, text = opening(result, diff(None, result))[0]
    own, today = result.timetable.figures, result.timetable.today
    assert heading == "What it brings and costs, with timetables"
    assert f"{own.mean_travel_time:.2f} min instead of {today.mean_travel_time:.2f} min" in text


def beside_todays_timetable(instance, factor, **flags):
    after = railplan.find_timetable(corridor_result(*MERGED, instance=instance), iterations=50, workers=1)
    own = after.timetable.figures
    today = evolve(own, mean_travel_time=factor * own.mean_travel_time, peak_load=1.2)
    after = evolve(after, timetable=evolve(after.timetable, today=today, **flags), objective="travel-time")
    return own, told(corridor_result(instance=instance), after)["What it brings and costs, with timetables"]


@pytest.mark.parametrize(("factor", "is_as_good"), [(1.004, True), (1.006, False)])
def test_the_timetables_decide_whether_todays_plan_is_about_as_good(factor, is_as_good):
    _, text = beside_todays_timetable(corridor(), factor)
    assert text.startswith("Today's plan is about as good as this one: in travel time") == is_as_good


def test_todays_plan_is_not_as_good_if_its_timetable_cannot_run():
    _, text = beside_todays_timetable(corridor(), 1.004, today_is_feasible=False)
    assert text.startswith("The timetable of today's plan has conflicts or breaks a rule")
    assert "about as good" not in text


def test_crowding_stands_beside_todays_and_a_plan_without_enough_seats_is_not_as_good():
    own, text = beside_todays_timetable(corridor(trains={"unit": {"seats": 30}}), 1.004)
    assert f"the load of the fullest is {own.peak_load:.1%} instead of 120.0%" in text
    assert "about as good" not in text


def test_an_estimate_of_fewer_trips_and_more_fares_says_why_and_where():
    """Going from one train an hour to two takes a trip from 40 to 25 min: +60% one way, and -37.5% the other."""
    parameters = {"period_min": 60, "wait_share": 0.5, "time_value": 0, "fare_per_km": 1}
    links = {"AB": (100, 10), "BC": (1, 10), "CD": (1, 10)}
    instance = network(links, {"AB": 10, "BC": 100, "CD": 20}, trains={"unit": {"seats": 1000}}, **parameters)
    before, after = (
        result_for(instance, plan_of(instance, *((ends, {"unit": n}) for ends, n in zip(links, own, strict=True))))
        for own in ((1, 2, 2), (2, 1, 1))
    )
    text = told(before, after)["Passengers, an estimate"]
    assert "They move apart, since long trips pay more. The most, about 75, would be lost on B – C." in text


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ((LOCAL, BRANCH), (LOCAL, ("S", "CDE", 1)), "S (C – E): extended from the route D – E"),
        ((LOCAL, ("S", "CDE", 1)), (LOCAL, BRANCH), "S (D – E): cut back from the route C – E"),
        ((("X", "AbC", 1), ("S", "CDE", 1)), (("S", "ABCDE", 1),), ", without the express service"),
    ],
)
def test_a_change_says_whether_a_line_grows_and_whether_a_service_goes(before, after, words):
    assert words in told(corridor_result(*before), corridor_result(*after))["What changes"]


def test_two_plans_with_timetables_are_compared_by_those(tmp_path, capsys):
    plans = corridor_result(), corridor_result(*MERGED)
    before, after = (railplan.find_timetable(own, iterations=50, workers=1) for own in plans)
    old, new = (own.timetable.figures.mean_travel_time for own in (before, after))
    paragraphs, words = told(before, after), f"{new:.2f} min instead of {old:.2f} min"
    assert words in paragraphs["What it brings and costs, with timetables"]
    assert "What it brings and costs" not in paragraphs
    folders = [str(own.save(tmp_path / str(n), report=False)) for n, own in enumerate((before, after))]
    assert main(["diff", *folders]) == 0
    assert words in " ".join(capsys.readouterr().out.split())


def test_a_line_that_a_new_one_leaves_nearly_empty_is_named_and_so_are_other_types():
    trains = {"small": {"seats": 100}, "large": {"seats": 200}}
    instance = network({"AB": 10, "BC": 10}, {"AC": 80, "BC": 2}, trains=trains)
    branch = "BC", {"small": 1}
    before, after = (
        result_for(instance, plan_of(instance, line, branch)) for line in (("AB", {"small": 1}), ("ABC", {"large": 1}))
    )
    assert re.search(r"L2 stays, but is then nearly empty: .* instead of 82.0%", told(before, after)["What changes"])
    merged = result_for(instance, plan_of(instance, ("ABC", {"large": 1})))
    assert "(A – C, large trains)" in told(before, merged)["What changes"]


def test_a_workbook_opens_at_the_figures_for_a_board(tmp_path):
    today = shuttle(1)
    result = result_for(evolve(today.instance, baseline=today.plan), shuttle(2).plan)
    book = openpyxl.load_workbook(railplan.export(result, tmp_path / "plan.xlsx"))
    assert (book.sheetnames[0], book.active.title) == ("figures", "summary")
    rows = {row[1]: row[2:] for row in book.active.values}
    assert rows["Fares (EUR)"] == (400, 400, 0)
    assert rows["Fares less cost (EUR)"] == (280, 340, -60)
    assert rows["Mean travel time (min)"] == (25, 40, -15)
    assert any("The mean trip takes 25.00 min instead of 40.00 min." in (text or "") for text in rows)


def test_a_timetabled_workbook_has_the_timetables_figures_first(tmp_path):
    result = railplan.find_timetable(railplan.evaluate("regional", "baseline"), iterations=50, workers=1)
    rows = list(openpyxl.load_workbook(railplan.export(result, tmp_path / "plan.xlsx")).active.values)
    headings = [row[0] for row in rows]
    first = headings.index("With timetables")
    assert first < headings.index("The line plan")
    assert rows[first][2:4] == ("Line plan", "Timetable")
    times = (f"{own.figures.mean_travel_time:.2f} min" for own in (result, result.timetable))
    assert rows[first + 1][1:4] == ("Mean travel time", *times)


def day_plans(*trains):
    """A ride of 10 min, with 1,800 trips in a peak of 3 h and 200 in an evening of 3 h."""
    periods = {"peak": {"hours": "07:00-10:00", "share": 0.9}, "evening": {"hours": "19:00-22:00", "share": 0.1}}
    parameters = {"periods": periods, "period_min": 360, "wait_share": 0.5, "trains": {"unit": {"seats": 300}}}
    instance = network({"AB": 10, "BC": 10}, {"AB": 1000}, **parameters)
    main, other = plan_of(instance, "AB", "BC").lines
    for own in trains:
        line = main.with_periods({name: {"unit": count} for name, count in zip(periods, own, strict=True) if count})
        yield railplan.evaluate(instance, railplan.Plan([line, other.with_periods({"evening": {"unit": 1}})]))


def test_those_who_lose_in_one_period_are_not_hidden_by_those_who_gain_in_another():
    before, after = day_plans((6, 6), (12, 3))
    assert told(before, after)["Who loses"] == (
        "200 of 2,000 trips take longer, by 15 min on average. "
        "The most is lost on A – B (evening), where 200 trips take 40 min instead of 25."
    )
    summary = diff(before, after).summary()
    assert [
        (pair["passengers"], pair["periods"]) for key in ("gains", "losses") for pair in summary[key]["largest"]
    ] == [
        (1800, ["peak"]),
        (200, ["evening"]),
    ]
    assert "</button> (evening)" in render_report(after, before)


def test_a_route_that_is_lost_or_gained_in_one_period_counts_only_its_trips():
    whole, part = day_plans((6, 6), (6, 0))
    assert "200 trips lose their route. No other trip takes longer." in told(whole, part)["Who loses"]
    assert told(part, whole)["Passengers, an estimate"].startswith("200 trips gain a route, and the estimate leaves")


@pytest.mark.parametrize("both_ways", [True, False])
def test_the_estimate_says_if_fares_count_one_direction(both_ways):
    text = told(*(shuttle(count, both_ways=both_ways) for count in (1, 2)))["Passengers, an estimate"]
    assert ("one direction" in text) != both_ways


def test_todays_trains_are_chosen_under_the_same_rules():
    trains = {"cheap": {"seats": 100, "fixed_cost": 10}, "dear": {"seats": 100, "fixed_cost": 70}}
    instance = network({"AB": 10}, {"AB": 100}, trains=trains)
    instance = evolve(instance, baseline=plan_of(instance, "AB"))
    config = {"constraints": {"forbidden_types": [["cheap", "A", "B"]]}, "bound": False}
    found = railplan.solve(instance, config, iterations=20, workers=1)
    for result in (railplan.evaluate(instance, "baseline", config), found):
        assert diff(None, result).before.plan.lines[0].trains == {"dear": 1}
    assert "nothing better" in told(None, found)["Verdict"]


def test_the_verdict_knows_the_rules_that_hold_unasked():
    instance = network({"AB": 10, "BC": 10}, {"AB": 100})
    stations = tuple(evolve(station, terminal=station.id != "B") for station in instance.stations)
    instance = evolve(instance, stations=stations, baseline=plan_of(instance, ("AB", {"single": 1})))
    result = railplan.solve(instance, {"bound": False}, iterations=100, workers=1)
    assert "breaks the rules that this plan had to meet (terminals)" in told(None, result)["Verdict"]


def test_fares_are_told_where_they_differ():
    assert "Fares" not in told(shuttle(1), shuttle(2))["What it brings and costs"]
    assert (
        "Fares bring 600 EUR instead of 400 EUR."
        in told(shuttle(1), shuttle(2, fare_base=3))["What it brings and costs"]
    )


def along_a_line(*plans):
    instance = network({a + b: 10 for a, b in pairwise("ABCDEFGHI")}, {"AB": 10})
    return (result_for(instance, plan_of(instance, *((stops, {"single": 1}) for stops in own))) for own in plans)


def test_a_long_extension_names_its_new_end():
    before, after = along_a_line(["AB"], ["ABCDEFGHI"])
    change = LineChange("rerouted", before.plan.lines[0], after.plan.lines[0])
    assert change_in_words(change, before.instance, after.instance) == "now runs to C, D, H, I and 3 more"


def test_among_many_changes_the_dropped_lines_are_named():
    before, after = along_a_line(["AB", "BC", "CD", "DE", "EF", "FG", "GH", "HI"], ["AB"])
    text = told(before, after)["What changes"]
    assert "Among the others, it drops" in text
    assert sorted(re.findall(r"L\d", text)) == [f"L{n}" for n in range(2, 9)]


@pytest.mark.parametrize(("old", "new", "kind"), [(2, 1, "merged"), (1, 3, "split"), (3, 2, "recombined")])
def test_lines_are_merged_only_into_one_and_split_only_from_one(old, new, kind):
    line = Line((0, 1))
    assert kind_of([LineChange("rerouted", *pair) for pair in zip_longest([line] * old, [line] * new)]) == kind


def test_a_line_that_gains_or_loses_a_period_says_so():
    day = railplan.evaluate("regional-day", "baseline")
    peaks = next(line for line in day.plan.lines if line.id == "X1")
    more = peaks.with_periods({**peaks.periods, "midday": {"single": 7}})
    words = [
        change_in_words(LineChange("trains changed", *pair), day.instance, day.instance, in_brief=True)
        for pair in ((peaks, more), (more, peaks))
    ]
    assert words == ["now runs every 60 min (midday)", "no longer runs (midday)"]


def test_a_line_that_changes_both_its_interval_and_its_type_names_both():
    day = railplan.evaluate("regional-day", "baseline")
    line = next(line for line in day.plan.lines if line.id == "X1")
    pair = (line.with_periods({"midday": trains}) for trains in ({"single": 14}, {"double": 7}))
    words = change_in_words(LineChange("trains changed", *pair), day.instance, day.instance, in_brief=True)
    assert words == "every 60 min instead of every 30 min, with double trains (midday)"


def test_the_console_shows_the_first_conflicts_and_every_other_breach():
    conflicts = tuple(Breach(TIMETABLE_RULE, 1, f"Conflict {n}.") for n in range(30))
    shown = breaches(evolve(shuttle(1), breaches=(*conflicts, Breach("budget", 1, "Too dear."))))
    rows = [row.plain.strip() for row in shown.renderables[1:]]
    assert (len(rows), rows[0], rows[-1]) == (10, "budget: Too dear.", "The report and plan.json name 22 more.")
