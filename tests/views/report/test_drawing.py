import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from attrs import evolve

from railplan.views.drawing import draw
from railplan.views.drawing.layout import evened, has_coordinates, positions
from railplan.views.drawing.ordering import order_bundles
from tests.networks import network, plan_of, random_network, random_plan
from tests.results import fork, result_for


def placed(instance, points, keys=("x", "y")):
    stations = (
        evolve(station, **dict(zip(keys, point, strict=False)))
        for station, point in zip(instance.stations, points, strict=True)
    )
    return evolve(instance, stations=tuple(stations))


def crossings(instance):
    points = positions(instance) @ (1, 1j)

    def straddles(one, other):
        sides = [((points[end] - points[one.a]) / (points[one.b] - points[one.a])).imag for end in (other.a, other.b)]
        return sides[0] * sides[1] < -1e-12

    return sum(straddles(one, other) and straddles(other, one) for one, other in combinations(instance.links, 2))


@pytest.mark.parametrize("west", [10, 179])
def test_degrees_keep_north_up_and_distances_true(west):
    east = (west + 2 + 180) % 360 - 180
    square = [(59.5, west), (59.5, east), (60.5, east), (60.5, west), (60, west + 1)]
    points = positions(placed(fork(), square, ("lat", "lon")))
    assert points.ravel() == pytest.approx([0, 0, 1, 0, 1, 1, 0, 1, 0.5, 0.5])


def test_stations_without_coordinates_go_by_their_neighbours():
    points = positions(placed(fork(), [(0, 0), (), (6, 0), (3, 3), ()]))
    assert (points[1] - points[0]) / (points[2, 0] - points[0, 0]) == pytest.approx([1 / 2, 1 / 6], abs=1e-4)
    assert 0.05 < math.dist(points[4], points[2]) < 0.4


def test_stations_on_one_spot_are_parted():
    points = positions(placed(fork(), [(0, 0), (1, 0), (1, 0), (1, 1), (2, 0)]))
    assert 0.05 < math.dist(points[1], points[2]) < 0.2


def test_coordinates_that_are_all_the_same_count_as_none():
    instance = placed(fork(), [(0, 0)] * 5)
    assert not has_coordinates(instance)
    assert len(np.unique(positions(instance).round(2), axis=0)) == 5


def test_a_planar_network_in_two_parts_is_laid_out_without_crossings_and_repeatably():
    instance = network(dict.fromkeys(["AB", "AC", "AD", "BC", "BD", "CD", "DE", "XY"], 10), {"AB": 1})
    assert crossings(instance) == 0
    assert min(math.dist(*pair) for pair in combinations(positions(instance), 2)) > 0.05
    assert (positions(instance) == positions(instance)).all()


def test_even_spacing_keeps_directions_and_evens_lengths():
    instance = placed(network({"AB": 1, "BC": 1}, {"AC": 1}), [(0, 0), (1, 0), (1, 16)])
    a, b, c = evened(instance, positions(instance), [1, 1])
    assert [*(b - a), *(c - b)] == pytest.approx([0.5, 0, 0, 1], abs=1e-3)


@pytest.mark.parametrize("lines", list(permutations(["ACDE", "FDCB", "CD"])))
def test_lines_that_need_not_cross_do_not(lines):
    instance = network(dict.fromkeys(["AC", "BC", "CD", "DE", "DF"], 10), {"AE": 1})
    points = np.array([(0, 1), (0, -1), (1, 0), (2, 0), (3, 1), (3, -1)])
    bundles = order_bundles(instance, [line.stops for line in plan_of(instance, *lines).lines], points)
    right_to_left = [lines[line] for line in bundles[2]]
    assert right_to_left.index("FDCB") < right_to_left.index("ACDE")


@pytest.mark.parametrize("seed", range(5))
def test_lines_on_one_track_lie_a_gap_apart_in_different_colours(seed):
    instance = placed(random_network(seed), np.random.default_rng(seed).random((7, 2)).tolist())
    result = result_for(instance, random_plan(instance, seed, lines=12))
    drawing = draw(result.assignment)
    points, sides = drawing.shape.points @ (1, 1j), {}
    for line, strand, colour in zip(result.plan.lines, drawing.shape.strands, drawing.colours, strict=True):
        for place, ends in enumerate(pairwise(line.stops)):
            along = points[max(ends)] - points[min(ends)]
            leaving, arriving = (np.array([strand[place, 3], strand[place + 1, 0]]) @ (1, 1j) / along).imag * abs(along)
            assert leaving == pytest.approx(arriving, abs=1e-9)
            sides.setdefault(frozenset(ends), []).append((leaving, colour))
    assert max(map(len, sides.values())) > 2
    for bundle in sides.values():
        for (one, colour), (other, next_colour) in pairwise(sorted(bundle)):
            assert other - one == pytest.approx(1)
            assert colour != next_colour
