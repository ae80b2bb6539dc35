"""What a search does differently where waiting counts. Good plans look very different in the two models."""

from typing import NamedTuple

from railplan.core.model.instance import Instance


class Tactics(NamedTuple):
    model: str  # for the weights of moves
    frequency_counts: bool  # whether a line's number of trains decides who takes it
    mild_share: float  # of all losses; annealing takes the largest of these as its unit of temperature
    keep: float  # how often a move changes only some of a line's trains
    fewest: float  # how often those are as few as may run
    paths_all_day: float = 0.7  # on a day, how often a change of path in one period is carried to all the others
    trains_all_day: float = 0.1  # the same for a change of trains


FOR_SEATS = Tactics("seats", frequency_counts=False, mild_share=0.06, keep=0.85, fewest=0.75)
"""Trains count for their seats alone. Lines have few, which run nearly full, so most moves leave many standing."""

FOR_WAITING = Tactics("waiting", frequency_counts=True, mild_share=0.15, keep=0.15, fewest=0.2)
"""Plans have few lines with many trains, and a line is the unit that moves change."""


FOR_A_DAY_WITH_WAITING = FOR_WAITING._replace(mild_share=0.03)
"""A step of one line in one period is small beside a change of path, and the search must cool enough to tell it."""


def tactics_for(instance: Instance) -> Tactics:
    if instance.wait_ticks and instance.periods:
        return FOR_A_DAY_WITH_WAITING
    return FOR_WAITING if instance.wait_ticks else FOR_SEATS
