"""The built-in moves for timetables pass their contract check, and each kind of fault fails it."""

import random

import numpy as np
import pytest

from railplan import Edit, Shift, testing
from railplan.timetable.plugins import railplan_moves
from tests.timetable.railways import fork


class Proposing:
    def __init__(self, answer):
        self.answer = answer

    def propose(self, times, network, rng):
        return self.answer(times, network)


@pytest.mark.parametrize("name", railplan_moves())
def test_a_built_in_move_keeps_its_contract(name):
    testing.check_timetable_move(railplan_moves()[name]())


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda times, network: None, "never shifted an event"),
        (lambda times, network: Shift([]), "never shifted an event"),
        (lambda times, network: Edit(), "not a Shift"),
        (lambda times, network: Shift([network.size]), "does not exist"),
        (lambda times, network: Shift(np.array([network.size], np.int32)), "does not exist"),
        (lambda times, network: Shift([0], 0.5), "no whole number"),
        (lambda times, network: Shift([random.randrange(4)]), "global generator"),
        (lambda times, network: times.reverse(), "changed the times"),
    ],
)
def test_a_faulty_move_fails(answer, words):
    with pytest.raises(testing.ContractError, match=words):
        testing.check_timetable_move(Proposing(answer), fork().instance)
