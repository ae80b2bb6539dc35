"""Conflicts between the trains of two periods."""

from itertools import combinations, pairwise

import openpyxl
import pytest
from attrs import evolve

import railplan
from railplan.core.model.periods import Span
from railplan.formats.clock import departures
from railplan.formats.seams import seam_conflicts
from railplan.timetable.model.timetable import PeriodTimetable, Timetable, railways_of
from railplan.views.analyses.timetable_figures import notes_on
from tests.timetable.railways import railway, timetabled


def shuttle(early, late, *, single="AB", hours=("06:00-08:00", "08:00-10:00")):
    """Hourly, for 10 min each way. Each period has the minutes at which it leaves A and B."""
    periods = {name: {"hours": own, "share": 0.5} for name, own in zip(("early", "late"), hours, strict=True)}
    plain = railway({"AB": 10}, {"AB": 50}, ("AB", 60), single=single)
    line = plain.plan.lines[0].with_periods({name: {"unit": 2} for name in periods})
    result = railplan.evaluate(
        plain.instance.with_parameters({"periods": periods, "period_min": 240}), railplan.Plan([line])
    )
    timed = {
        name: PeriodTimetable(
            own, tuple(train.later(1000 * at) for train, at in zip(own.least_trains, minutes, strict=True))
        )
        for (name, own), minutes in zip(railways_of(result.instance, result.plan).items(), (early, late), strict=True)
    }
    assert not any(period.faults for period in timed.values())
    return evolve(result, timetable=Timetable(result.instance, result.plan, timed))


@pytest.mark.parametrize(
    ("early", "late", "how", "expected"),
    [
        ((50, 20), (30, 0), {}, ["at 08:00, trains of L1 meet on the single track B – A"]),
        ((50, 20), (30, 1), {}, []),
        ((50, 20), (30, 0), {"single": ""}, []),
        ((54, 20), (56, 30), {}, ["at 07:56, trains of L1 are too close on A – B"]),
        ((54, 20), (57, 30), {}, []),
        (
            (50, 20),
            (30, 0),
            {"hours": ("22:00-24:00", "00:00-02:00")},
            ["at 00:00, trains of L1 meet on the single track B – A"],
        ),
        ((50, 20), (30, 0), {"hours": ("06:00-08:00", "09:00-11:00")}, []),
    ],
)
def test_worked_examples(early, late, how, expected):
    assert [conflict.message for conflict in seam_conflicts(shuttle(early, late, **how).timetable)] == expected


@pytest.mark.parametrize(("leaves_b", "count"), [(0, 0), (2, 1)])
def test_a_train_may_run_ahead_from_a_station_that_is_a_loop_in_its_own_period_only(leaves_b, count):
    """The early line leaves A at 07:43 and B at 08:04. The late one begins at B, and needs 3 min of headway."""
    periods = {"early": {"hours": "06:00-08:00", "share": 0.5}, "late": {"hours": "08:00-10:00", "share": 0.5}}
    plain = railway({"AB": 20, "BC": 4}, {"BC": 50}, ("ABC", 60), ("BC", 60), no_loop="B")
    instance = plain.instance.with_parameters({"periods": periods, "period_min": 240})
    plan = railplan.Plan(
        line.with_periods({name: {"unit": 2}}) for line, name in zip(plain.plan.lines, periods, strict=True)
    )
    minutes = {"early": (43, 10), "late": (leaves_b, 30)}
    timed = {
        name: PeriodTimetable(
            own, tuple(train.later(1000 * at) for train, at in zip(own.least_trains, minutes[name], strict=True))
        )
        for name, own in railways_of(instance, plan).items()
    }
    assert len(seam_conflicts(Timetable(instance, plan, timed))) == count


def test_views_and_exports_name_the_trains_or_say_that_there_are_none(tmp_path):
    clashing, clear, notices = shuttle((50, 20), (30, 0)), shuttle((50, 20), (30, 1)), []
    assert "1 conflict there must be mended by hand: at 08:00" in notes_on(clashing.timetable)[0]
    assert notes_on(clear.timetable) == ["No trains conflict at the seams between periods."]
    for number, result in enumerate((clashing, clear)):
        book = openpyxl.load_workbook(railplan.export(result, tmp_path / f"{number}.xlsx", notify=notices.append))
        assert ("1 conflict" in (book["timetable to print"].oddHeader.center.text or "")) == (result is clashing)
    assert notices == notes_on(clashing.timetable)


def test_the_count_is_that_of_comparing_every_two_trains():
    today, counts = railplan.evaluate("regional-day", "baseline"), []
    for seed in range(4):
        timetable, trains = timetabled(today, iterations=1000, seed=seed).timetable, []
        for period, _, own in departures(timetable, Span(0, 1440)):
            for train in own:
                links = dict(
                    zip(pairwise(train.stations), zip(train.departure, train.arrival[1:], strict=False), strict=True)
                )
                single = {
                    section.stations: (train.departure[first], train.arrival[first + len(section.headways)] + 1000)
                    for first, section in timetable.periods[period].railway.sections(train)
                    if section.tracks == 1
                }
                trains.append((period, links, single))

        def clash(one, other):
            gaps = [
                (other[1][link][0] - a, other[1][link][1] - b) for link, (a, b) in one[1].items() if link in other[1]
            ]
            spans = [(own, other[2][path[::-1]]) for path, own in one[2].items() if path[::-1] in other[2]]
            return any(min(gap) < 3000 and max(gap) > -3000 for gap in gaps) or any(
                a < d and c < b for (a, b), (c, d) in spans
            )

        counts.append(sum(one[0] != other[0] and clash(one, other) for one, other in combinations(trains, 2)))
        assert len(seam_conflicts(timetable)) == counts[-1]
    assert any(counts)
