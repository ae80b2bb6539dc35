import json
from collections import Counter
from itertools import pairwise, permutations

import pytest
from attrs import evolve

import railplan
from railplan.cli import main
from tests.formats.timetables import fork, three_lines, timetabled
from tests.networks import network, plan_of, random_network, random_plan, shared
from tests.results import AWKWARD_NAMES, fork_result, result_for


def exported(result, folder):
    return json.loads(railplan.export(result, folder / "plan.json", "netzgrafik").read_text("utf-8"))


def sections_of(document, name):
    (run,) = (run for run in document["trainruns"] if run["name"] == name)
    return [section for section in document["trainrunSections"] if section["trainrunId"] == run["id"]]


def calls_of(document, name):
    """As the editor reads them."""
    passed = {way["port1Id"] for node in document["nodes"] for way in node["transitions"] if way["isNonStopTransit"]}
    codes = {node["id"]: node["betriebspunktName"] for node in document["nodes"]}
    return [codes[one["targetNodeId"]] for one in sections_of(document, name)[:-1] if one["targetPortId"] not in passed]


def departures_in_the_editor(document, name):
    """The minute at which the editor has the line leave each end, within its headway. It reads only `time`."""
    places = {node["id"]: (node["positionX"], node["positionY"]) for node in document["nodes"]}
    frequencies, found = {own["id"]: own for own in document["metadata"]["trainrunFrequencies"]}, {}
    for run in (run for run in document["trainruns"] if run["name"] == name):
        own = [section for section in document["trainrunSections"] if section["trainrunId"] == run["id"]]
        out = [own[0]["sourceNodeId"], *(s[key]["time"] for s in own for key in ("sourceDeparture", "targetArrival"))]
        back = [s[key]["time"] for s in own[::-1] for key in ("targetDeparture", "sourceArrival")]
        back.insert(0, own[-1]["targetNodeId"])
        (x, y), (other_x, other_y) = places[out[0]], places[back[0]]
        is_forward = y < other_y if abs(x - other_x) < abs(y - other_y) else x < other_x
        first, second = (out, back) if is_forward else (back, out)
        headway, offset = (frequencies[run["frequencyId"]][key] for key in ("frequency", "offset"))
        arrival = offset + first[1] + sum((late - early) % 60 for early, late in pairwise(first[1:]))
        hour = (headway - arrival % headway + arrival // headway * headway) // 60 * 60
        both = {first[0]: (offset + first[1]) % headway, second[0]: (hour + second[1]) % headway}
        found |= both if run["direction"] == "round_trip" else {out[0]: both[out[0]]}
    return found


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
    instance = random_network(seed, dwell_min=0.75, transfer_min=5, timetable={"step_min": 0.1})
    result = result_for(instance, random_plan(instance, seed))
    document = exported(result, tmp_path)
    assert len({(node["positionX"], node["positionY"]) for node in document["nodes"]}) == instance.size
    ports = {
        (node["id"], port["id"], port["trainrunSectionId"]) for node in document["nodes"] for port in node["ports"]
    }
    ends = ((s, end) for s in document["trainrunSections"] for end in ("source", "target"))
    assert ports == {(s[f"{end}NodeId"], s[f"{end}PortId"], s["id"]) for s, end in ends}
    assert all(section["path"]["path"] for section in document["trainrunSections"])  # or the editor ignores the ports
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


def test_the_editors_frequencies_keep_their_ids_and_a_change_counts_once(tmp_path):
    instance = network({"AB": 10, "BC": 10, "BD": 10}, {"AB": 1000}, profile="regional")
    plan = railplan.Plan(
        [railplan.Line((0, 1, 2), {"single": 9}, "Two"), railplan.Line((0, 1, 3), {"single": 3}, "Six")]
    )
    result, notices = railplan.evaluate(instance, plan, overrides={"polish": False}), []
    document = json.loads(railplan.export(result, tmp_path / "n.json", "netzgrafik", notify=notices.append).read_text())
    frequencies = [(own["id"], own["frequency"], own["offset"]) for own in document["metadata"]["trainrunFrequencies"]]
    assert frequencies == [(0, 15, 0), (1, 20, 0), (2, 30, 0), (3, 60, 0), (4, 120, 0), (5, 120, 60), (6, 360, 0)]
    assert "Six (every 360 min)" in notices[1] and "Two" not in notices[1]
    penalty = document["metadata"]["analyticsSettings"]["originDestinationSettings"]["connectionPenalty"]
    assert {node["connectionTime"] + penalty for node in document["nodes"]} == {instance.parameters.transfer_min}


def test_times_are_whole_minutes_if_the_step_is(tmp_path):
    instance = network({"AB": 2.4, "BC": 3.4, "CD": 0.2}, {"AD": 100}, dwell_min=0.3)
    sections = sections_of(exported(result_for(instance, plan_of(instance, "ABCD")), tmp_path), "L1")
    assert [(s["sourceDeparture"]["time"], s["targetArrival"]["time"]) for s in sections] == [(0, 2), (3, 6), (6, 7)]


def test_only_a_hub_gets_extra_room(tmp_path):
    instance = network(dict.fromkeys(map("".join, pairwise("ABCDEFGH")), 10) | {"AX": 10}, {"AH": 9})
    places = {name: (50, 8 + n / 10) for n, name in enumerate("ABCDEFGH")} | {"X": (50.1, 8)}
    stations = [railplan.Station(name, lat=lat, lon=lon) for name, (lat, lon) in places.items()]
    instance = evolve(instance, stations=tuple(stations))
    plan = plan_of(instance, *("XABCDEFGH"[:length] for length in range(2, 10)))
    xs = [node["positionX"] for node in exported(result_for(instance, plan), tmp_path)["nodes"][:8]]
    first, *others = (right - left for left, right in pairwise(xs))
    assert set(others) == {416} and first == 416 + 5 * 32  # eight lines come into A from above, where three would fit


def test_switzerland_fits_the_screen_at_the_least_zoom_with_its_boxes_apart(tmp_path):
    folder = shared("data/swiss")
    document = exported(railplan.evaluate(folder, folder / "today.json", overrides={"polish": False}), tmp_path)
    places, sides = {node["id"]: (node["positionX"], node["positionY"]) for node in document["nodes"]}, Counter()
    assert max(x for x, _ in places.values()) < 16_000 and max(y for _, y in places.values()) < 10_000
    for section in document["trainrunSections"]:
        for one, other in permutations((section["sourceNodeId"], section["targetNodeId"])):
            x, y = (b - a for a, b in zip(places[one], places[other], strict=True))
            sides[one, "NS"[y > 0] if abs(x) < abs(y) else "WE"[x > 0]] += 1
    for one, other in permutations(places, 2):
        x, y = (b - a for a, b in zip(places[one], places[other], strict=True))
        width, height = (32 * max(sides[one, side] for side in pair) + 200 for pair in ("NS", "WE"))
        assert not (0 <= x < width and 0 <= y < height)


def test_a_timetable_keeps_its_minutes_its_held_pass_and_its_connections(tmp_path):
    document = exported(three_lines(), tmp_path)
    keys = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")
    local = sections_of(document, "R")
    assert [[section[key]["time"] % 30 for key in keys] for section in local] == [[5, 15, 23, 3], [16, 6, 2, 22]]
    assert not any(section["sourceSymmetry"] or section["targetSymmetry"] for section in local)
    assert [section["sourceDeparture"]["time"] for section in sections_of(document, "X")] == [10, 22]
    assert (calls_of(document, "X"), calls_of(document, "R")) == ([], ["B"])
    junction = document["nodes"][1]  # R comes from C at :22, and S leaves at :27
    assert [(one["port1Id"], one["port2Id"]) for one in junction["connections"]] == [
        (local[1]["sourcePortId"], sections_of(document, "S")[0]["sourcePortId"])
    ]
    assert junction["connectionTime"] == 4


@pytest.mark.parametrize("stops", [(0, 1, 2), (2, 1, 0), (3, 1)])
@pytest.mark.parametrize("headway", [30, 40, 60, 120, 240])
def test_the_editor_runs_each_direction_in_the_right_hours(tmp_path, stops, headway):
    instance, line = fork(timetable={"cycle_min": 240}), railplan.Line(stops, {"single": 240 // headway}, "L")
    for out, back in ((5, 24), (5, 84), (89, 0), (70, 175), (209, 119)):
        result = timetabled(instance, [line], {"L": (out % headway, back % headway)})
        document = json.loads(railplan.export(result, tmp_path / "n.json", "netzgrafik", force=True).read_text())
        assert departures_in_the_editor(document, "L") == {stops[0]: out % headway, stops[-1]: back % headway}
        assert len(document["trainruns"]) == 1 or headway > 60


def test_a_symmetric_line_is_one_symmetric_trainrun_and_a_notice_names_a_split_one(tmp_path):
    line, told = railplan.Line((0, 1, 2), {"single": 2}, "L"), {}
    for back in (84, 24):  # it takes 31 minutes, and so arrives at minute 36 of the cycle
        result, told[back] = timetabled(fork(), [line], {"L": (5, back)}), []
        railplan.export(result, tmp_path / f"{back}.json", "netzgrafik", notify=told[back].append)
    sections = sections_of(json.loads((tmp_path / "84.json").read_text()), "L")
    assert all(section["sourceSymmetry"] and section["targetSymmetry"] for section in sections)
    assert len(told[84]) == 1 and "no timetable" not in told[84][0]
    assert "two one-way trainruns" in told[24][1]
