import pytest

import railplan
from railplan import load
from tests.formats.gtfs.feeds import degrees, feed, links, patterns
from tests.formats.samples import told

LINE = {"A": (0, 0, "Alt"), "B": (10, 0, "Berg"), "C": (20, 0, "Celle")}
WALK = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\n"


@pytest.mark.parametrize("stop", [(10, 0, "Berg"), (10.2, 0.1, "BERG Gl. 5-10"), (10, 0, "Berg Southbound"), "Berg,,"])
def test_platforms_without_a_parent_are_one_station(tmp_path, stop):
    demand = {"demand.csv": "from,to,trips\nB2,Celle,7\n"}
    feed(tmp_path, "A@0 B@10 C@20", "C@30 B2@40 A@50", stops=LINE | {"B2": stop}, **demand)
    instance = load(tmp_path)
    assert links(instance) == {"AB": 10, "BC": 10} and patterns(instance) == {"ABC": 1}
    assert instance.demand[1, 2] == 7
    assert load(tmp_path, merge_stops=False).size == 4


@pytest.mark.parametrize(
    ("stop", "transfer", "merged"),
    [
        ((10, 0.1, "Markt"), "B,X,2,120", True),
        ((10, 0.1, "Berg Light Rail Station"), "", True),
        ((10, 0.1, "Markt"), "", False),
        ((10, 0.1, "Markt"), "B,X,3,", False),
        ((10, 0.1, "Markt"), "B,X,2,1800", False),
        ((10, 3, "Berg"), "B,X,2,120", False),
    ],
)
def test_interchanges(tmp_path, stop, transfer, merged):
    stops = LINE | {"X": stop, "D": (10, 10, "Dorf")}
    instance = load(feed(tmp_path, "A@0 B@10 C@20", "X@0 D@10", stops=stops, transfers=WALK + transfer))
    assert instance.size == (4 if merged else 5)
    if merged:
        (tmp_path / "demand.csv").write_text("from,to,trips\nAlt,Dorf,100\n")
        assert railplan.evaluate(load(tmp_path), "baseline").figures.mean_travel_time == 10 + 30 + 10


def test_a_station_goes_by_its_name_without_the_platform(tmp_path):
    stops = LINE | {"B": (10, 0, "Berg (Platform 1)"), "X": (10, 0, "Berg (Platform 2)")}
    assert load(feed(tmp_path, "A@0 B@10", "X@0 C@10", stops=stops)).describe((0, 1, 2)) == "Alt – Berg – Celle"


def test_stations_stay_apart_if_a_train_calls_at_both_or_the_feed_says_so(tmp_path):
    stops = LINE | {"X": (10.2, 0, "Berg Mole")}
    assert load(feed(tmp_path / "a", "A@0 B@10 X@12 C@20", stops=stops, transfers=WALK + "B,X,2,60")).size == 4
    stops = LINE | {"X": (10, 0.1, "Berg"), "B1": f"Berg,{degrees(10, 0)},B", "X1": f"Berg,{degrees(10, 0.1)},X"}
    assert load(feed(tmp_path / "b", "A@0 B1@10", "X1@0 C@10", stops=stops)).size == 4


@pytest.mark.parametrize("place", ["0,0", ",", "10.03,1", "91,400", "north,east", degrees(3, 4)])
def test_bad_coordinates_spoil_only_their_own_stop(tmp_path, place):
    stops = {"A": (0, 0), "B": f"Berg,{place}", "C": (6, 0), "D": (3, 4), "E": (3, 9)}
    instance = load(feed(tmp_path, "A@0 B@4 C@8 D@13 E@18", "A@20 C@26", "C@40 E@49", stops=stops))
    assert set(links(instance)) == {"AB", "BC", "CD", "DE"}
    assert instance.link_km[2:] == pytest.approx([5, 5], abs=0.01) and instance.link_km.max() < 6


def test_neighbours_at_null_island_all_lose_their_coordinates(tmp_path):
    stops = {name: (10 * n, 0) for n, name in enumerate("ABCDEFG")} | {name: f"{name},0,0" for name in "ABC"}
    instance = load(feed(tmp_path, "A@0 B@10 C@20 D@30 E@40 F@50 G@60", stops=stops))
    assert [station.id for station in instance.stations if station.lat is None] == list("ABC")
    assert instance.link_km == pytest.approx(10, abs=0.01) and told(instance, "No train could reach")
