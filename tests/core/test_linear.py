import threading

import highspy
import numpy as np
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


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(("upper", "coefficient"), [(5, 1e16), (np.inf, 0)])
def test_a_model_that_is_refused_or_unbounded_proves_nothing(upper, coefficient, whole):
    model = LinearModel()
    columns = model.columns([-1.0, -2.0], 0, upper, whole=whole)
    model.terms(model.rows(-np.inf, 7 * coefficient), columns, coefficient)
    assert model.solve(2) == (None, np.inf, -np.inf, False)
