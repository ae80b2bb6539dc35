"""Lists of trips as operators publish them: their headers, days, totals and names of stations."""

import gzip
import json
import zipfile
from collections import Counter
from datetime import datetime
from random import Random

import openpyxl
import pytest

from railplan import Station, load
from railplan.cli import main
from railplan.formats.checking import check
from railplan.formats.native.codes import guesses
from railplan.formats.tables import packed
from tests.formats.gtfs.feeds import feed
from tests.formats.samples import refusal, told, write
from tests.formats.test_ridership import workbook
from tests.networks import shared

NETWORK = {
    "stations.csv": "id,name\nA,Alder\nB,Birch\nC,Cedar\n",
    "links.csv": "from,to,length_km\nA,B,10\nB,C,10\n",
}
DAY_TYPES = "day type,period,origin,destination,riders\n" + "".join(
    f"{day},{period},{pair},{riders}\n"
    for pair in ("Alder,Cedar", "Cedar,Alder")
    for day, riders in (("Weekday", 100), ("Saturday", 50), ("Sunday", 30))
    for period in ("Morning", "Evening")
)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        write(tmp_path, NETWORK | {"trips.csv": text})
        return load(tmp_path, demand=tmp_path / "trips.csv", **options)

    return read


def both_ways(instance):
    assert instance.passengers == instance.demand[0, 2] + instance.demand[2, 0]
    return instance.demand[0, 2], instance.demand[2, 0]


@pytest.mark.parametrize(
    "text",
    [
        'Ent Station,Ext Station,"Riders, Mean Day"\nAlder,Cedar,120\nCedar,Alder,80\n',
        "ORIGIN_PT_CODE,DESTINATION_PT_CODE,TOTAL_TRIPS\nA,C,120\nC,A,80\n",
        "ORIGIN_PT_CODE,DESTINATION_PT_CODE,TOTAL_TRIPS\nA,B,0\nA,C,120\nC,A,80\n",
        "日期,時段,進站,出站,人次\n2030-01-07,7,Alder,Cedar,120\n2030-01-07,7,Cedar,Alder,80\n",
        "From,To,AM Peak,Midday,PM Peak,Total\nAlder,Cedar,40,40,40,120\nCedar,Alder,40,0,40,80\n",
        "Exit Date,Exit Station,Entry Time,Entry Station,Journeys\nx,Cedar,y,Alder,120\nx,Alder,y,Cedar,80\n",
        "origin_nlc,origin_station_name,destination_nlc,destination_station_name,journeys\n"
        "11,Alder,33,Cedar,120\n33,Cedar,11,Alder,80\n",
        "Survey of 2030\n\ntapIn,tapOut,tripShare,avgTrips\nA,C,0.6,120\nC,A,0.4,80\n",
    ],
)
def test_headers_as_operators_write_them(read, text):
    assert both_ways(read(text)) == (120, 80)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("2030-01-07,6,Alder,Cedar,120\n2030-01-07,7,Cedar,Alder,80\n", "3,4,5"),
        ("A,C,120\nC,A,80\n", [1, 2, 3]),
        ("A,C,120\nC,A,80,x,y\n", [1, 2, 3]),
        ("p,q,n\nCedar,Alder,120\nAlder,Cedar,80\n", "q,p,n"),
        ("Station,Station,N\nA,C,120\nC,A,80\n", "1,2,3"),
        ('Title\nx,y,"n, 2029","n, 2030"\nA,C,1,120\nC,A,2,80\n', 'x,y,"n, 2030"'),
        ("from,to,2029,2030\nA,C,1,120\nC,A,2,80\n", "1,2,4"),
        ("from,to,2029,2030\nA,C,1,120\nC,A,2,80\n", "from,to,2030"),
        ("from,to,Weekday,Saturday,Total\nA,C,120,5,125\nC,A,80,5,85\n", "from,to,weekday"),
        ("from,to,2030-01-07,2030-01-08,Total\nA,C,120,5,125\nC,A,80,5,85\n", "1,2,3"),
        ("from,to,Journeys,Fare,Total\nA,C,120,2,240\nC,A,80,2,160\n", "1,2,3"),
        ("Origin station code,Origin station name,Exit,Journeys\nB,Alder,C,120\nA,Cedar,A,80\n", "2,3,4"),
    ],
)
def test_a_table_that_is_refused_is_read_with_its_columns_named(read, text, columns):
    assert "--columns" in refusal(read, text)
    assert both_ways(read(text, columns=columns)) == (120, 80)


def test_a_refusal_quotes_the_true_header_and_calls_no_list_a_matrix(read):
    message = refusal(read, "P,Q,N\nA,C,100\nC,A,100\n")
    assert "row 1" in message and "has 'P', 'Q', 'N'" in message and "matrix" not in message
    message = refusal(read, "2030-01-07,6,Alder,Cedar,100\n2030-01-07,7,Cedar,Alder,100\n")
    assert "has no header" in message and "--columns 3,4,5" in message and "matrix" not in message
    assert "'z' of --columns is no column" in refusal(read, "P,Q,N\nA,C,1\n", columns="P,Q,z")
    assert "one column twice" in refusal(read, "P,Q,N\nA,C,1\n", columns="P,1,N")
    assert "--columns takes" in refusal(read, "P,Q,N\nA,C,1\n", columns="P,Q")


def test_a_faulty_first_row_is_not_blamed_on_the_header(read):
    assert "row 2: Journeys is 'n/a'" in refusal(read, "Ent Station,Ext Station,Journeys\nA,C,n/a\nC,A,5\n")


def test_a_list_without_a_header_has_hours_and_dates_too(read):
    text = "".join(f"2030-01-{day},{hour},A,C,{day}\n" for day in (10, 20) for hour in (6, 7))
    assert "'column 1' has several days" in refusal(read, text, columns="3,4,5,2")
    peak = read(text, columns="3,4,5,2", where="1=2030-01-20", window="07:00-09:00", mirror=False)
    assert both_ways(peak) == (20, 0)


def test_days_are_never_added_up_unasked(read):
    message = refusal(read, DAY_TYPES)
    assert "'Weekday', 'Saturday', 'Sunday'" in message and '--where "day type=Weekday"' in message
    weekday = read(DAY_TYPES, where=["day type=weekday"])
    assert weekday.passengers == 400 and told(weekday, "over 'period', which has 'Morning', 'Evening'")
    assert read(DAY_TYPES, where={"day": "Sunday", "period": "Morning"}).passengers == 60
    assert read(DAY_TYPES, where=["day=Saturday", "day=Sunday"], days="mean").passengers == 160
    assert read(DAY_TYPES, days="sum").passengers == 720
    assert "has 'Weekday', 'Saturday', 'Sunday'" in refusal(read, DAY_TYPES, where="day=Monday")
    assert "COLUMN=VALUE" in refusal(read, DAY_TYPES, where="Monday")
    assert "is a matrix" in refusal(read, ",A,C\nA,0,1\nC,2,0\n", where="day=Monday")


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("x", "2030-01-07", "2030-01-08"),
        ("x", "07.01.2030", "08.01.2030"),
        ("x", "1/7/30", "1/8/30"),
        ("x", "20300107", "20300108"),
        ("x", "2030-01", "2030-02"),
        ("x", "7 Jan 2030", "8 Jan 2030"),
        ("x", "WEEKDAY", "WEEKENDS/HOLIDAY"),
        ("x", "Mon-Fri", "Sat"),
        ("x", "Mo-Fr", "Sa"),
        ("x", "Jan 2030", "Feb 2030"),
        ("x", "01/2030", "02/2030"),
        ("x", "2030-Q1", "2030-Q2"),
        ("x", "Mon 07/01/2030", "Mon 14/01/2030"),
        ("x", "Weekday Jan", "Weekday Feb"),
        ("x", "2030-01-07T07:10:00", "2030-01-08T07:20:00"),
        ("Day of Week", "1", "2"),
        ("Date", "47497", "47498"),
        ("Year", "2029", "2030"),
        ("timestamp", "2030-01-07 07:10:00", "2030-01-08 07:20:00"),
    ],
)
def test_each_kind_of_day_stops_the_reading_and_can_be_averaged(read, title, first, second):
    text = f"{title},from,to,trips\n{first},A,C,100\n{second},A,C,50\n{second},C,A,30\n"
    assert "several days" in refusal(read, text)
    assert both_ways(read(text, days="mean")) == (75, 15)  # a pair without a row had no trips that day


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [("ticket", "Adult", "Child"), ("Time of day", "early", "late"), ("ticket", "Single", "All day")],
)
def test_other_kinds_of_rows_add_up_and_their_values_are_shown(read, title, first, second):
    instance = read(f"{title},from,to,trips\n{first},A,C,100\n{second},A,C,50\n{second},C,A,30\n")
    assert both_ways(instance) == (150, 30) and told(instance, f"{first!r}, {second!r}")


def test_only_days_count_as_days(read):
    assert "several days" in refusal(read, DAY_TYPES.replace("day type", "x") + "Special,Morning,A,C,1\n")
    text = "Month,from,to,trips,Avg weekday\n1,A,C,10,3\n2,A,C,20,4\n2,C,A,20,5\nTotal,All,All,50,\n"
    assert both_ways(read(text, days="mean")) == (15, 10)
    via = "".join(f"A,C,{name},1\n" for name in ("March", "Sun Valley", "Ely", "Diss", "Stow"))
    assert both_ways(read(f"from,to,via,trips\n{via}", days="mean")) == (5, 5)
    assert both_ways(read("x,from,to,trips\nWeekday AM,A,C,1\nWeekday PM,A,C,2\n")) == (3, 3)


def test_where_is_not_misled_by_remarks_or_merged_cells(read):
    assert both_ways(read("x;from;to;trips\nAdult;A;C;9\nChild;A;C;5;estimated\n", where="x=Adult")) == (9, 9)
    grouped = "Day,from,to,trips\nWeekday,A,C,9\n,C,A,8\nSunday,A,C,1\n,C,A,2\n"
    assert "row 3: the cell under 'Day' is empty" in refusal(read, grouped, where="Day=Weekday")


def test_rows_that_are_there_twice_are_told(read):
    assert told(read("x,from,to,trips\n" + "Adult,A,C,9\nChild,A,C,5\n" * 2), "row 4: row 2 is repeated")


def test_totals_that_are_less_plain(read):
    assert "may be totals" in refusal(read, "x,from,to,trips\nAdult,A,C,60\nChild,A,C,30\nAll,A,C,100\n")
    assert both_ways(read("hour,from,to,trips\n7,A,C,6\n8,A,C,3\n00:00-24:00,A,C,9\n")) == (9, 9)
    text = "x,y,from,to,trips\nAdult,AM,A,C,6\nAdult,PM,A,C,3\nAdult,Total,A,C,9\nChild,Total,A,C,4\n"
    assert both_ways(read(text)) == (13, 13)


def test_where_cuts_a_list_that_is_too_long(read, monkeypatch):
    monkeypatch.setattr(packed, "MAX_TABLE_BYTES", 2000)
    rows = [f"2030-{month:02}-{day:02},A,C,{month}\n" for month in range(1, 13) for day in range(1, 21)]
    text = "date,from,to,trips\n" + "".join(rows)
    assert both_ways(read(text, where="date=2030-11", days="mean")) == pytest.approx((11, 11))
    assert "row 242: trips is 'x'" in refusal(read, text + "2030-12-31,A,C,x\n", where="date=2030-12-31")
    assert "even with --where" in refusal(read, text, where="from=A")


def test_one_service_day_may_run_past_midnight(read):
    assert both_ways(read("date,hour,from,to,trips\n2030-01-07,23,A,C,9\n2030-01-08,0,A,C,2\n")) == (11, 11)


def test_the_mean_of_a_workbooks_weekdays(tmp_path):
    rows = [[datetime(2030, 1, day), "A", "C", day] for day in range(4, 9)]  # from a Friday to a Tuesday
    book = workbook(tmp_path / "od.xlsx", trips=[["Date", "from", "to", "trips"], *rows])
    write(tmp_path / "net", NETWORK)
    assert load(tmp_path / "net", demand=book, where="Date=2030-01-05").demand[0, 2] == 5
    assert load(tmp_path / "net", demand=book, where="Date=weekday", days="mean").demand[0, 2] == pytest.approx(19 / 3)


@pytest.mark.parametrize("seed", range(8))
def test_totals_never_count_twice(read, seed):
    rng, rows, expected = Random(seed), Counter(), Counter()
    total, every = rng.choice(["Total", "Grand total", "All day"]), rng.choice(["All tickets", "Subtotal"])
    for pair in ("A,C", "C,A", "A,B"):
        for period, ticket in ((p, t) for p in ("AM", "PM") for t in ("Adult", "Child")):
            expected[pair] += (trips := rng.randint(1, 99))
            for key in ((p, t) for p in (period, total) for t in (ticket, every)):
                rows[pair, *key] += trips
                rows[f"{pair[0]},Total", *key] += trips
    lines = [f"{','.join(key)},{trips}\n" for key, trips in rows.items()]
    rng.shuffle(lines)
    demand = read("origin,destination,period,ticket,trips\n" + "".join(lines)).demand
    assert {"A,C": demand[0, 2], "C,A": demand[2, 0], "A,B": demand[0, 1]} == expected


def test_a_total_stays_where_it_is_all_that_a_pair_has_and_one_that_is_off_is_told(read):
    instance = read("from,to,period,trips\nA,C,AM,10\nA,C,Total,15\nC,A,Total,4\nA Total,,,15\n")
    assert both_ways(instance) == (10, 4) and told(instance, "state 15 trips, and their parts add up to 10")


def test_a_window_takes_its_hours_of_a_list(read):
    text = "Hour,Origin Station,Destination Station,Ridership\n" + "".join(f"{h},A,C,50\n" for h in range(6, 22))
    assert read(text, window="07:00-09:00").passengers == 200
    for title in ("TIME_PER_HOUR", "Hour Beginning", "Hora"):
        assert read(text.replace("Hour", title), window="07:00-09:00").passengers == 200


def test_packed_tables(tmp_path, monkeypatch):
    net, text = write(tmp_path / "net", NETWORK), "from,to,trips\nA,C,7\n"
    (tmp_path / "od.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    with zipfile.ZipFile(tmp_path / "od.zip", "w") as archive:
        for name in ("readme.txt", "__MACOSX/._may.csv", "2030/may.csv"):
            archive.writestr(name, text if name.startswith("2030") else "Something else")
    assert [load(net, demand=tmp_path / name).passengers for name in ("od.csv.gz", "od.zip")] == [14, 14]
    with zipfile.ZipFile(tmp_path / "od.zip", "a") as archive:
        archive.writestr("june.csv", text.replace("7", "9"))
    assert "--sheet" in refusal(load, net, demand=tmp_path / "od.zip")
    assert load(net, demand=tmp_path / "od.zip", sheet="june").passengers == 18
    (tmp_path / "cut.gz").write_bytes(gzip.compress(text.encode())[:-9])
    assert "Cannot read" in refusal(load, net, demand=tmp_path / "cut.gz")
    monkeypatch.setattr(packed, "MAX_TABLE_BYTES", 10)
    assert "more than the limit" in refusal(load, net, demand=tmp_path / "od.csv.gz")


STOPS = (
    "stop_id,stop_name,stop_lat,stop_lon,parent_station,stop_code\nA,St. Mary's Av,1,10,,SMA\n"
    "B,Mt Vernon Sq,1,10.1,,MVS\nB1,Vernon upper level,1,10.1,B,4711\nC,Zürich-West Station,1,10.2,,ZW\n"
)
TRANSLATIONS = "table_name,field_name,language,translation,record_id\nstops,stop_name,zh,弗农,B\n"


def named_feed(folder, demand, stops=STOPS):
    feed(folder, "A@0 B1@10 C@20", "C@30 B1@40 A@50", translations=TRANSLATIONS)
    return write(folder, {"stops.txt": stops, "demand.csv": f"from,to,trips\n{demand}\n"})


@pytest.mark.parametrize("label", ["B1", "mvs", "4711", "Vernon upper level", "弗农", "B/B1", "Mount Vernon Square"])
def test_a_station_is_known_by_all_that_the_feed_calls_it(tmp_path, label):
    instance = load(named_feed(tmp_path, f"Saint Marys Avenue,{label},5\nZurich W,SMA,3"))
    assert (instance.demand[0, 1], instance.demand[2, 0]) == (5, 3)
    assert told(instance, "'Saint Marys Avenue' = \"St. Mary's Av\"")


def test_a_name_is_not_taken_for_an_id_that_it_abbreviates_to(tmp_path):
    assert "unknown station 'Saint M'" in refusal(
        load, named_feed(tmp_path, "Saint M,C,5", STOPS.replace("SMA", "STM"))
    )


def test_a_code_that_is_another_stations_id_is_not_guessed(tmp_path):
    stops = STOPS.replace("SMA", "C")
    assert load(named_feed(tmp_path, "A,C,5", stops)).demand[0, 2] == 5
    assert "one station's id or another's code" in refusal(load, named_feed(tmp_path, "C,MVS,5", stops))


def test_guesses_go_into_a_table_of_codes_and_never_into_the_demand(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    named_feed(tmp_path / "feed", "St Marys,Mt. Vernon Square-UDC,5\nSt Marys,=Harbour,3")
    (tmp_path / "codes.csv").write_text("mine")
    assert main(["check", "feed"]) == 2 == main(["convert", "feed", "out"])
    assert capsys.readouterr().err.count("Wrote codes-2.csv, with 2 guessed and 1 unknown") == 2
    assert (tmp_path / "codes.csv").read_text() == "mine"
    assert "the code '=Harbour' has trips" in refusal(load, "feed", codes="codes-2.csv")
    written = (tmp_path / "codes-2.csv").read_text()
    (tmp_path / "codes-2.csv").write_text(written.replace("'=Harbour,", "'=Harbour,C"))
    assert load("feed", codes="codes-2.csv").demand[0].tolist() == [0, 5, 3]


def test_a_guess_goes_by_the_telling_word():
    stations = [Station("1", "Reston Town Center"), Station("2", "Downtown Largo")]
    assert guesses(["Largo Town Center"], stations) == {"Largo Town Center": stations[1]}


def test_washingtons_weekday_by_period_from_its_published_files(capsys):
    data = shared("data/wmata-published")
    hours = {"am_peak": "05:00-09:30", "midday": "09:30-15:00", "pm_peak": "15:00-19:00", "evening": "19:00-24:00"}
    flags = ["--demand", data / "ridership-2014-05.xlsx", "--sheet", "Data", "--codes", data / "codes.csv", "--json"]
    flags += ["--where", "Service Type=Weekday", *(f"--set=periods.{name}.hours={own}" for name, own in hours.items())]
    assert main(["check", str(data / "gtfs.zip"), *map(str, flags)]) == 0
    found, expected = json.loads(capsys.readouterr().out), Counter()
    book = openpyxl.load_workbook(data / "ridership-2014-05.xlsx", read_only=True)
    for *_, day, origin, destination, period, riders in book.worksheets[0].values:
        if day == "Weekday" and origin != destination:
            expected[period.lower().replace(" ", "_")] += riders
    assert round(found["passengers"]) == 695_874 and found["passengers_by_period"] == pytest.approx(expected)
    assert any("Dulles" in warning for warning in found["warnings"])


def test_check_warns_of_stations_with_trains_and_no_demand(tmp_path):
    (warning, *_) = check(named_feed(tmp_path, "A,B,5")).warnings
    assert "1 station without any demand: 'Zürich-West Station'" in warning
    assert not any("without any demand" in own for own in check(named_feed(tmp_path, "A,B,5\nB,C,1")).warnings)
