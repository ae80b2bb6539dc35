"""TimPassLib's instances."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import railplan
from railplan import InputError
from railplan.api.timetable import score_timpasslib
from railplan.cli import main
from railplan.formats.timpasslib import read_library_instance
from railplan.timetable.model.library import LibraryTimetable
from tests.networks import shared

RECORDS = Path(__file__).parents[2] / "benchmarks" / "records" / "timpasslib"
FILES = {
    "Config": "# config_key; value\nptn_name; two\nperiod_length; 6\nean_change_penalty; 2",
    "Events": """# event_id; type; stop_id; line_id; line_direction; line_freq_repetition
        1; "departure"; 1; 1; >; 1
        2; "arrival"; 2; 1; >; 1
        3; "departure"; 2; 1; >; 1
        4; "arrival"; 3; 1; >; 1
        5; "departure"; 2; 2; >; 1
        6; "arrival"; 3; 2; >; 1""",
    "Activities": """# activity_index; type; from_event; to_event; lower_bound; upper_bound
        1; "drive"; 1; 2; 3; 3
        2; "wait"; 2; 3; 1; 3
        3; "drive"; 3; 4; 8; 9
        4; "drive"; 5; 6; 2; 2
        5; "change"; 2; 5; 1; 6
        6; "headway"; 3; 5; 2; 4""",
    "OD": "# origin; destination; customers\n1; 2; 5\n1; 3; 10\n2; 3; 1\n3; 3; 7",
}


def written(folder, name="", old="", new=""):
    for own, text in FILES.items():
        (folder / f"{own}.csv").write_text(text.replace(old, new) if own == name else text)
    return folder


def test_it_finds_the_optimum_of_all_times(tmp_path):
    instance, _ = read_library_instance(written(tmp_path))
    every = (LibraryTimetable(instance, np.array([0, 3, *times])) for times in product(range(6), repeat=4))
    # The train waits 3 min at 2, so that the quicker one can leave 2 min before it: 3 + 1 + 2 + 2 for the pair 1 – 3.
    assert min(own.total_travel_time for own in every if own.feasible) == 5 * 3 + 10 * 8 + 2
    found = railplan.solve_timpasslib(tmp_path, iterations=2000, workers=1)
    assert found.feasible and found.total_travel_time == 97


def test_the_command_writes_and_scores_a_timetable_and_keeps_an_earlier_one(tmp_path, capsys):
    folder, out = str(written(tmp_path)), str(tmp_path / "out")
    command = ["timetable", folder, "--out", out, "--iterations", "2000", "--workers", "1", "--json"]
    assert main(command) == 0 and json.loads(capsys.readouterr().out)["total_travel_time"] == 97
    assert main(["evaluate", folder, out]) == 0 and "total travel time 97" in capsys.readouterr().out
    assert main(["evaluate", folder, out, "--out", out]) == 0 and "--out was not used" in capsys.readouterr().err
    assert main(command) == 2 and "exists already" in capsys.readouterr().err
    assert main([*command, "--start", out]) == 0
    (tmp_path / "zeros.csv").write_text("".join(f"{event}; 0\n" for event in range(1, 7)))
    assert main(["evaluate", folder, str(tmp_path / "zeros.csv")]) == 3
    assert "Activity 1 lasts 6, and must last from 3 to 3." in capsys.readouterr().out


def test_rigid_activities_that_contradict_each_other_end_as_infeasible(tmp_path):
    written(tmp_path, "Activities", '6; "headway"; 3; 5; 2; 4', '6; "sync"; 1; 2; 4; 4')
    assert len(railplan.solve_timpasslib(tmp_path, iterations=500, workers=1).broken) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("Config", "period_length; 6", "period_length; 3600", "Config.csv, row 3: period_length is 3,600"),
        ("Config", "ean_change_penalty; 2", "", "lacks ean_change_penalty"),
        ("Events", '2; "arrival"', '1; "arrival"', "Events.csv, row 3: the event '1' is listed twice"),
        ("Events", '2; "arrival"', '2; "arrive"', "row 3: the type is 'arrive'"),
        ("Activities", "5; 6; 2; 2", "5; 7; 2; 2", "Activities.csv, row 5: there is no event '7'"),
        ("Activities", "8; 9", "9; 8", "row 4: lower_bound is 9"),
        ("Activities", "8; 9", "8.5; 9", "row 4: lower_bound is '8.5'"),
        ("OD", "2; 3; 1", "2; 4; 1", "OD.csv, row 4: no event is at the stop '4'"),
        ("OD", "2; 3; 1", "3; 1; 1", "no route from the stop '3' to '1'"),
    ],
)
def test_a_faulty_instance_is_refused(tmp_path, name, old, new, words):
    with pytest.raises(InputError, match=words):
        read_library_instance(written(tmp_path, name, old, new))


@pytest.mark.parametrize(
    ("name", "total"),
    [("Schweiz_Fernverkehr", 61_417_615), ("Hamburg", 140_833_625), ("grid", 48_542), ("regional", 1_823_884)],
)
def test_the_timetables_that_pass_a_record_have_their_figures(name, total):
    timetable = score_timpasslib(shared(f"data/timpasslib/{name}"), RECORDS / f"{name}.csv")
    assert timetable.feasible and timetable.total_travel_time == total
