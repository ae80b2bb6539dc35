"""Demand by time of day, periods and a day's lines, in the forms that people give them."""

import datetime

import pytest
from openpyxl import Workbook

import railplan
from railplan import InputError
from railplan.formats.checking import check
from railplan.formats.native.timing import moment_of

PERIODS = '[periods.peak]\nhours = "07:00-09:00"\n[periods.rest]\nhours = ["09:00-12:00", "23:00-25:00"]\n'
LINKS = "from,to,length_km,time_min\nA,B,10,10\nB,C,10,10\n"
HOURLY = "Hour,origin,destination,trips\n7,A,C,100\n8,A,C,200\n8,C,A,40\n9,A,C,30\n0,A,C,5\n3,C,A,7\n"
EXPECTED = {"peak": (300, 40), "rest": (35, 0)}


def folder(path, demand, parameters=PERIODS, **others):
    for name, text in {"links.csv": LINKS, "demand.csv": demand, "parameters.toml": parameters, **others}.items():
        if text is not None:
            (path / name).write_text(text, "utf-8")
    return path


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def trips(day):
    return {name: (period.demand[0, 2], period.demand[2, 0]) for name, period in day.periods.items()}


def told(instance, words):
    return any(words in notice for notice in instance.notices)


@pytest.mark.parametrize(
    ("text", "minute"),
    [
        *[(text, 420) for text in ("7", "07", "7.0", "7h", "7 AM", "07:00-08:00", "7-8", "0700", "7 to 9 am")],
        *[(text, 1050) for text in ("17:30", "17:30:59", "5:30 p.m.", "17h30", "2030-01-07 17:30:00", "1730")],
        ("12 am", 0),
        ("12 pm", 720),
        ("4-7 pm", 960),
        ("11-1 pm", 660),
        ("24:30", 1470),
        *[(text, None) for text in ("", "7.5", "0.29", "13 pm", "7:75", "48", "2030-01-07", "-7", "noon")],
    ],
)
def test_a_time_of_day_is_read_or_refused(text, minute):
    moment = moment_of(text)
    assert (moment and moment.minute) == minute


@pytest.mark.parametrize(
    "demand",
    [
        "origin,destination,period,passengers\nA,C,peak,300\nC,A,Peak,40\nA,C,rest,35\n",
        HOURLY,
        "origin;destination;Time;passengers\nA;C;07:00;100\nA;C;08:59;200\nC;A;8:15;40\nA;C;09:00;30\nA;C;24:10;5\n",
        "origin,destination,period,hour,passengers\nA,C,AM,7,300\nC,A,AM,8,40\nA,C,Midday,11,35\n",
        "origin,destination,7,8,9,0,Total\nA,C,100,200,30,5,335\nC,A,,40,-,0,40\n",
        "origin,destination,Hour 7,Hour 8,Hour 9,passengers\nA,C,100,200,35,335\nC,A,0,40,0,40\n",
        "origin,destination,07:00-09:00,09:00-12:00\nA,C,300,35\nC,A,40,0\n",
        "origin,destination,Trips peak,rest\nA,C,300,35\nC,A,40,0\n",
    ],
)
def test_each_form_of_demand_gives_the_same_day(demand, tmp_path):
    day = railplan.load(folder(tmp_path, demand))
    assert trips(day) == EXPECTED
    assert not told(day, "repeated")


def test_trips_outside_every_period_are_counted_in_a_notice(tmp_path):
    assert told(
        railplan.load(folder(tmp_path, HOURLY)), "7 trips lie outside every period and were left out. 375 remain"
    )


def test_an_hour_that_a_period_cuts_gets_a_notice(tmp_path):
    day = railplan.load(folder(tmp_path, HOURLY, PERIODS.replace("09:00", "08:30")))
    assert trips(day) == EXPECTED
    assert told(day, "a period begins or ends within '8'")


def test_only_a_table_that_is_one_way_in_all_its_periods_is_mirrored(tmp_path):
    header = "origin,destination,period,passengers\n"
    assert trips(railplan.load(folder(tmp_path, header + "A,C,peak,9\nC,A,rest,4\n"))) == {
        "peak": (9, 0),
        "rest": (0, 4),
    }
    assert trips(railplan.load(folder(tmp_path, header + "A,C,peak,9\nA,C,rest,4\n"))) == {
        "peak": (9, 9),
        "rest": (4, 4),
    }


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("origin,destination,period,passengers\nA,C,rest,1\nA,C,paek,3\n", "row 3: 'paek' is no period.* mean 'peak'"),
        ("origin,destination,hour,passengers\nA,C,7,1\nA,C,,3\nA,C,9,3\n", "row 3: the period or the hour is missing"),
        ("origin,destination,hour,passengers\nA,C,7,1\nA,C,7.5,3\nA,C,9,3\n", "row 3: '7.5' is no period and no time"),
        ("origin,destination,hour,passengers\nA,C,7,1\n", "The period 'rest' has no demand"),
        ("origin,destination,time,passengers\nA,C,8,1\nA,B,10,1\n", "column 'time' has '8', '10'.* title it 'hour'"),
    ],
)
def test_a_mistake_in_the_times_of_demand_is_named(demand, message, tmp_path):
    with pytest.raises(InputError, match=message):
        railplan.load(folder(tmp_path, demand))


def test_hours_without_periods_add_up_and_the_suggested_periods_hold_them_all(tmp_path):
    counts = {5: 10, 6: 30, 7: 90, 8: 100, 9: 50, 12: 20, 16: 60, 17: 120, 18: 70, 23: 10, 0: 5}
    rows = "".join(f"{hour},A,C,{count}\n{hour},C,A,0\n" for hour, count in counts.items())
    flat = railplan.load(folder(tmp_path, "hour,origin,destination,trips\n" + rows, ""))
    (notice,) = flat.notices
    assert flat.passengers == 565
    assert "The hour from 17:00 has 120 of them, 4.2 times the mean" in notice
    suggested = notice.partition("parameters: ")[2].removesuffix(".").replace("], p", "]\np")
    day = railplan.load(folder(tmp_path, None, suggested))
    assert {name: period.passengers for name, period in day.periods.items()} == {
        "morning": 240,
        "evening": 250,
        "off_peak": 75,
    }


def test_a_window_takes_its_hours_and_todays_lines_keep_their_headways(tmp_path):
    parameters = "period_min = 1200\nservices.local.frequencies = [20, 40]"
    source = folder(tmp_path, HOURLY, parameters, **{"lines.csv": "R: A - B - C (40 single)"})
    peak = railplan.load(source, window="07:00-09:00")
    assert (peak.passengers, peak.parameters.period_min, peak.baseline.lines[0].frequency) == (340, 120, 4)
    assert railplan.evaluate(peak, "baseline").feasible
    with pytest.raises(InputError, match="no trip within 13:00-14:00"):
        railplan.load(source, window="13-14")
    with pytest.raises(InputError, match="one or the other"):
        railplan.load(folder(tmp_path, HOURLY), window="7-9")


def test_a_workbook_may_have_a_sheet_of_periods_and_one_of_demand_for_each(tmp_path):
    time = datetime.time
    sheets = {
        "links": [row.split(",") for row in LINKS.split()],
        "Periods": [("Period", "From", "To"), ("peak", time(7), time(9)), ("rest", 9, 12), ("rest", time(23), time(1))],
        "Demand_peak": [("from\\to", "A", "C"), ("A", 0, 300), ("C", 40, 0)],
        "parameters": [
            ("key", "value"),
            ("trains.one.seats", 90),
            ("trains.two.seats", 180),
            ("trains.two.couples", "2 one"),
            ("services.local.headways", "7.5, 30"),
        ],
    }
    with pytest.raises(InputError, match="no such table for rest"):
        railplan.load(workbook(tmp_path / "day.xlsx", **sheets))
    day = railplan.load(workbook(tmp_path / "day.xlsx", **sheets, rest=[("from", "to", "trips"), ("A", "C", 35)]))
    assert trips(day) == EXPECTED
    table = day.parameters.to_table()
    assert table["periods"]["rest"] == {"hours": ["09:00-12:00", "23:00-25:00"]}
    assert (table["trains"]["two"]["couples"], table["services"]["local"]) == ({"one": 2}, {"headways": [7.5, 30]})


def test_a_table_of_periods_may_give_shares_and_names_the_row_of_an_overlap(tmp_path):
    table = "period,hours,share,towards,inbound\npeak,07:00-09:00,75%,C,0.8\nrest,{},0.25,,\nTotal,,1,,\n"
    daily = "origin,destination,passengers\nA,C,100\nC,A,100\n"
    day = railplan.load(folder(tmp_path, daily, None, **{"periods.csv": table.format("9-20")}))
    assert trips(day) == {"peak": pytest.approx((120, 30)), "rest": (25, 25)}
    with pytest.raises(InputError, match=r"periods.csv, row 3: The hours .* overlap"):
        railplan.load(folder(tmp_path, daily, None, **{"periods.csv": table.format("8-20")}))


def test_an_instance_in_memory_takes_periods_and_hourly_demand_together(tmp_path):
    flat = railplan.load(folder(tmp_path, HOURLY, ""))
    periods = {"peak": {"hours": "7-9"}, "rest": {"hours": "9-25"}}
    assert trips(railplan.load(flat, demand=tmp_path / "demand.csv", parameters={"periods": periods})) == EXPECTED


@pytest.mark.parametrize(
    "cells",
    [
        "8 double,5 single",
        "every 15 min double,60 min; single",
        "8 × double,single=5",
        "double every 15 mins,hourly single",
        "4 tph double,every hour single",
        "every\xa015\xa0min\xa0double,5\xa0single",
        "4/h double,every 1 h single",
    ],
)
def test_a_table_of_lines_has_a_column_for_each_period(cells, tmp_path):
    lines = f"line,Peak,periods.rest,stations\nR,{cells},A-B-C\nP,2 single,-,A-B\n"
    main, extra = railplan.load(folder(tmp_path, HOURLY, **{"lines.csv": lines})).baseline.lines
    assert main.periods == {"peak": {"double": 8}, "rest": {"single": 5}}
    assert (main.trains, extra.periods) == ({"double": 8, "single": 5}, {"peak": {"single": 2}})


def feed(path, departures):
    """Trains of 20 min in both directions, at these minutes from midnight."""
    calls = [
        (f"{path_}{start}", f"{(start + 10 * place) // 60}:{(start + 10 * place) % 60:02}:00", stop, place)
        for stops, starts in departures.items()
        for path_ in (stops, stops[::-1])
        for start in starts
        for place, stop in enumerate(path_)
    ]
    files = {
        "agency.txt": "agency_name\nRail\n",
        "routes.txt": "route_id,route_type\nR,2\n",
        "calendar_dates.txt": "service_id,date,exception_type\nday,20300107,1\n",
        "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\nA,Alder,50,8\nB,Birch,50.1,8\nC,Cedar,50.2,8\n",
        "trips.txt": "route_id,service_id,trip_id\n" + "".join(dict.fromkeys(f"R,day,{call[0]}\n" for call in calls)),
        "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        + "".join(f"{trip},{time},{time},{stop},{place}\n" for trip, time, stop, place in calls),
        "demand.csv": HOURLY,
    }
    for name, text in files.items():
        (path / name).write_text(text)
    return path


def test_a_feed_gives_todays_trains_in_each_period(tmp_path):
    source = feed(tmp_path, {"ABC": [300, 415, 450, 480, 510, 535, 600, 660, 1450], "AB": [430]})
    trains = {"short": {"seats": 50, "cost_per_km": 1}, "long": {"seats": 100, "cost_per_km": 2}}
    parameters = {"periods": {"peak": {"hours": "7-9"}, "rest": {"hours": ["9-12", "23-25"]}}, "trains": trains}
    day = railplan.load(source, parameters=parameters)
    assert [line.periods for line in day.baseline.lines] == [
        {"peak": {"long": 4}, "rest": {"short": 4}},
        {"peak": {"short": 1}},
    ]
    assert told(day, "Left out 2 train runs")
    regular = railplan.load(source, parameters=parameters | {"services": {"local": {"headways": [30]}}})
    assert [line.periods["rest"] for line in regular.baseline.lines] == [{"short": 10}]
    assert told(regular, "That makes 1 line of 2")


def test_a_window_takes_a_feeds_trains_and_the_matching_hours(tmp_path):
    peak = railplan.load(feed(tmp_path, {"ABC": range(360, 1320, 60)}), window="07:00-09:00")
    assert (peak.passengers, peak.baseline.lines[0].frequency) == (340, 2)
    assert not told(peak, "demand_scale")


@pytest.mark.parametrize(
    "demand",
    [
        "origin,destination,7,8,9,peak,rest\nA,C,100,200,35,300,35\nC,A,0,40,0,40,0\n",
        "origin,destination,7,8,9,7-9,0-24\nA,C,100,200,35,300,335\nC,A,0,40,0,40,40\n",
        "origin,destination,0700,0800,1000\nA,C,100,200,35\nC,A,0,40,0\n",
    ],
)
def test_subtotals_do_not_count_twice(demand, tmp_path):
    assert trips(railplan.load(folder(tmp_path, demand))) == EXPECTED


def test_years_and_months_are_no_times_of_day(tmp_path):
    with pytest.raises(InputError, match="no column passengers"):
        railplan.load(folder(tmp_path, "origin,destination,2018,2019\nA,C,5,6\n", ""))
    flat = railplan.load(folder(tmp_path, "origin,destination,period,passengers\nA,C,2019,5\n", ""))
    assert told(flat, "columns not used: 'period'")
    shares = PERIODS.replace("[periods.rest]", "share = 0.5\n[periods.rest]") + "share = 0.5"
    day = railplan.load(folder(tmp_path, "origin,destination,passengers,7,8,time\nA,C,10,3,7,0:30\n", shares))
    assert trips(day) == {"peak": (5, 5), "rest": (5, 5)}


def test_whole_clock_times_stand_for_hours_that_a_period_may_cut(tmp_path):
    demand = "origin,destination,07:00,08:00,09:00\nA,C,1,2,3\n"
    assert told(railplan.load(folder(tmp_path, demand, PERIODS.replace("09:00", "08:30"))), "within '08:00'")


def test_other_periods_sort_hourly_demand_again_and_say_so_of_any_other(tmp_path):
    later = {"periods.peak.hours": "8-10", "periods.rest.hours": "3-8"}
    day = railplan.load(folder(tmp_path, HOURLY))
    assert trips(day.with_parameters(later)) == {"peak": (230, 40), "rest": (100, 7)}
    assert day.with_parameters({"periods": {}}).passengers == 382
    assert trips(railplan.load(folder(tmp_path, HOURLY, "")).with_parameters(later))["peak"] == (230, 40)
    clean = railplan.load(railplan.convert(day, tmp_path / "clean")).with_parameters(later)
    assert trips(clean) == EXPECTED
    assert told(clean, "each period keeps its trips")


@pytest.mark.parametrize("options", [{"window": "7-9"}, {"parameters": {"periods.am.hours": "7-9"}}])
def test_a_days_trains_are_never_squeezed_into_a_part_of_it(options, tmp_path):
    source = folder(tmp_path, HOURLY, "", **{"lines.csv": "R: A - B - C (18 single)"})
    whole = railplan.evaluate(source, "baseline")
    part = railplan.load(source, **options)
    for plan in ("baseline", whole, whole.save(tmp_path / "whole", report=False)):
        assert railplan.evaluate(part, plan).plan.lines[0].frequency == 2


def test_a_window_that_cannot_be_used_is_told_or_refused(tmp_path):
    assert told(railplan.load("regional", window="7-9"), "--window was not used")
    with pytest.raises(InputError, match="period_min cannot be set as well"):
        railplan.load(folder(tmp_path, HOURLY, ""), window="7-9", parameters={"period_min": 1080})


@pytest.mark.parametrize("table", ["period,description\nam,early\n", "period,start,end\nam,7,9\npm,16,19\n"])
def test_a_table_of_periods_that_nothing_uses_does_not_stop_an_instance(table, tmp_path):
    flat = railplan.load(folder(tmp_path, "from,to,trips\nA,C,9\n", "", **{"periods.csv": table}))
    assert not flat.periods
    assert told(flat, "was not used")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("line,AM,rest,stations\nR,2 single,5 single,A-B-C\n", "none for 'peak'"),
        ("line,peak,rest,stations\nR,every 45 min single,,A-B-C\n", "under 'peak', a headway of 45 min does not"),
        ("line,peak,rest,stations\nR,every 30 min,,A-B-C\n", "Write 'every 30 min single'"),
        ("line,peak,rest,stations\nR,half-hourly single,,A-B-C\n", "does not say which trains run"),
    ],
)
def test_faulty_lines_of_today_are_a_warning(lines, message, tmp_path):
    found = check(folder(tmp_path, HOURLY, **{"lines.csv": lines}))
    assert found.warnings[0].startswith("Today's lines were left out")
    assert told(found.instance, message)
