"""A timetable in LinTim's files, read as LinTim reads them."""

from collections import Counter, defaultdict

import pytest

from railplan import export, load
from tests.formats.timetables import three_lines


def records(folder, name):
    rows = (row.split("; ") for row in (folder / name).read_text().splitlines()[1:])
    return [[float(cell) if cell[0].isdigit() else cell.strip('"') for cell in row] for row in rows]


class DataSet:
    def __init__(self, result, folder):
        export(result, folder, "lintim", force=True)
        self.settings = dict(records(folder, "basis/Config.cnf"))
        self.events = {row[0]: row[1:] for row in records(folder, "timetabling/Events-periodic.giv")}
        self.activities = [row[1:] for row in records(folder, "timetabling/Activities-periodic.giv")]
        self.times = dict(records(folder, "timetabling/Timetable-periodic.tim"))

    def duration(self, tail, head, least):
        return (self.times[head] - self.times[tail] - least) % self.settings["period_length"] + least

    def broken(self):
        return {kind for kind, a, b, least, most, _ in self.activities if self.duration(a, b, least) > most}

    def minutes(self, *wanted):
        """Of the events of a type, stop, line and direction."""
        found = (self.times[n] for n, event in self.events.items() if (*event[:3], event[4]) == wanted)
        return sorted(time / self.settings["time_units_per_minute"] for time in found)


@pytest.mark.parametrize("parameters", [{}, {"transfer_min": 8.25}, {"timetable": {"step_min": 0.5}}])
def test_the_files_hold_one_cycle_of_the_timetable(tmp_path, parameters):
    own = DataSet(three_lines(**parameters), tmp_path)
    assert own.settings["period_length"] == 120 * own.settings["time_units_per_minute"]
    assert own.minutes("departure", 1, 1, ">") == [5, 35, 65, 95]
    assert own.minutes("arrival", 2, 2, "<") == [59, 119]
    assert (own.minutes("arrival", 2, 3, ">"), own.minutes("departure", 2, 3, ">")) == ([79], [82])
    assert own.broken() == set() and own.times.keys() == own.events.keys()
    read = load(tmp_path)
    assert [line.frequency for line in read.baseline.lines] == [4, 2, 1]
    assert (read.passengers, read.parameters.transfer_min) == (180, parameters.get("transfer_min", 8))


def test_the_activities_keep_to_what_lintims_reader_demands(tmp_path):
    own = DataSet(three_lines(), tmp_path)
    kinds = [activity[0] for activity in own.activities]
    assert set(kinds[kinds.index("turnaround") :]) == {"turnaround", "change", "headway"}
    assert max(Counter((a, b) for kind, a, b, *_ in own.activities if kind != "headway").values()) == 1
    turns = [(a, b, least) for kind, a, b, least, *_ in own.activities if kind == "turnaround"]
    assert len({b for _, b, _ in turns}) == len(turns) == 14
    assert sorted(own.duration(*turn) for turn in turns if own.events[turn[0]][2] == 2) == [14, 14, 28, 28]
    changing = {tuple(own.events[n][1:3]) for kind, *ends, _, _, _ in own.activities if kind == "change" for n in ends}
    assert (2, 3) not in changing and (2, 1) in changing  # X passes B


def test_unfolded_headways_forbid_the_same_minutes_as_the_timetable(tmp_path):
    verdicts = {}
    for start in range(0, 120, 5):
        result = three_lines(express=(start, 15))
        verdicts[start] = DataSet(result, tmp_path).broken() == {"headway"}
        assert verdicts[start] == bool(result.timetable.periods[""].faults)
    assert [start for start, is_broken in verdicts.items() if is_broken] == [5, 35, 65, 95]


def test_passengers_take_their_shortest_paths(tmp_path):
    """Half of the period's 120 go each way between A and C, and half of its 60 between C and D."""
    own, carried = DataSet(three_lines(), tmp_path), defaultdict(float)
    for kind, a, b, _, _, passengers in own.activities:
        if passengers:
            carried[kind, own.events[a][1], own.events[b][1]] += passengers
    drives = {("drive", *ends): count for a, count in ((1, 60), (3, 90), (4, 30)) for ends in ((a, 2), (2, a))}
    assert carried == drives | {("wait", 2, 2): 120, ("change", 2, 2): 60}
    assert sum(event[3] for event in own.events.values()) == 2 * 180
