from random import Random

import pytest

from railplan.experiments.front.archive import Archive
from railplan.experiments.front.blend import Point


@pytest.mark.parametrize("seed", range(20))
def test_it_holds_exactly_the_points_that_no_other_beats(seed):
    rng = Random(seed)
    points = [Point(rng.randint(-5, 15), rng.randint(1, 20)) for _ in range(40)]
    unbeaten = {
        p for p in points if not any(q != p and q.outlay <= p.outlay and q.minutes <= p.minutes for q in points)
    }
    archive = Archive((point, point) for point in points)
    assert archive.points == archive.items == sorted(unbeaten)


def test_the_dust_of_sums_makes_no_new_point():
    archive = Archive([(Point(0.3, 5), "first"), (Point(0.1 + 0.2, 5 - 1e-14), "second")])
    assert archive.items == ["first"]


def test_thinning_keeps_the_ends_and_skips_crowded_stretches():
    archive = Archive((Point(1000 + n, 200 - n), n) for n in (0, 1, 2, 3, 50, 99, 100))
    assert sorted(archive.spread(99)) == list(range(7))
    assert archive.slope(0.5) == pytest.approx(1)
    archive.thin(3)
    assert archive.items == [0, 50, 100]
