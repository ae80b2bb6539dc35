import json
from itertools import pairwise

import pytest

import railplan
from railplan.cli import main
from tests.networks import network, plan_of, random_network, random_plan, shared
from tests.results import AWKWARD_NAMES, fork_result, result_for


def exported(result, folder):
    return json.loads(railplan.export(result, folder / "plan.json", "netzgrafik").read_text("utf-8"))


def sections_of(document, name):
    (run,) = (run for run in document["trainruns"] if run["name"] == name)
    return [section for section in document["trainrunSections"] if section["trainrunId"] == run["id"]]


def calls_of(document, name):
    """As the editor reads them."""
    codes = {node["id"]: node["betriebspunktName"] for node in document["nodes"]}
    pairs = pairwise(sections_of(document, name))
    return [codes[a["targetNodeId"]] for a, b in pairs if a["targetArrival"]["time"] != b["sourceDeparture"]["time"]]


@pytest.fixture(scope="module")
def regional(tmp_path_factory):
    return exported(railplan.evaluate("regional", "baseline"), tmp_path_factory.mktemp("export"))


def test_lines_keep_their_services_headways_and_calls(regional):
    metadata = regional["metadata"]
    headways = {entry["id"]: entry["frequency"] for entry in metadata["trainrunFrequencies"]}
    services = {entry["id"]: entry["name"] for entry in metadata["trainrunCategories"]}
    found = {run["name"]: (services[run["categoryId"]], headways[run["frequencyId"]]) for run in regional["trainruns"]}
    assert (found["R1"], found["R3"], found["X1"]) == (("local", 30), ("local", 60), ("express", 120))
    assert calls_of(regional, "R1") == ["SAL", "ELM", "MIL", "OAK"]
    assert calls_of(regional, "X1") == ["MIL", "KIN", "ASH"]


def test_a_pass_takes_its_saving_from_both_links(regional):
    """The links take 8, 8, 8, 8 and 7 minutes, a pass saves 2, and the call at Millbrook takes 1."""
    first = sections_of(regional, "X1")[:5]
    assert [section["travelTime"]["time"] for section in first] == [7, 6, 7, 7, 6]
    assert [section["sourceDeparture"]["time"] for section in first] == [0, 7, 13, 21, 28]


def test_a_call_without_a_dwell_is_not_read_as_a_pass(tmp_path):
    instance = network({"AB": 10, "BC": 70}, {"AC": 100}, dwell_min=0)
    document = exported(result_for(instance, plan_of(instance, "ABC")), tmp_path)
    assert calls_of(document, "L1") == ["B"]
    assert sections_of(document, "L1")[-1]["targetArrival"]["consecutiveTime"] == 80


@pytest.mark.parametrize("seed", range(4))
def test_times_add_up_in_both_directions_and_stations_lie_apart(seed, tmp_path):
    instance = random_network(seed, dwell_min=0.75, transfer_min=5)
    result = result_for(instance, random_plan(instance, seed))
    document = exported(result, tmp_path)
    assert len({(node["positionX"], node["positionY"]) for node in document["nodes"]}) == instance.size
    assert all(node["ports"] == [] for node in document["nodes"])
    for line in result.plan.lines:
        sections = sections_of(document, line.id)
        assert [(s["sourceNodeId"], s["targetNodeId"]) for s in sections] == list(pairwise(line.stops))
        assert sections[-1]["targetArrival"]["consecutiveTime"] == pytest.approx(instance.minutes(line.stops), abs=0.06)
        for section in sections:
            at = {key: round(10 * value["time"]) for key, value in section.items() if "time" in str(value)}
            assert (at["sourceDeparture"] + at["travelTime"]) % 600 == at["targetArrival"]
            assert (at["targetDeparture"] + at["travelTime"]) % 600 == at["sourceArrival"]
            assert (at["sourceDeparture"] + at["sourceArrival"]) % 600 == 0


def test_the_command_keeps_names_as_they_are(tmp_path):
    fork_result(names=AWKWARD_NAMES).save(tmp_path / "result", report=False)
    assert main(["export", str(tmp_path / "result"), str(tmp_path / "net.json"), "--to", "netzgrafik"]) == 0
    nodes = json.loads((tmp_path / "net.json").read_text("utf-8"))["nodes"]
    assert tuple(node["fullName"] for node in nodes) == AWKWARD_NAMES


def test_records_have_the_keys_of_the_editors_own_file(regional):
    own = json.loads(shared("data/netzgrafik/Demo_OL_LZ.json").read_text("utf-8"))
    assert regional.keys() == own.keys()
    for key in ("nodes", "trainruns", "trainrunSections", "resources"):
        assert regional[key][0].keys() == own[key][0].keys()
    for key in ("trainrunCategories", "trainrunFrequencies", "trainrunTimeCategories"):
        assert regional["metadata"][key][0].keys() == own["metadata"][key][0].keys()


def test_notices_name_the_lines_whose_headways_are_rounded_or_miss_the_hour(tmp_path):
    """In 1,080 minutes, 17 trains run every 63.53 minutes, 12 every 90, 9 every 120 and 36 every 30."""
    instance = network({"AB": 10}, {"AB": 10})
    counts = {"odd": 17, "ninety": 12, "two-hourly": 9, "half-hourly": 36}
    told = {}
    for name, count in counts.items():
        result = railplan.evaluate(instance, railplan.Plan([railplan.Line((0, 1), {"single": count}, name)]))
        told[name] = []
        railplan.export(result, tmp_path / f"{name}.json", "netzgrafik", notify=told[name].append)
    assert [len(notices) for notices in told.values()] == [3, 2, 1, 1]
    assert "no timetable" in told["odd"][0]
    assert "odd (63.53 to 64)" in told["odd"][1]
    assert "ninety (every 90 min)" in told["ninety"][1]
