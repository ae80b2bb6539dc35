"""Whether the trains of one section fit all at once."""

from itertools import combinations, product
from random import Random

import pytest

from railplan.timetable import slots
from railplan.timetable.slots import have_slots


def at_one_headway(intervals, headway):
    return have_slots(intervals, [(headway, headway) for _ in combinations(intervals, 2)])


@pytest.mark.parametrize(
    ("intervals", "fit"),
    [
        ((10, 10, 15), True),
        ((10, 15, 20, 20), True),
        ((10, 10, 15, 20), False),  # the quarter-hourly trains leave 12 slots an hour, and the others need 15
        ((10,) * 5, True),
        ((10,) * 6, False),
    ],
)
def test_worked_examples_at_a_headway_of_two_minutes(intervals, fit):
    assert at_one_headway([2 * own for own in intervals], 4) == fit


def by_trying_all(intervals, gaps, cycle):
    def keep_apart(starts):
        times = [range(start, cycle, interval) for start, interval in zip(starts, intervals, strict=True)]
        return all(
            gap[0] <= (late - early) % cycle <= cycle - gap[1]
            for pair, gap in zip(combinations(times, 2), gaps, strict=True)
            if gap
            for early, late in product(*pair)
        )

    return any(map(keep_apart, product(*map(range, intervals))))


def test_it_agrees_with_trying_all_times():
    rng, verdicts = Random(1), []
    for _ in range(200):
        intervals = rng.choices([4, 6, 6, 12, 12], k=rng.randint(2, 4))
        gaps = [rng.choice([None, (1, 1), (1, 2), (3, 1), (2, 2), (2, 3)]) for _ in combinations(intervals, 2)]
        verdicts.append(by_trying_all(intervals, gaps, 12))
        assert have_slots(intervals, gaps) == verdicts[-1], (intervals, gaps)
    assert 40 < sum(verdicts) < 160


def test_trains_get_the_benefit_of_the_doubt(monkeypatch):
    monkeypatch.setattr(slots, "MOST_TRIES", 2)
    assert at_one_headway((20,) * 6, 4)
