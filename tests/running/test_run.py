"""What a run promises about its time, its start and its bound."""

import os
import signal
import time
from pathlib import Path

import pytest
from attrs import define, evolve

import railplan
from railplan import RailplanError, solve
from railplan.evaluators.kernel_scorer import KernelScorer
from railplan.running import schedule
from tests.networks import network, plan_of, shared

LIGHT = {"scorer": "kernel", "polish": False, "bound": False}
INSTANCE = network({"AB": 20, "BC": 20}, {"AC": 900})


def test_a_start_with_trains_is_a_floor_under_any_time_limit():
    start = shared("cases/trust/worse-than-start/start.json")
    result = solve("china-35-1", start=start, time_limit=0, workers=1, overrides={"bound": False})
    assert result.profit == result.run.start_value == pytest.approx(71_247_846.9)


def test_a_start_that_is_no_floor_gets_a_notice():
    start = plan_of(INSTANCE, ("ABC", {"single": 1}))
    result = solve(INSTANCE, LIGHT, start=start, iterations=20, workers=1)
    assert result.feasible and "break these rules: seats" in result.run.notices[0]


def test_a_bound_below_the_profit_is_an_error_and_shows_in_the_gap():
    result = solve(INSTANCE, LIGHT, iterations=5, workers=1)
    wrong = evolve(result, upper_bound=result.profit - 1)
    assert wrong.beats_its_bound and wrong.summary()["gap"] == pytest.approx(-1 / abs(result.profit - 1))
    assert evolve(result, upper_bound=result.profit).gap == 0


def test_solve_raises_on_such_a_bound_and_keeps_the_plan(monkeypatch):
    monkeypatch.setattr("railplan.running.finishing.quick_bound", lambda *_, **__: -1e9)
    with pytest.raises(RailplanError, match="lies below this plan's profit") as caught:
        solve(INSTANCE, LIGHT | {"bound": True}, iterations=5, workers=1)
    assert caught.value.result.feasible and caught.value.result.gap < 0


class Endless:
    def polish(self, assignment, problem, seconds, interrupted):
        while not interrupted():
            time.sleep(0.01)
        return assignment


def test_a_polish_without_a_time_limit_shows_progress_and_is_given_up(monkeypatch):
    monkeypatch.setattr("railplan.running.finishing.PATIENCE_SECONDS", 0.5)
    shown = []
    result = solve(INSTANCE, LIGHT | {"polish": Endless()}, iterations=5, workers=1, progress=shown.append)
    assert "The polish was given up" in result.run.notices[0]
    assert sum(progress.stage == "polishing" for progress in shown) > 1


def test_a_polish_is_interrupted_at_the_time_limit_and_in_evaluate():
    config = LIGHT | {"polish": Endless(), "time_limit": 0.3}
    assert solve(INSTANCE, config, iterations=5, workers=1).feasible
    assert railplan.evaluate(INSTANCE, plan_of(INSTANCE, "ABC"), config).feasible


def test_what_progress_raises_comes_out_as_it_is():
    def cancel(progress):
        if progress.candidates:
            raise LookupError("cancelled")

    with pytest.raises(LookupError, match="cancelled"):
        solve(INSTANCE, LIGHT, time_limit=900, workers=1, progress=cancel)


@define
class NeverCached(KernelScorer):
    log: Path = Path()

    def compile(self, problem, announce):
        announce()
        (self.log / str(os.getpid())).touch()


def test_where_there_is_no_cache_workers_compile_before_the_clock_starts(tmp_path):
    compiled = {}

    def look(progress):
        compiled.setdefault(progress.stage, len(list(tmp_path.iterdir())))

    solve(INSTANCE, LIGHT | {"scorer": NeverCached(log=tmp_path)}, iterations=5, workers=2, progress=look)
    assert (compiled["compiling"], compiled["starting"]) == (0, 2)


def test_a_signal_does_not_wait_for_a_compile():
    class Slow(KernelScorer):
        def compile(self, problem, announce):
            signal.raise_signal(signal.SIGTERM)
            announce()
            raise AssertionError("it went on compiling")

    with pytest.raises(KeyboardInterrupt):
        solve(INSTANCE, LIGHT | {"scorer": Slow()}, iterations=5, workers=1)


def test_a_pause_while_the_check_is_timed_does_not_take_the_searchs_time(monkeypatch):
    timings = iter([30.0, 0.4])
    monkeypatch.setattr(schedule, "_timed_check", lambda *_: next(timings))
    assert schedule.Schedule(25.0, check=0.3).with_check_timed(None, None).check == 0.4
