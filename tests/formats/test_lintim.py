import numpy as np
import pytest

import railplan
from railplan import Line, Link, Plan, export, load, load_plan
from railplan.core.model.plan import canonical
from tests.formats.samples import LINTIM, odd_result, refusal, told, write
from tests.networks import shared


def test_a_data_set(tmp_path):
    instance = load(write(tmp_path, LINTIM))
    assert [(s.id, s.name) for s in instance.stations] == [("1", "Alt"), ("2", "Brücke"), ("4", "Celle")]
    assert instance.links == (Link(0, 1, 5, 4.5), Link(2, 1, 3.5, 3))
    assert instance.demand.tolist() == [[0, 0, 300], [0, 0, 20.5], [0, 0, 0]]
    parameters = instance.parameters
    assert (parameters.transfer_min, parameters.dwell_min, [kind.seats for kind in parameters.trains]) == (
        7,
        0.5,
        [250],
    )
    assert instance.baseline == Plan([Line((2, 1, 0), {"vehicle": 2}, "5")])
    assert load_plan(tmp_path / "line-planning/Line-Concept.lin", instance) == instance.baseline
    assert load_plan("baseline", load(tmp_path / "basis")) == instance.baseline


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"Common": "include; basis/Config.cnf"},
            "row 1: the includes form a loop: Config.cnf → Common.cnf → Config.cnf",
        ),
        ({"Common": None}, "Config.cnf, row 2: the included file"),
        ({"Config": "include; ../Common.cnf\n" * 51}, "too many includes"),
        ({"Config": "time_units_per_minute; 0"}, "Config.cnf, row 1: time_units_per_minute must be above 0"),
        ({"Edge": "7; 1; 2; 5,5; 45; 60\n"}, "Edge.giv, row 1: length is '5,5'"),
        ({"Edge": "7; 1; 2; 5\n"}, "Edge.giv, row 1: the row must have 6 cells"),
        ({"OD": "1; 9; 3\n"}, "OD.giv, row 1: unknown station '9'"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, changes, message):
    assert message in refusal(load, write(tmp_path, LINTIM, **changes))


def test_a_faulty_concept_does_not_stop_planning(tmp_path):
    instance = load(write(tmp_path, LINTIM, Line_Concept="1; 1; 99; 1\n"))
    assert instance.baseline is None and told(instance, "row 1: there is no edge 99")
    assert "there is no edge 99" in refusal(load_plan, tmp_path, instance)


def test_a_directed_network(tmp_path):
    edges = "1; 1; 2; 5; 4; 9\n2; 2; 1; 5; 6; 9\n3; 2; 4; 1; 1; 9\n"
    write(tmp_path, LINTIM, Config="ptn_is_undirected; false", Edge=edges)
    message = refusal(load, tmp_path)
    assert "has 1 one-way link, such as 'Brücke' – 'Celle'" in message and "--two-way" in message
    assert load(tmp_path, two_way=True).links == (Link(0, 1, 5, 5), Link(1, 2, 1, 1))


@pytest.mark.parametrize("seed", range(4))
def test_an_export_reads_back(tmp_path, seed):
    result = odd_result(seed)
    own, read = result.instance, load(export(result, tmp_path / "set", "lintim"))
    assert np.array_equal(read.demand, own.demand) and np.array_equal(read.ideal_ticks, own.ideal_ticks)
    assert np.array_equal(read.link_km, own.link_km) and read.transfer_ticks == own.transfer_ticks
    assert [canonical(line.stops) for line in read.baseline.lines] == [line.stops for line in result.plan.lines]
    again = railplan.evaluate(read, read.baseline, overrides={"max_transfers": "unlimited"})
    assert again.feasible and again.figures.mean_travel_time == pytest.approx(result.figures.mean_travel_time)


def test_an_exported_concept_fits_the_instance_it_came_from(tmp_path):
    instance = load("china-26-1")
    plan = Plan.of(instance.shortest.path(0, other) for other in range(1, instance.size))
    folder = export(railplan.evaluate(instance, plan, overrides={"polish": False}), tmp_path / "set", "lintim")
    assert Plan.of(line.stops for line in load_plan(folder, instance).lines) == plan


def test_a_change_costs_its_least_time_and_its_penalty(tmp_path):
    config = (
        "time_units_per_minute; 10\nean_change_penalty; 50\nean_default_minimal_change_time; 30\nperiod_length; 600"
    )
    parameters = load(write(tmp_path, LINTIM, Config=config)).parameters
    assert (parameters.transfer_min, parameters.period_min) == (8, 60)


def test_the_vehicle_has_the_profiles_costs(tmp_path):
    config = "gen_passengers_per_vehicle; 300\nperiod_length; 60"
    (kind,) = load(write(tmp_path, LINTIM, Config=config), parameters={"profile": "regional"}).parameters.trains
    assert (kind.seats, kind.cost_per_km, kind.cost_per_set) == (300, 2 * 4, 2 * 900 / 18)


def test_the_edges_name_the_stations_if_no_file_does(tmp_path):
    instance = load(write(tmp_path, LINTIM, Stop=None))
    assert [station.id for station in instance.stations] == ["1", "2", "4"]
    assert load_plan(tmp_path, instance) == instance.baseline


@pytest.mark.parametrize(
    ("concept", "trains"),
    [
        ("1; 1; 1; 2\n1; 2; 2; 2\n2; 1; 3; 2\n2; 2; 4; 2\n", 2),
        ("1; 1; 1; 2\n1; 2; 2; 2\n2; 1; 3; 3\n2; 2; 4; 3\n", 3),
        ("1; 1; 1; 2\n1; 2; 2; 2\n1; 3; 3; 2\n1; 4; 4; 2\n", 2),
    ],
)
def test_a_directed_concept_counts_once(tmp_path, concept, trains):
    edges = "1; 1; 2; 9; 5; 6\n2; 2; 4; 9; 5; 6\n3; 4; 2; 9; 5; 6\n4; 2; 1; 9; 5; 6\n"
    config = "ptn_is_undirected; false\ngen_passengers_per_vehicle; 100"
    instance = load(write(tmp_path, LINTIM, Config=config, Edge=edges, Line_Concept=concept))
    assert instance.baseline == load_plan(tmp_path, instance) == Plan([Line((0, 1, 2), {"vehicle": trains}, "1")])
    assert told(instance, "busier direction") == (trains == 3)


def cells(path):
    return [row.split("; ") for row in path.read_text().splitlines()[1:]]


def test_an_export_has_the_numbers_and_settings_that_lintim_needs(tmp_path):
    instance = railplan.from_tables([("8000105", "2", 10), ("2", "1", 10)], {("8000105", "1"): 9})
    result = railplan.evaluate(instance, [["8000105", "2", "1"]], overrides={"polish": False})
    folder = export(result, tmp_path / "set", "lintim")
    assert [row[:2] for row in cells(folder / "basis/Stop.giv")] == [["1", "8000105"], ["2", "2"], ["3", "1"]]
    assert load_plan(folder, instance).lines[0].stops == (0, 1, 2)
    settings = dict(cells(folder / "basis/Config.cnf"))
    needed = """ptn_name period_length ptn_draw_conversion_factor time_units_per_minute ptn_stop_waiting_time
        gen_vehicle_speed gen_conversion_length gen_conversion_coordinates gen_passengers_per_vehicle
        ean_change_penalty ean_default_minimal_waiting_time ean_default_maximal_waiting_time
        ean_default_minimal_change_time ean_default_maximal_change_time"""
    assert set(needed.split()) <= settings.keys()
    assert load(folder).parameters.transfer_min == 30


def test_an_export_leaves_no_stale_file_and_loses_none(tmp_path):
    stale = {"basis/Load.giv": "7; 1; 1; 1", "timetabling/Timetable-periodic.tim": "1; 0"}
    write(tmp_path, LINTIM | stale | {"basis/Stop.giv.geo": "1; 50; 8", "Makefile": "all:"})
    instance = railplan.from_tables([("A", "B", 10)], {("A", "B"): 9})
    for _ in range(2):
        export(railplan.evaluate(instance, [["A", "B"]], overrides={"polish": False}), tmp_path, "lintim", force=True)
    assert not any((tmp_path / name).exists() for name in ["timetabling/Timetable-periodic.tim", "basis/Stop.giv.geo"])
    assert [row[:2] for row in cells(tmp_path / "basis/Load.giv")] == [["1", "9"]]
    assert {name: (tmp_path / f"{name}.old").read_text() for name in stale} == stale
    assert (tmp_path / "Makefile").read_text() == "all:"


def test_an_export_has_the_makefile_loads_and_headways_that_lintim_needs(tmp_path):
    """Trains have 500 seats, and 360 of them fit into 1,080 minutes at a headway of 3."""
    instance = railplan.from_tables([("A", "B", 10), ("B", "C", 10)], {("A", "C"): 300, ("C", "A"): 0, ("B", "C"): 900})
    folder = export(railplan.evaluate(instance, [["A", "B", "C"]], overrides={"polish": False}), tmp_path, "lintim")
    assert (folder / "Makefile").read_text() == "include ../Base-Makefile\n"
    assert cells(folder / "basis/Load.giv") == [["1", "300", "1", "360"], ["2", "1200", "3", "360"]]
    assert cells(folder / "basis/Headway.giv") == [["1", "3"], ["2", "3"]]


def test_an_export_keeps_frequencies_and_tells_that_passes_are_lost(tmp_path):
    result, losses = railplan.evaluate(load("regional", parameters={"demand_scale": 0.5}), "baseline"), []
    read = load(export(result, tmp_path / "set", "lintim", notify=losses.append))
    assert [line.frequency for line in read.baseline.lines] == [36, 36, 18, 18, 9]
    assert read.passengers == result.instance.passengers
    assert "lose their passes: 'X1'." in losses[0]


def test_athens_solves():
    instance = load(shared("data/lintim/athens"))
    assert (instance.size, instance.symmetric, instance.links[0].time_min) == (51, False, 1.6)
    assert railplan.solve(instance, iterations=200, workers=1, overrides={"polish": False, "bound": False}).feasible


def test_goettingen_needs_two_way_links():
    assert "108 one-way links" in refusal(load, shared("data/lintim/goevb"))
    assert load(shared("data/lintim/goevb"), two_way=True).size == 257


def test_the_harbour_line_has_no_demand():
    instance = load(shared("data/lintim/BOMHarbour"))
    assert len(instance.baseline.lines) == 12 and told(instance, "has no demand")
    assert "has no demand" in refusal(railplan.solve, instance)


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    write(tmp_path, LINTIM, OD="1; 4; 300\n#N/A; 4; 20\n")
    assert "OD.giv, row 2: '#N/A' is a spreadsheet's error" in refusal(railplan.load, tmp_path)
