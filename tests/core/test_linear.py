import threading

import highspy
import pytest

from railplan.core.linear import LinearModel


def test_a_solver_that_does_not_look_up_is_left_behind_with_its_best_so_far(monkeypatch):
    run, solved, released = highspy.Highs.run, threading.Event(), threading.Event()

    def stubborn(highs):
        run(highs)
        solved.set()
        released.wait(60)

    monkeypatch.setattr(highspy.Highs, "run", stubborn)
    model = LinearModel()
    items = model.columns([-10, -13, -7, -8], upper=1, whole=True)
    model.terms(model.rows(0, 10), items, [4, 6, 3, 5])
    answer = model.solve(interrupted=solved.is_set, options={"presolve": "off"})
    released.set()
    assert not answer.optimal and answer.lower_bound <= answer.objective == pytest.approx(-23)
    assert answer.values.tolist() == pytest.approx([1, 1, 0, 0])
