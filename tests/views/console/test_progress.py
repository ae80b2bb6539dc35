import io

import pytest
from rich.console import Console

from railplan.core.engine.move_stats import MoveStats
from railplan.core.record import Progress
from railplan.views.console.dashboard import Dashboard, sparkline
from railplan.views.console.progress import show_progress


def searching(step, **fields):
    """One of a hundred updates, over ten seconds after two of starting."""
    usual = {
        "stage": "search",
        "objective": "profit",
        "fraction": step / 100,
        "seconds": 2 + step / 10,
        "seconds_left": 10 - step / 10,
        "candidates": 500 * step,
        "current": 1000.0 * step,
        "best": 1500.0 * step,
        "moves": {f"[red]move{number}": MoveStats(1200, 34, 5, 1) for number in range(13)},
    }
    return Progress(**usual | fields)


def drawn(dashboard, width=100, height=40, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=stream, width=width, height=height).print(dashboard)
    stream.seek(0)
    return stream.read()


def half_way(clock=lambda: 0.0):
    dashboard = Dashboard(clock)
    for step in range(51):
        dashboard.update(searching(step))
    return dashboard


def test_the_dashboard_shows_progress_values_speed_and_moves():
    rows = [" ".join(row.split()) for row in drawn(half_way()).splitlines()]
    assert rows[0].endswith("50% 0:07, 0:05 left")
    assert {"Best profit 75,000", "Current profit 50,000", "[red]move12 1,200 34 5 1"} <= set(rows)
    assert "Candidates 5,000 a second, 25,000 in all, 1 worker" in rows


def test_new_bests_have_a_column_only_if_a_move_found_one():
    dashboard = half_way()
    assert "New best" in drawn(dashboard)
    dashboard.update(searching(51, moves={"shift-run": MoveStats(1200, 34, 5, 0)}))
    assert "New best" not in drawn(dashboard) and "Improved" in drawn(dashboard)


def test_the_clock_runs_on_and_the_speed_holds_during_a_polish():
    now = [0.0]
    dashboard = half_way(lambda: now[0])
    dashboard.update(searching(50, stage="polishing", seconds=9, seconds_left=3))
    now[0] += 2
    text = drawn(dashboard)
    assert "0:11, 0:01 left" in text
    assert "5,000 a second" in text


@pytest.mark.parametrize(("width", "height", "encoding"), [(40, 14, "utf-8"), (80, 24, "ascii"), (25, 10, "utf-8")])
def test_the_dashboard_fits_a_small_or_plain_terminal(width, height, encoding):
    rows = drawn(half_way(), width, height, encoding).splitlines()
    assert len(rows) < height
    assert max(map(len, rows)) <= width
    assert any("75,000" in row for row in rows)


def test_an_infeasible_search_says_so():
    dashboard = Dashboard(lambda: 0.0)
    dashboard.update(searching(5, current=None, best=None))
    assert "no feasible plan yet" in drawn(dashboard)


def test_the_sparkline_spans_the_whole_run():
    assert sparkline([0, 1, 2, 3], 10, "abcd") == "abcd"
    assert sparkline(range(1000), 4, "abcd") == "abcd"
    assert sparkline([5, 5], 10, "abcd") == "aa"
    assert sparkline([], 10, "abcd") == ""


def test_without_a_terminal_there_are_a_few_plain_lines_on_stderr(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    with show_progress() as progress:
        progress(Progress(stage="compiling", objective="profit"))
        for step in range(101):
            progress(searching(step))
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 5)
    assert "compiling" in err
    assert err.endswith("search, best profit 112,500, 37,500 candidates\n")


def test_a_terminal_gets_its_cursor_back_after_an_error():
    console = Console(file=io.StringIO(), force_terminal=True, width=80, height=30, _environ={"TERM": "xterm"})
    with pytest.raises(ZeroDivisionError), show_progress(console) as progress:
        progress(searching(10))
        raise ZeroDivisionError
    shown = console.file.getvalue()
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l")
    assert "stopped" in shown
