"""Figures, journeys and stop patterns under the service model."""

import io
import json
from itertools import permutations
from random import Random

import pytest
from attrs import evolve
from rich.console import Console

from railplan import InputError, Line, Parameters, Plan, evaluate, plot
from railplan.cli import main
from railplan.views.analyses.assumptions import rules_in_words
from railplan.views.analyses.gap import gap_caveat
from railplan.views.analyses.headlines import headlines
from railplan.views.analyses.journeys import busiest_transfer_stations, journey_between
from railplan.views.analyses.stop_patterns import pattern_charts
from railplan.views.console.summary import print_result
from railplan.views.wording import headway, per_period
from tests.networks import random_network, random_plan, with_services
from tests.results import fork_result, result_for, run_record
from tests.views.corridor import BRANCH, LOCAL, corridor, corridor_result


def printed(result, width=200, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, errors="replace")
    print_result(result, Console(file=stream, force_terminal=True, color_system=None, width=width, height=30))
    stream.seek(0)
    return stream.read()


def test_the_console_holds_the_worked_figures():
    text = " ".join(printed(corridor_result()).split())
    assert "R A – D local every 30 min 2 × unit 4 30.0 32 3" in text
    assert "X A – D express every 60 min 1 × unit 2 of 4 30.0 26 1" in text
    # Five trainsets and 200 train-km. Of 130 passengers, 90 wait 10 min, 10 wait 15, and 30 wait 10 + 30 and change.
    for figure in ("Cost 700 EUR", "Trainsets 5", "Train-hours 3.33", "waiting 17.31 min", "changing 1.15 min"):
        assert figure in text
    assert "riding 30.77 min" in text
    assert "count both directions, for 60 min" in text


def test_the_papers_model_has_no_waiting_and_counts_one_direction():
    text = printed(fork_result())
    assert "one direction, for a day" in text
    assert not any(word in text for word in ("waiting", "every", "Stop patterns"))


def test_the_console_charts_the_calls_where_they_fit():
    assert "R  ●──●──●──●\nX  ●────────●\nS           ●──●\n" in printed(corridor_result())
    assert "X  o--------o\n" in printed(corridor_result(), encoding="ascii")
    assert "Stop patterns" not in printed(corridor_result(), width=15)


@pytest.mark.parametrize(
    ("period", "trains", "words"),
    [
        (1080, 36, "every 30 min a day"),
        (1080, 9, "every 2 h a day"),
        (1020, 3, "every 5 h 40 min a day"),
        (1080, 1, "once a day a day"),
        (60, 8, "every 7.5 min an hour"),
        (180, 2, "every 90 min in 3 h"),
    ],
)
def test_headways_and_periods(period, trains, words):
    parameters = Parameters(period_min=period)
    assert f"{headway(trains, parameters)} {per_period(parameters)}" == words


def test_route_shows_the_waits_and_the_lines_that_may_be_taken(tmp_path, capsys):
    folder = str(corridor_result().save(tmp_path, report=False))
    main(["route", folder, "A", "E"])
    text = " ".join(capsys.readouterr().out.split())
    assert "85 min, 42 min (97.7%) beyond the ideal of 43 min. 30 passengers an hour." in text
    assert text.endswith(
        "wait at A for the first train of 2 lines 10 R A – B – C – D 32 every 30 min 67% X A – D 26 every 60 min 33% "
        "change at D 5 wait at D for the train 30 S D – E 10 every 60 min 100%"
    )
    main(["route", folder, "D", "A", "--json"])
    (leg,) = json.loads(capsys.readouterr().out)["routes"][0]["legs"]
    assert (leg["minutes"], leg["wait_minutes"]) == (40, 10)
    assert leg["lines"][1] == {"line": "X", "share": pytest.approx(1 / 3), "ride_minutes": 26, "calls": ["D", "A"]}


def test_an_express_can_beat_the_ideal(tmp_path, capsys):
    main(["route", str(corridor_result(instance=corridor(wait_share=0)).save(tmp_path, report=False)), "A", "D"])
    assert "26 min, 6 min (18.8%) under the ideal of 32 min" in capsys.readouterr().out


def test_a_transfer_station_counts_only_the_lines_that_call():
    result = corridor_result(LOCAL, ("X", "CdE", 1), ("S", "DE", 9))
    assert [(row.station, row.lines) for row in busiest_transfer_stations(result.assignment)] == [(3, 2)]


def express_plan(instance, seed, lines=6):
    rng = Random(seed)
    return Plan(
        Line(
            line.stops,
            {instance.train_names[0]: rng.randint(1, 4)},
            service="express",
            passes=[stop for stop in line.stops[1:-1] if rng.random() < 0.4],
        )
        for line in random_plan(instance, seed, lines).lines
    )


@pytest.mark.parametrize("seed", range(4))
def test_waits_rides_and_changes_add_up_to_each_pairs_time(seed):
    instance = with_services(random_network(seed), seed)
    assignment = result_for(instance, express_plan(instance, seed, 9)).assignment
    for origin, destination in permutations(range(instance.size), 2):
        journey = journey_between(assignment, f"S{origin}", f"S{destination}").summary()
        assert bool(journey["routes"]) == (journey["minutes"] is not None)
        for route in journey["routes"]:
            time = route["transfers"] * instance.parameters.transfer_min
            for leg in route["legs"]:
                time += leg["wait_minutes"] + sum(line["share"] * line["ride_minutes"] for line in leg["lines"])
            assert time == pytest.approx(journey["minutes"], abs=0.005)  # each leg is rounded down


@pytest.mark.parametrize("seed", range(30))
def test_every_line_can_be_read_back_from_its_chart(seed):
    instance = with_services(random_network(seed, size=14), seed)
    plan = express_plan(instance, seed, 12)
    charts = pattern_charts(plan, range(len(plan.lines)), most_columns=9)
    assert sorted(row.line for chart in charts for row in chart.rows) == list(range(len(plan.lines)))
    for stations, rows in charts:
        assert len(set(stations)) == len(stations) <= max(9, *(len(plan.lines[row.line].stops) for row in rows))
        for row in rows:
            line, marks = plan.lines[row.line], dict(zip(stations, row.marks, strict=True))
            assert tuple(stop for stop in stations if marks[stop] in ("call", "pass")) in (line.stops, line.stops[::-1])
            assert {stop for stop in stations if marks[stop] == "pass"} == line.passes


def test_the_plot_has_a_dot_at_each_call():
    (axes,) = plot.stop_patterns(corridor_result()).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == list("ABCDE")
    assert axes.get_yticklabels()[1].get_text() == "X express, every 60 min"
    assert [dots.get_offsets()[:, 0].tolist() for dots in axes.collections] == [[0, 1, 2, 3], [0, 3], [3, 4]]
    assert len(plot.stop_patterns(corridor_result(), "X").axes[0].collections) == 1
    with pytest.raises(InputError, match="no line 'Z'"):
        plot.stop_patterns(corridor_result(), ["X", "Z"])


def test_the_plotted_map_has_a_dot_at_each_call():
    figure = plot.network(corridor_result())
    assert len(figure.axes[0].collections[3].get_offsets()) == 4 + 2 + 2
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["calls", "passes"]
    assert not plot.network(corridor_result(LOCAL, BRANCH)).legends


@pytest.mark.parametrize(
    ("bound", "fields", "reason"),
    [
        (1.05, {}, None),
        (1.25, {}, "at 20.0% it is too wide"),
        (0.9, {}, "which is therefore wrong"),
        (1.05, {"objective": "travel-time"}, "made for travel time"),
        (1.05, {"run": run_record(config={"constraints": {"max_lines": {"count": 3}}})}, "does not see max_lines"),
        (1.01, {"run": run_record(config={"constraints": {"max_lines": {"count": 3}}})}, None),
        (1.05, {"run": run_record(config={"constraints": {"min_link_trains": {"count": 1}}})}, None),
    ],
)
def test_a_gap_that_says_little_is_left_out_with_the_reason(bound, fields, reason):
    result = corridor_result(**fields)
    result = evolve(result, upper_bound=bound * result.profit)
    assert ("gap" in [row.key for row in headlines(result)]) == (reason is None)
    assert reason in printed(result) if reason else gap_caveat(result) is None


def test_the_gap_of_a_plan_that_loses_money_is_left_out():
    result = fork_result()
    assert "near or below zero" in gap_caveat(evolve(result, upper_bound=0.99 * result.profit))


def test_rules_are_named_in_words():
    rules = {"max_duration_min": {"minutes": 90}, "one_train_type": {}, "min_calls_per_hour": {"count": 2}}
    result = evolve(corridor_result(), run=run_record(config={"constraints": rules}))
    assert rules_in_words(result) == {
        "Maximum duration, min": "90",
        "One train type": "yes",
        "Minimum calls per hour": "2",
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"types": {"diesel": 4}}, "4 of the type diesel"),
        ({"count": 14, "types": {"diesel": 4}}, "14; 4 of the type diesel"),
        ({"count": 36, "links": [["A", "B", 10]]}, "10 on A – B; 36 on every other link"),
        ({"sections": [["electric", "A", "B", "C"]]}, "electric on A – B – C"),
        ({"lines": ["R1", ["A", "B"]]}, "R1, A – B"),
    ],
)
def test_a_rules_words_keep_its_types_and_places(options, words):
    result = evolve(corridor_result(), run=run_record(config={"constraints": {"rule": options}}))
    assert rules_in_words(result) == {"Rule": words}


def test_a_terminal_of_100_columns_shows_each_lines_trains():
    stream = io.StringIO()
    print_result(evaluate("regional", "baseline"), Console(file=stream, width=100))
    assert any(row.split()[:1] == ["R1"] and "× single" in row for row in stream.getvalue().splitlines())
