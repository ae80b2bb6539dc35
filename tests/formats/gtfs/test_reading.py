import shutil
import zipfile

import pytest

import railplan
from railplan import load
from railplan.formats.gtfs import feed as feed_module
from tests.formats.gtfs.feeds import STRAIGHT, calendar, feed, links, patterns
from tests.formats.samples import GTFS, refusal, told, write

OUT, BACK = "A@0 B@10 C@20", "C@30 B@40 A@50"


def lines(instance):
    ids = [station.id for station in instance.stations]
    return {line.id: ("".join(ids[s] for s in line.stops), line.trains["single"]) for line in instance.baseline.lines}


def test_a_feed(tmp_path):
    folder = write(tmp_path / "feed", GTFS)
    for instance in (load(folder), load(shutil.make_archive(tmp_path / "zipped", "zip", tmp_path, "feed"))):
        assert [station.name for station in instance.stations] == ["Alt", "Berg", "Celle", "Dorf"]
        assert links(instance) == {"AB": 10, "BC": 8, "CD": 12}
        assert instance.link_km == pytest.approx(11.12, abs=0.01)
        assert instance.parameters.dwell_min == 1
        assert lines(instance) == {"IC": ("ABC", 1), "S1": ("ABCD", 5)}
        assert told(instance, "Tuesday 2030-01-08") and told(instance, "has no demand")
        assert patterns(instance) == {"AbC": 1, "ABCD": 5} and instance.fit.median_error == 0
        assert instance.services["express"].service.pass_saves_min == 4


def test_options(tmp_path):
    write(tmp_path, GTFS)
    assert set(lines(load(tmp_path, date="2030-01-06"))) == set(lines(load(tmp_path, date="20300107"))) == {"S1"}
    assert links(load(tmp_path, date="2030-01-05")) == links(load(tmp_path, routes=["IC"])) == {"AC": 14}
    assert set(links(load(tmp_path, routes=["r1", "Bus"]))) == {"AB", "BC", "CD", "DZ"}
    assert links(load(tmp_path, express_links=True)) == {"AB": 10, "BC": 8, "CD": 12, "AC": 14}
    assert "no train runs on 2031-01-01" in refusal(load, tmp_path, date="2031-01-01")
    assert "has no route 'S11'. Did you mean 'S1'?" in refusal(load, tmp_path, routes=["S11"])


def test_a_planner_adds_only_demand(tmp_path):
    write(tmp_path / "feed", GTFS)
    folder = railplan.convert(tmp_path / "feed", tmp_path / "native")
    (folder / "demand.csv").write_text("origin,destination,passengers\nAlt,Dorf,2400\n")
    for instance in (load(folder), load(tmp_path / "feed", demand=folder / "demand.csv")):
        result = railplan.evaluate(instance, "baseline")
        assert result.feasible and result.figures.mean_travel_time == 32


def test_the_busiest_day_may_come_years_after_the_first(tmp_path):
    days = calendar("S 20240101 99991231", "new 20260101 20271231")
    instance = load(feed(tmp_path, "A@0 B@10", "B@60 A@70", ("B@0 C@10 D@20", "R,new,,"), calendar=days))
    assert told(instance, "2026-01-01, with 3 train runs") and instance.size == 4


def test_a_service_with_two_rows_runs_in_both(tmp_path):
    feed(tmp_path, OUT, BACK, calendar=calendar("S 20300101 20300110", "S 20300120 20300131"))
    assert all(told(load(tmp_path, date=day), "with 2 train runs") for day in ("2030-01-05", "2030-01-25"))
    assert "no train runs" in refusal(load, tmp_path, date="2030-01-15")


def test_a_train_that_is_listed_twice_counts_once(tmp_path):
    days = calendar("S 20300101 20300115", "next 20300115 20300131", "fair 20300120 20300120")
    feed(tmp_path, OUT, (OUT, "R,next,,"), (BACK, "R,fair,,"), calendar=days)
    assert told(load(tmp_path), "2030-01-20, with 2 train runs")
    overlap = load(tmp_path, date="2030-01-15")
    assert patterns(overlap) == {"ABC": 1} and told(overlap, "'t1' is identical to 't0'")


@pytest.mark.parametrize("route", ["V,V,110", "V,V,714", "V,Bus 62049,2", "V,SEV S1,109", "V,Rail Replacement,2"])
def test_replacement_buses_are_left_out(tmp_path, route):
    routes = f"route_id,route_short_name,route_type\nR,Busan,2\n{route}\n"
    instance = load(feed(tmp_path, OUT, ("A@0 D@30 C@60", "V,S,,"), routes=routes))
    assert links(instance) == {"AB": 10, "BC": 10} and told(instance, "1 route of replacement buses")


def test_a_window_sets_the_period_and_its_trains(tmp_path):
    hourly = "trip_id,start_time,end_time,headway_secs\nt0,06:00:00,10:00:00,1800\nt0,10:00:00,26:00:00,3600\n"
    feed(tmp_path, OUT, "C@600 D@615", frequencies=hourly)
    peak = load(tmp_path, window="07:00-09:00")
    assert (peak.parameters.period_min, patterns(peak), peak.size) == (120, {"ABC": 4}, 4)
    assert patterns(load(tmp_path, window="23-2")) == {"ABC": 3}
    assert "no train" in refusal(load, tmp_path, window="03:00-04:00")
    assert "such as 07:00-09:00" in refusal(load, tmp_path, window="morning")


def test_untimed_stops_keep_their_trips_time(tmp_path):
    stops = {"A": (0, 0), "B": (11, 0), "C": (22, 0)}
    instance = load(feed(tmp_path / "a", "A@0=0 B@=22 C@33=33.2", stops=stops))
    assert links(instance) == pytest.approx({"AB": 21.9, "BC": 11.1}, abs=0.05)
    with_dwell = load(feed(tmp_path / "b", "A@0 B C@22-24 D@34"))
    assert links(with_dwell) == {"AB": 10, "BC": 10, "CD": 10} and with_dwell.minutes((0, 1, 2, 3)) == 34


def test_a_run_from_the_depot_times_the_first_call(tmp_path):
    assert links(load(feed(tmp_path, "A@0! B C@20 D@30"))) == {"BC": 10, "CD": 10}


@pytest.mark.parametrize(
    ("trip", "notice", "trains"),
    [
        ("A@23:50:00 B@00:00:00 C@00:10:00", "row 9: the clock starts again", 2),
        ("A@70 B@65 C@90", "row 9: the time runs backwards. The trip was left out", 1),
        ("A@70 B@soon C@90", "row 9: 'soon' is not a time", 2),
        ("A@70 B@80 Q@85 C@90", "row 10: the stop 'Q' is not in stops.txt", 2),
        ("A@70=0 B@80=NaN C@90=NaN", "row 9: shape_dist_traveled is 'NaN'", 2),
        ("A@70 B@80 C@90 D", "row 11: a trip needs times at its first and last stop", 2),
        ("A@70", "left out 1 trip with fewer than two usable rows", 1),
    ],
)
def test_a_bad_row_costs_at_most_its_trip(tmp_path, trip, notice, trains):
    instance = load(feed(tmp_path, OUT, BACK, trip))
    assert links(instance) == {"AB": 10, "BC": 10} and patterns(instance) == {"ABC": trains}
    assert told(instance, notice)


def test_an_open_quote_is_told(tmp_path):
    instance = load(feed(tmp_path, OUT, 'C@30 B@40 "A@50', "A@70 D@99"))
    assert told(instance, "row 7: a quote opens here and goes on to row 9")


def test_faults_in_other_files_cost_only_their_rows(tmp_path):
    files = {
        "frequencies": "trip_id,start_time,end_time,headway_secs\nt0,06:00:00,07:00:00,0\n",
        "calendar_dates": "service_id,date,exception_type\nS,tomorrow,1\n",
        "shapes": "lat,lon\n1,2\n",
        "transfers": "from_stop_id,to_stop_id\nA,B,C,D\n",
    }
    instance = load(feed(tmp_path, (OUT, "R,S,,s"), **files))
    assert patterns(instance) == {"ABC": 1} and all(told(instance, f"{name}.txt, row") for name in files)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": None}, "has no stops.txt"),
        ({"routes": "route_id,route_type\nr1,3\n"}, "has no rail routes"),
        ({"stops": "stop_id\nQ\n"}, "stop_times.txt, row 2: the stop 'A' is not in stops.txt"),
    ],
)
def test_a_feed_of_which_nothing_is_left_is_refused(tmp_path, changes, message):
    assert message in refusal(load, write(tmp_path, GTFS, **changes))


def test_a_feed_within_an_archive(tmp_path):
    inner = shutil.make_archive(tmp_path / "rail", "zip", feed(tmp_path / "feed", OUT))
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.write(inner, "2030/rail.zip")
    assert links(load(tmp_path / "outer.zip")) == {"AB": 10, "BC": 10}
    with zipfile.ZipFile(tmp_path / "outer.zip", "a") as outer:
        outer.write(inner, "bus.zip")
    assert "'2030/rail.zip', 'bus.zip'" in refusal(load, tmp_path / "outer.zip")


def test_limits_count_only_the_files_that_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(feed_module, "MAX_STREAM_BYTES", 2000)
    folder = feed(tmp_path / "feed", (OUT, "R,S,,s"), fare_rules="x" * 3000, shapes="x" * 3000)
    assert load(folder).size == load(shutil.make_archive(folder, "zip", folder)).size == 3
    assert "stop_times.txt holds" in refusal(load, feed(folder, *[OUT] * 30))


def test_opposite_runs_with_other_calls_are_one_train(tmp_path):
    out = [f"A@{m} B@{m + 10} D@{m + 28}" for m in (0, 60)]
    back = [f"D@{m} C@{m + 10} A@{m + 28}" for m in (0, 60)]
    instance = load(feed(tmp_path, "A@200 B@210 C@220 D@230", "D@200 C@210 B@220 A@230", *out, *back))
    assert patterns(instance) == {"ABCD": 1, "ABcD": 1, "AbCD": 1}


@pytest.mark.parametrize(
    ("second", "block", "transfer", "expected"),
    [
        ("B@11 C@21", "k", "", {"ABC": 1}),
        ("B@11 C@21", "", "t0,t1,4", {"ABC": 1}),
        ("B@11 C@21", "k", "t0,t1,5", {"AB": 1, "BC": 1}),
        ("B@50 C@60", "k", "", {"AB": 1, "BC": 1}),
        ("B@11 A@21", "k", "", {"AB": 1}),
    ],
)
def test_through_trains(tmp_path, second, block, transfer, expected):
    transfers = f"from_trip_id,to_trip_id,transfer_type\n{transfer}\n"
    feed(tmp_path, ("A@0 B@10", f"R,S,{block},"), (second, f"R,S,{block},"), transfers=transfers)
    assert patterns(load(tmp_path)) == expected


def test_coupled_portions_are_one_train(tmp_path):
    instance = load(feed(tmp_path, OUT, "A@0 B@10 D@22", BACK, "D@28 B@40 A@50", stops=STRAIGHT | {"D": (15, 8)}))
    assert patterns(instance) == {"ABD": 1, "BC": 1} and told(instance, "Trains split or join: for 2 trips")


def test_a_users_own_services_take_the_lines(tmp_path):
    feed(tmp_path, OUT, "A@30 C@48")
    own = load(tmp_path, parameters={"services": {"slow": {}, "quick": {"must_call": []}}})
    assert {own.service_of(line).name: len(line.passes) for line in own.baseline.lines} == {"slow": 0, "quick": 1}
    assert told(load(tmp_path, parameters={"services": {"slow": {}}}), "these call everywhere")
