"""Today's lines: rings, copies, the choice of the day, and folding."""

from random import Random

import pytest

import railplan
from railplan import load
from railplan.formats.checking import check
from tests.formats.gtfs.feeds import CALENDAR, feed, links, patterns
from tests.formats.samples import refusal, told
from tests.networks import shared

RING = {"A": (0, 0), "B": (0, 2), "C": (2, 3), "D": (4, 2), "E": (4, 0), "F": (2, -1)}
SIX = {name: (10 * place, 0) for place, name in enumerate("ABCDEF")}


def trip(calls, start, minutes=10):
    """A small letter is a station that it passes."""
    return " ".join(f"{stop}@{start + minutes * n}" for n, stop in enumerate(calls) if stop.isupper())


def service(**trains):
    """So many trains each way of each pattern, spread over twelve hours."""
    runs = [(calls, 7 * n + 720 * k // count) for n, (calls, count) in enumerate(trains.items()) for k in range(count)]
    return [trip(way, start) for calls, start in runs for way in (calls, calls[::-1])]


def trains_on_links(instance):
    lines = instance.baseline.lines
    return [
        sum(line.frequency for line in lines if link in instance.links_along(line.stops))
        for link in range(len(instance.links))
    ]


def train_km(instance):
    return sum(line.frequency * instance.km(line.stops) for line in instance.baseline.lines)


@pytest.mark.parametrize(("back", "each_way"), [("AFEDCBA", 4), ("DCBAFED", 4), ("CBAFEDCBAFEDC", 4)])
def test_a_ring_that_is_run_both_ways_counts_once(tmp_path, back, each_way):
    returns = each_way // (len(back) // 6)
    trips = [trip("ABCDEFA", 15 * n, 3) for n in range(each_way)] + [trip(back, 15 * n, 3) for n in range(returns)]
    instance = load(feed(tmp_path, *trips, stops=RING, routes="route_id,route_type\nR,1\n"))
    assert trains_on_links(instance) == [each_way] * 6 and len(instance.baseline.lines) == 2
    assert told(instance, f"timetable's {len(trips)} runs") and told(instance, "Rides across a cut suffer")


def test_laps_that_end_part_way_round_make_the_same_lines(tmp_path):
    instance = load(feed(tmp_path, trip("ABCDEF" * 3 + "AB", 0, 3), trip("BAFEDC" * 3 + "BA", 1, 3), stops=RING))
    assert sorted(trains_on_links(instance)) == [3] * 5 + [4] and len(instance.baseline.lines) == 3


def test_runs_without_a_return_are_counted_in_the_notice(tmp_path):
    assert told(load(feed(tmp_path, trip("AB", 0), trip("AB", 60), trip("BA", 30))), "which adds 33%")


def test_a_loop_at_the_end_of_a_line_counts_once(tmp_path):
    instance = load(feed(tmp_path, trip("GABCDEFAG", 0, 3), trip("GAFEDCBAG", 9, 3), stops=RING | {"G": (-3, 0)}))
    assert sorted(trains_on_links(instance)) == [1] * 6 + [2]


@pytest.mark.parametrize("twin", ["ABCdEF", "AbCDEF", "ABCDeF"])
def test_a_near_copy_of_a_trip_is_no_second_train(tmp_path, twin):
    trips = [trip(way, 0) for calls in (twin, "ABCDEF") for way in (calls, calls[::-1])]
    instance = load(feed(tmp_path, *trips, stops=SIX))
    assert patterns(instance) == {"ABCDEF": 1} and told(instance, "'t0' is a near copy of 't2'")


@pytest.mark.parametrize(("route_type", "has_own_track"), [(1, True), (2, False)])
def test_a_metro_does_not_turn_from_one_lines_track_onto_anothers(tmp_path, route_type, has_own_track):
    stops = {"P": (0, 0), "M": (-0.4, -1), "S": (-1.5, -1.9), "G": (-2.7, -1.7), "T": (-1.1, -3.6), "U": (0, -2.2)}
    routes = f"route_id,route_type\nR,{route_type}\n"
    instance = load(feed(tmp_path, "P@0 M@2 S@4 T@6", "U@0 S@2 G@4", "P@0 G@5", stops=stops, routes=routes))
    assert ("PG" in links(instance)) == has_own_track


def test_a_trip_that_is_marked_as_a_bus_is_left_out(tmp_path):
    trips = "trip_id,route_id,service_id,trip_route_type\nt0,R,S,\nt1,R,S,3\nt2,R,S,714\nt3,R,S,106\n"
    feed(tmp_path, trip("ABC", 0), trip("ABC", 60, 30), trip("ABC", 160, 30), trip("ABC", 300), **{"trips.txt": trips})
    instance = load(tmp_path)
    assert links(instance) == {"AB": 10, "BC": 10} and patterns(instance) == {"ABC": 2}
    assert told(instance, "row 3: by its trip_route_type")


@pytest.mark.parametrize(("saturday", "day"), [(3, "Monday 2030-01-07"), (5, "Saturday 2030-01-05")])
def test_the_service_day_is_a_weekday_unless_the_trains_run_at_weekends(tmp_path, saturday, day):
    days = f"{CALENDAR}S,1,1,1,1,1,0,1,20300105,20300131\nsat,0,0,0,0,0,1,0,20300105,20300131\n"
    extra = [(trip("AB", 9 * n), "R,sat,,") for n in range(saturday)]
    holiday = "service_id,date,exception_type\nS,20300121,2\nsat,20300121,1\n"
    assert told(load(feed(tmp_path, trip("AB", 0), trip("BA", 30), *extra, calendar=days, calendar_dates=holiday)), day)


def test_the_warning_on_times_names_directions_that_differ(tmp_path):
    (warning,) = (own for own in check(feed(tmp_path, trip("ABC", 0, 20), trip("CBA", 60))).warnings if "Only" in own)
    assert "A – B: 15.0 min in the model and 20.0 in the timetable, but 10.0 back, as the directions differ" in warning


def test_a_minute_of_rounding_on_a_short_trip_is_no_miss(tmp_path):
    assert load(feed(tmp_path, "A@0 B@8", "A@20 B@28", "B@40 A@49")).fit.share == 1


def interchange(folder, first, second):
    stops = {"N": (0, 2), "X": (0, 0, first), "W": (-2, 0), "Y": (0.04, 0.04, second), "E": (2, 0)}
    return feed(folder, "N@0 X@3", "W@0 Y@3 E@6", stops=stops)


@pytest.mark.parametrize(
    ("first", "second"), [("Market_1", "Market_1_2"), ("Market", "Market_B"), ("Market (Line 1)", "Market L12")]
)
def test_the_parts_of_an_interchange_are_numbered_by_line(tmp_path, first, second):
    instance = load(interchange(tmp_path, first, second))
    assert instance.tracks.is_connected() and instance.stations[instance.index("Market")].id in "XY"


def test_check_names_near_stations_of_two_parts_and_the_flag_that_merges_them(tmp_path):
    interchange(tmp_path, "Calle 23", "Calle 28")
    assert "'Calle 23' and 'Calle 28', 57 m apart (--merge \"X=Y\")" in check(tmp_path).warnings[0]
    assert all(load(tmp_path, merge=own).tracks.is_connected() for own in ("X=Y", ["calle 23 = Calle 28"]))
    assert patterns(load(tmp_path, merge="Y=E")) == {"NX": 1, "WE": 1}
    assert "Did you mean 'Calle 2" in refusal(load, tmp_path, merge="X=Calle 29")
    assert "only one station" in refusal(load, tmp_path, merge="X")


def test_rare_patterns_give_their_train_km_to_the_nearest_main_line(tmp_path):
    feed(tmp_path, *service(ABCDEF=12, AbcDeF=10, ABCdEF=2, AbcdeF=1, BCDEF=5), stops=SIX)
    whole, folded = load(tmp_path), load(tmp_path, fold=True)
    assert patterns(folded) == {"ABCDEF": 12 + 2 + 4, "AbcDeF": 11} and train_km(folded) == pytest.approx(
        train_km(whole), rel=1e-3
    )
    assert told(folded, "5 stop patterns into 2 lines") and told(folded, "most at 'A', from 25 to 29 each way")
    assert patterns(load(tmp_path, fold_below=3)) == {"ABCDEF": 14, "AbcDeF": 11, "BCDEF": 5}
    regular = load(tmp_path, intervals=[30, 60, 120])
    assert patterns(regular) == {"ABCDEF": 18, "AbcDeF": 9} and told(regular, "train-km by -6.9%")
    assert told(load(tmp_path, intervals=[120]), "runs every 60 min, and loses trains")
    assert "--intervals" in refusal(load, tmp_path, intervals=[-5])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("periods", [{}, {"periods.a.hours": "8-11", "periods.b.hours": "11-27"}])
def test_folding_leaves_every_station_and_link_its_trains_in_every_period(tmp_path, seed, periods):
    rng, trains = Random(seed), {"ABCD": 12, "ABCDEF": 1}
    for _ in range(20):
        first = rng.randrange(4)
        start, *between, end = "ABCDEF"[first : rng.randrange(first + 2, 7)]
        trains.setdefault(start + "".join(rng.choice([s, s, s.lower()]) for s in between) + end, rng.randint(1, 4))
    feed(tmp_path, *service(**trains), stops=SIX)
    whole, folded = (load(tmp_path, fold=fold, parameters=periods) for fold in (False, True))
    assert len(folded.baseline.lines) < len(whole.baseline.lines) / 2
    assert train_km(folded) == pytest.approx(train_km(whole), rel=0.05)
    for before, after in zip(*(own.periods.values() or [own] for own in (whole, folded)), strict=True):
        old, new = ({stop for line in own.baseline.lines for stop in line.calls} for own in (before, after))
        assert old <= new and all(b <= 0 or a > 0 for b, a in zip(*map(trains_on_links, (before, after)), strict=True))


def test_a_rare_pattern_stays_if_passengers_would_have_no_route_without_it(tmp_path):
    feed(tmp_path, *service(ABCD=12, CDEF=12, ABCDEF=1), stops=SIX)
    assert "ABCDEF" not in patterns(load(tmp_path, fold=True))
    assert patterns(load(tmp_path, fold=True, parameters={"max_transfers": 0}))["ABCDEF"] == 1


def test_long_island_needs_at_most_forty_lines():
    path = shared("data/gtfs/lirr.zip")
    found, folded = check(path), check(path, fold=True)
    assert len(folded.instance.baseline.lines) <= 40 < len(found.instance.baseline.lines)
    assert train_km(folded.instance) == pytest.approx(train_km(found.instance), rel=0.05)
    assert [any("--fold" in warning for warning in own.warnings) for own in (found, folded)] == [True, False]
    assert "Babylon" in [line.id for line in folded.instance.baseline.lines]


def test_a_folded_plan_can_be_evaluated(tmp_path):
    feed(tmp_path, *service(ABCD=12, AbCD=1), **{"demand.csv": "from,to,trips\nA,D,100\n"})
    assert railplan.evaluate(load(tmp_path, fold=True), "baseline").figures.trains == 13
