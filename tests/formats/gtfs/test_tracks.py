from itertools import pairwise
from random import Random

import pytest

from railplan import load
from tests.formats.gtfs.feeds import STRAIGHT, feed, links, patterns, shapes
from tests.formats.samples import told

BOW = {"A": (0, 0), "B": (30, 10), "C": (65, 12), "D": (95, 0)}
STOPPING = "A@0 B@20 C@42 D@64"


def test_a_much_quicker_train_has_a_track_of_its_own(tmp_path):
    instance = load(feed(tmp_path, STOPPING, "A@60 D@94", stops=BOW))
    assert links(instance) == {"AB": 20, "BC": 22, "CD": 22, "AD": 34}
    assert instance.timetable.own_tracks == {(0, 3): (0, 1, 2, 3)}


def test_a_slightly_quicker_train_passes(tmp_path):
    instance = load(feed(tmp_path, STOPPING, "A@60 D@119", stops=BOW))
    assert patterns(instance) == {"ABCD": 1, "AbcD": 1}
    assert instance.services["express"].service.pass_saves_min == 2.5 and instance.fit.median_error == 0


@pytest.mark.parametrize(("corners", "own"), [(list(BOW.values()), False), ([(0, 0), (47, -14), (95, 0)], True)])
def test_a_shape_decides_where_times_cannot(tmp_path, corners, own):
    drawn = shapes(old=list(BOW.values()), fast=corners)
    instance = load(feed(tmp_path, (STOPPING, "R,S,,old"), ("A@60 D@119", "R,S,,fast"), stops=BOW, shapes=drawn))
    assert ("AD" in links(instance)) == own


def test_distances_choose_between_two_ways(tmp_path):
    stops = {"A": (0, 0), "B": (10, 2), "C": (10, -3), "D": (20, 0)}
    trips = "A@0=0 B@10=10.5 D@20=21", "A@30=0 C@40=12 D@50=24", "A@60=0 D@78=24"
    assert "AcD" in patterns(load(feed(tmp_path, *trips, stops=stops)))


@pytest.mark.parametrize("east", [(0.5, -0.6), (1.5, -0.4)])
def test_a_wye_keeps_its_three_sides(tmp_path, east):
    stops = {"W": (-2, 0), "N": (0, 0.3), "E": east, "F": (0, 8)}
    instance = load(feed(tmp_path, "W@0 N@4 F@12", "E@0 N@3 F@11", "W@0 E@5", stops=stops))
    assert links(instance) == {"WN": 4, "NF": 8, "NE": 3, "WE": 5}


def test_two_stops_at_one_place_make_no_false_link(tmp_path):
    stops = {"A": (0, 0), "B": (3, 0), "C": (6, 0), "D": (6, 4, "Dorf"), "E": (6, 4, "Dorf arrival")}
    instance = load(feed(tmp_path, "A@0 B@4 C@8 D@12 E@13", "A@20 C@24", stops=stops))
    assert set(links(instance)) == {"AB", "BC", "CD", "DE"}


def test_an_express_may_follow_two_stopping_lines(tmp_path):
    instance = load(feed(tmp_path, "A@0 B@10 C@20", "C@0 D@10", "A@40 D@66"))
    assert patterns(instance) == {"ABC": 1, "CD": 1, "AbcD": 1}


def test_a_train_does_not_pass_the_stops_of_a_tram(tmp_path):
    routes = "route_id,route_type\nR,2\nT,0\n"
    instance = load(feed(tmp_path, ("A@0 B@10 C@20", "T,S,,"), "A@0 C@18", routes=routes))
    assert set(links(instance)) == {"AB", "BC", "AC"}


def test_a_ring_keeps_all_its_links(tmp_path):
    stops = {"A": (0, 0), "B": (10, 0), "C": (10, 10), "D": (0, 10)}
    instance = load(feed(tmp_path, "A@0 B@10 C@20 D@30 A@40", stops=stops))
    assert set(links(instance)) == {"AB", "BC", "CD", "AD"} and patterns(instance) == {"ABCD": 1, "AD": 1}
    assert instance.fit.median_error == 0


def test_local_lines_may_pass_a_station_where_hardly_any_train_calls(tmp_path):
    instance = load(feed(tmp_path, "A@0 B@10 C@20", *(f"A@{30 * n} C@{30 * n + 18}" for n in range(1, 12))))
    assert list(instance.services) == ["local"] and patterns(instance) == {"ABC": 1, "AbC": 11}


@pytest.mark.parametrize("unit", [1, 1000, 1 / 1.609344, 3280.84])
def test_distances_in_any_unit(tmp_path, unit):
    instance = load(feed(tmp_path, f"A@0=0 B@10={12 * unit} C@20={23 * unit}"))
    assert instance.link_km == pytest.approx([12, 11], abs=0.001)


def test_an_unknown_unit_is_scaled_to_the_coordinates(tmp_path):
    instance = load(feed(tmp_path, "A@0=0 B@10=70 C@20=140 D@30=224"))
    assert instance.link_km == pytest.approx([10, 10, 12], abs=0.01) and told(instance, "an unknown unit")


@pytest.mark.parametrize("step", [1, -1])
def test_lengths_along_a_shape_in_either_direction(tmp_path, step):
    corners = [(-1, 0), (0, 0), (4, 3), (6, 3), (10, 0), (20, 0)][::step]
    instance = load(feed(tmp_path, ("A@0 B@10 C@20 D@30", "R,S,,s"), stops=STRAIGHT, shapes=shapes(s=corners)))
    assert instance.link_km == pytest.approx([12, 10, 10], abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_a_branching_railway_is_found_again_from_its_timetable(tmp_path, seed):
    rng, stops, minutes, paths = Random(seed), {"A": (0, 0)}, {}, ["A"]
    for name in "BCDEFGHIJKL":
        path = rng.choice(paths[-2:])
        east, north = stops[path[-1]]
        stops[name] = east + rng.uniform(6, 12), north + rng.uniform(-3, 3)
        minutes[path[-1] + name] = rng.randint(7, 12)
        paths.append(path + name)
    trips = []
    for number, path in enumerate(paths[1:] * 2):
        clock, calls = 7 * number, [f"A@{7 * number}"]
        for before, stop in pairwise(path):
            clock += minutes[before + stop]
            if number >= len(paths) - 1 and stop != path[-1] and rng.random() < 0.5:
                clock -= 2
            else:
                calls.append(f"{stop}@{clock}-{clock + 1}")
                clock += 1
        trips.append(" ".join(calls))
    instance = load(feed(tmp_path, *trips, stops=stops))
    assert links(instance) == minutes
    assert instance.services["express"].service.pass_saves_min == 2 and instance.fit.share == 1
