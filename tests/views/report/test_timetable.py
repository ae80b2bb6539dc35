"""A timetable in the report, on a corridor whose trains can be worked out by hand."""

import re
import subprocess
import sys
from itertools import pairwise

import pytest
from attrs import evolve

import railplan
from railplan import Plan
from railplan.core.record import TIMETABLE_RULE, Breach
from railplan.timetable.model.timetable import PeriodTimetable, Timetable, railways_of
from railplan.views.report.notebook import result_html
from tests.results import AWKWARD_NAMES, result_for
from tests.views.corridor import BRANCH, LOCAL, corridor, corridor_plan, corridor_result

MINUTE = 1000
HOURLY = ("R", "ABCD", 1)


def timetabled(result, *departures, holds=None):
    """The minutes at which each line leaves, out and back. `holds` gives a train's place and minutes by its number."""

    def first_train(number, least):
        train, (place, held) = least.later(departures[number] * MINUTE), (holds or {}).get(number, (0, 0))
        late = train.later(held * MINUTE)
        arrival = train.arrival[: place + 1] + late.arrival[place + 1 :]
        return train._replace(arrival=arrival, departure=train.departure[:place] + late.departure[place:])

    periods = {
        name: PeriodTimetable(railway, tuple(first_train(*entry) for entry in enumerate(railway.least_trains)))
        for name, railway in railways_of(result.instance, result.plan).items()
    }
    faults = [Breach(TIMETABLE_RULE, 1, fault.message) for period in periods.values() for fault in period.faults]
    timetable = Timetable(result.instance, result.plan, periods)
    return evolve(result, timetable=timetable, breaches=(*result.breaches, *faults))


def single_track(instance, *links):
    changed = (evolve(link, tracks=1) if place in links else link for place, link in enumerate(instance.links))
    return evolve(instance, links=tuple(changed))


def three_lines(result=None):
    """R leaves A at :00 and :30, X at :20, and S leaves D at :36, four minutes after R has arrived."""
    return timetabled(result or corridor_result(), 0, 5, 20, 25, 36, 50)


@pytest.fixture
def show(open_report, tmp_path):
    return lambda result: open_report(railplan.write_report(result, tmp_path / "report.html"))


def cells(page, table):
    rows = page.locator(f"{table} tbody tr:visible").all()
    return [[" ".join(text.split()) for text in row.locator("td").all_inner_texts()] for row in rows]


def tips(page, selector):
    return page.locator(f"{selector} > title").all_text_contents()


def test_the_figures_stand_beside_the_line_plans(show):
    result = three_lines()
    page = show(result)
    planned, timed = (f"{own.figures.mean_travel_time:.2f} min" for own in (result, result.timetable))
    assert planned != timed
    assert cells(page, "#timetable-figures")[0] == ["Mean travel time", planned, timed]
    assert "keeps its rules" in page.inner_text("#timetable")
    assert page.locator("#line-plan ~ section .tiles [data-figure=mean_travel_time]").inner_text() == planned
    assert timed in result_html(result)


def test_the_diagram_has_the_trains_of_all_lines_on_the_chosen_corridor(show):
    page = show(three_lines())
    page.select_option("#corridor", "1")
    assert page.locator("#diagram .name").all_text_contents() == list("ABCD")
    assert set(tips(page, "#diagram .train")) == {
        "R from A to D\nA :00 – D :32",
        "R from A to D\nA :30 – D :02",
        "R from D to A\nD :05 – A :37",
        "R from D to A\nD :35 – A :07",
        "X from A to D\nA :20 – D :46",
        "X from D to A\nD :25 – A :51",
    }
    page.click(".connections .chip:text('S')")
    assert page.locator("#diagram-key .chip").all_inner_texts() == ["S"]


def test_stations_lie_at_their_distances_and_close_ones_keep_their_labels_apart(show):
    instance = corridor()
    links = (evolve(link, length_km=km) for link, km in zip(instance.links, (30, 0.1, 10, 10), strict=True))
    page = show(three_lines(corridor_result(instance=evolve(instance, links=tuple(links)))))
    page.select_option("#corridor", "0")
    marks, labels = (
        [float(own.get_attribute("y")) for own in page.locator(f"#diagram .{kind}").all()] for kind in ("loop", "name")
    )
    assert (marks[1] - marks[0]) / (marks[3] - marks[2]) == pytest.approx(3)
    assert marks[2] - marks[1] < 1
    assert min(low - high for high, low in pairwise(labels)) >= 14


def test_a_crossing_on_single_track_shows_with_its_hold(show):
    """The train from A is at B from :10, and waits until :14 for the one from D, which is there from :12 to :13."""
    result = corridor_result(HOURLY, BRANCH, instance=single_track(corridor(), 0, 1))
    page = show(timetabled(result, 0, 51, 0, 30, holds={0: (1, 3)}))
    page.select_option("#corridor", "0")
    assert page.locator("#diagram .single").count() == 2
    assert tips(page, "#diagram .crossing") == ["Crossing at B"]
    assert set(tips(page, "#diagram .hold")) == {"R is held 3 min at B"}
    assert page.locator("#diagram .conflict, #timetable-breaches").count() == 0


def test_an_infeasible_timetable_says_why_and_opens_on_its_conflict(show):
    result = corridor_result(LOCAL, BRANCH, instance=single_track(corridor(), 3))
    result = timetabled(result, 0, 5, 10, 15)
    page = show(result)
    message = "The trains of line S meet on the single track D – E, which they enter at the minutes 10 and 15."
    assert "This timetable is infeasible." in page.inner_text("#timetable-breaches")
    assert message in page.inner_text("#timetable-breaches")
    assert "keeps its rules" not in page.inner_text("#timetable")
    assert page.locator("#breaches").count() == 0
    assert set(tips(page, "#diagram .conflict")) == {message}
    page.select_option("#corridor", "0")
    assert page.locator("#diagram .conflict").count() == 0
    assert "This timetable is infeasible." in result_html(result)


@pytest.mark.parametrize(("express", "local"), [(29, 30), (59, 0)])
def test_only_the_trains_that_are_too_close_are_at_fault(express, local):
    (period,) = timetabled(corridor_result(), 0, 5, express, 25, 36, 50).timetable.periods.values()
    trains = [period.trains[number] for number in period.trains_at(period.faults[0])]
    assert [(train.line, train.departure[0] / MINUTE) for train in trains] == [(0, local), (1, express)]


def test_the_clock_and_its_table_follow_the_station(show):
    page = show(three_lines())
    assert page.inner_text("#clock-title") == "Station clock: D"
    assert ["S", "–", "E", "–", ":36", "60"] in cells(page, "#calls")
    page.select_option("#clock-station", label="B")
    assert cells(page, "#calls") == [
        ["R", "A", "D", ":10 :40", ":11 :41", "30"],
        ["R", "D", "A", ":26 :56", ":27 :57", "30"],
    ]
    dial = page.locator("#clock .ring").bounding_box()
    right, down = dial["x"] + dial["width"] / 2, dial["y"] + dial["height"] / 2
    arrows = [own.bounding_box() for own in page.locator("#clock .departure path").all()]
    assert [re.search(r":(\d+)", tip)[1] for tip in tips(page, "#clock .departure")] == ["11", "27", "41", "57"]
    assert [(box["x"] > right, box["y"] > down) for box in arrows] == [(1, 0), (1, 1), (0, 1), (0, 0)]


def test_a_train_of_every_other_hour_is_hollow_and_names_its_hour(show):
    page = show(timetabled(corridor_result(LOCAL, BRANCH, instance=corridor(period_min=120)), 0, 5, 96, 50))
    page.select_option("#clock-station", label="E")
    assert [row[3:] for row in cells(page, "#calls")] == [["1:46", "–", "120"], ["–", "0:50", "120"]]
    assert page.locator("#clock .arrival path").get_attribute("fill") == "#fff"


def test_connections_and_the_fullest_trains(show):
    page = show(timetabled(corridor_result(HOURLY, BRANCH), 0, 5, 36, 48))
    assert sorted(cells(page, ".connections")) == [["D", "R A", "S E", "30", "4"], ["D", "S E", "R A", "30", "7"]]
    assert cells(page, ".fullest")[:2] == [
        ["R D", "B – C", "0:11", "130", "100", "130.0%"],
        ["R A", "C – B", "0:16", "130", "100", "130.0%"],
    ]


def test_a_day_has_a_choice_of_period_even_of_one_without_trains(show):
    result = railplan.evaluate("regional-day", "baseline")
    lines = [evolve(line, trains=None, periods={"morning": line.periods["morning"]}) for line in result.plan.lines]
    page = show(timetabled(railplan.evaluate(result.instance, Plan(lines)), *range(0, 80, 10)))
    page.click("#timetable .switch span:text('morning')")
    assert page.inner_text("#diagram-title").endswith(", morning")
    assert page.locator("#diagram .train").count() > 0
    assert page.locator(".period-tables:visible h3").first.inner_text() == "Busiest connections, morning"
    page.click("#timetable .switch span:text('late')")
    assert page.locator("#diagram .train, #calls tbody tr").count() == 0
    assert "has no trains in this period" in page.inner_text("#diagram-key")
    assert "No trains run." in page.locator(".period-tables:visible").inner_text()


def test_names_stay_text(show):
    instance, name = single_track(corridor(), 0), "<img src=x onerror=alert(1)>"
    stations = (evolve(station, name=own) for station, own in zip(instance.stations, AWKWARD_NAMES, strict=True))
    plan = corridor_plan((name, "ABCD", 2), BRANCH)
    page = show(timetabled(result_for(evolve(instance, stations=tuple(stations)), plan), 0, 5, 36, 50))
    page.select_option("#clock-station", "1")
    for part in ("#timetable-breaches", "#diagram", "#diagram-faults", "#clock", "#calls", ".connections", ".fullest"):
        assert name in page.text_content(part)
        assert AWKWARD_NAMES[0] in page.text_content(part)
    assert page.locator("img, b:text-is('x')").count() == 0


def test_a_phone_scrolls_the_diagram_and_keeps_its_stations_in_view(show):
    page = show(three_lines())
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.getElementById('diagram').clientWidth < 600")
    before = page.locator("#diagram .name").first.bounding_box()["x"]
    page.locator("#corridor-view .scroll").evaluate("(frame) => (frame.scrollLeft = 20)")
    page.wait_for_selector("#diagram-stations[transform='translate(20)']")
    assert page.locator("#diagram .name").first.bounding_box()["x"] == pytest.approx(before, abs=0.5)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360


def test_the_caveat_on_a_gain_says_that_it_leaves_the_timetable_out():
    difference = railplan.diff(corridor_result(LOCAL, BRANCH), three_lines())
    assert difference.caveats[0].endswith("It compares the line plans, without the timetable.")


def test_a_report_without_a_timetable_neither_imports_nor_carries_its_code(tmp_path):
    script = (
        "import sys, railplan\n"
        "railplan.evaluate('regional', 'baseline').save(sys.argv[1])\n"
        "print([name for name in sys.modules if name.startswith('railplan.timetable')])"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
    assert not re.search("class Diagram|#diagram|id=.timetable", (tmp_path / "report.html").read_text("utf-8"))
