from itertools import product
from pathlib import Path

import numpy as np
import pytest

from railplan.core.record import TracePoint
from railplan.experiments import Comparison
from railplan.experiments.plots import best_so_far, write_plots
from railplan.experiments.runs import Run
from railplan.experiments.statistics import PairedTest, holm, paired_test
from railplan.experiments.trial import Label


def runs(variant, values, instance="net", objective="profit", setting=()):
    """None stands for an infeasible run."""
    shared = {"objective": objective, "maximise": objective == "profit", "start_value": 80, "seconds": 2.0}
    shared |= {"profit": 1, "cost": 2, "mean_travel_time": 3}
    return [
        Run(Label(instance, setting, variant, seed), shared | {"value": value or 1e9, "feasible": value is not None})
        for seed, value in enumerate(values)
    ]


def comparison(*groups):
    return Comparison(tuple(run for group in groups for run in group), groups[0][0].label.variant, (), Path())


def test_a_summary_counts_only_feasible_runs():
    failed = Run(Label("net", (), "a", 9), error="no luck")
    (row,) = comparison(runs("a", [90, 100, None, 110]), [failed]).summaries
    assert (row.runs, row.feasible, row.best, row.mean, row.spread, row.seconds) == (5, 3, 110, 100, 10, 2)
    assert row.gain == pytest.approx(0.25)


def test_less_is_better_when_the_objective_is_minimised():
    _, row = comparison(runs("a", [50, 50], objective="cost"), runs("b", [40, 20], objective="cost")).summaries
    assert (row.best, row.test.wins) == (20, 2)
    assert (row.gain, row.test.advantage) == pytest.approx((0.625, 0.4))


def test_the_p_value_is_that_of_all_changes_of_sign():
    leads = np.array([5, -1, 7, 3, -4, 9, 2, 8])
    ranks = abs(leads).argsort().argsort() + 1
    extreme = [abs(ranks @ signs) >= abs(ranks @ np.sign(leads)) for signs in product([-1, 1], repeat=len(leads))]
    test = paired_test(runs("b", [*(100 + leads), 100, None]), runs("a", [100] * 10))
    assert (test.wins, test.ties, test.losses) == (6, 1, 2)
    assert test.p == pytest.approx(np.mean(extreme))


def test_runs_are_paired_by_instance_and_seed():
    ours = runs("b", [11, 21, 31]) + runs("b", [1010, 2010, 3010], "large")
    theirs = runs("a", [10, 20, 30]) + runs("a", [1000, 2000, 3000], "large")
    test = paired_test(ours, theirs[::-1])
    assert (test.wins, test.p) == (6, pytest.approx(2 / 2**6))


def test_equal_runs_differ_in_nothing_and_other_objectives_are_not_compared():
    assert paired_test(runs("b", [5, 6]), runs("a", [5, 6])) == PairedTest("b", "a", 0, 2, 0, 0.0, 1.0)
    assert paired_test(runs("b", [5, 6], objective="cost"), runs("a", [5, 6])) is None


def test_holms_correction():
    tests = [PairedTest("b", "a", 0, 0, 0, 0, p) for p in (0.04, 0.01, 0.03, 0.6)]
    assert [test.p for test in holm(tests)] == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_curve_starts_at_the_first_feasible_plan_and_ends_on_the_result():
    trace = (TracePoint(0.1, 1, None, None), TracePoint(0.5, 9, 70, 80), TracePoint(1.5, 20, 85, 90))
    run = Run(Label("net", (), "a", 1), {"seconds": 2, "value": 95}, trace)
    np.testing.assert_array_equal(best_so_far(run, np.array([0.2, 0.5, 1.9, 3])), [np.nan, 80, 90, 95])


def test_names_stay_text_in_tables_and_plots(tmp_path):
    name, setting = "../[bold]$\\frac$\x1b[2J", (("penalty_value", 1),)
    result = comparison(runs(name, [1, None], name, setting=setting), runs("_b", [2, 3], name, setting=setting))
    assert "[bold]$\\frac$" in str(result)
    assert "\x1b" not in str(result)
    assert "1/2" in str(result)
    write_plots(result.runs, tmp_path)
    assert sorted(path.name.partition("-")[0] for path in tmp_path.iterdir()) == ["convergence", "sweep"]
