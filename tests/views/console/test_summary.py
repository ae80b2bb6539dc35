import io
import sys

import pytest
from rich.console import Console

from railplan.core.record import Breach
from railplan.views.console.summary import print_result
from tests.results import AWKWARD_NAMES, fork_result, run_record


def test_the_tables_hold_the_worked_figures(capsys):
    print_result(fork_result(upper_bound=0.0, run=run_record(stopped_by="interrupt")))
    out = capsys.readouterr().out
    text = " ".join(out.split())
    # L1 carries 400 and 370 passengers over 50 and 100 km, on 500 seats.
    assert "L1 A – C 1 × single 3 150 500 76.0% B" in text
    # Three single trains run 150, 200 and 150 km. Of 470 passengers each way, 300 are direct and 50 change twice.
    for figure in ("Cost 84,000", "Train-km 500", "No transfer 63.8%", "1 transfer 25.5%", "2 transfers 10.6%"):
        assert figure in text
    assert "seed 7 and 1 worker. It was interrupted." in text
    assert "\x1b" not in out
    assert " \n" not in out


def test_breaches_are_listed(capsys):
    print_result(fork_result(breaches=(Breach("max_lines", 1, "3 lines [/] run."),)))
    assert "The plan is infeasible:\n  max_lines: 3 lines [/] run." in capsys.readouterr().out


def test_names_stay_text(capsys):
    print_result(fork_result(names=AWKWARD_NAMES))
    out = capsys.readouterr().out
    assert all(name in out for name in AWKWARD_NAMES[:4])
    assert "\\x1b[2Jred" in out
    assert "\x1b" not in out


def test_a_stream_without_chinese_still_gets_the_result(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    print_result(fork_result(names=AWKWARD_NAMES))
    stream.seek(0)
    assert "84,000" in stream.read()


@pytest.mark.parametrize("width", [40, 80, 120])
def test_no_number_is_cut_on_a_narrow_terminal(width):
    console = Console(file=io.StringIO(), force_terminal=True, color_system=None, width=width, height=30)
    print_result(fork_result(names=[f"{letter} Central Railway Station" for letter in "ABCDE"]), console)
    shown = console.file.getvalue()
    assert max(map(len, shown.splitlines())) <= width
    assert all(number in shown for number in ("76.0%", "84,000", "63.8%"))
