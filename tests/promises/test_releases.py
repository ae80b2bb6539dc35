"""The two promises: what was written against a release keeps working, and what it stored opens whole."""

import inspect
import json
import runpy
import shutil
from operator import attrgetter
from pathlib import Path

import pytest

import railplan
from tests.evaluators.test_compiled import search_at
from tests.promises import surface

RELEASES = FIRST, SECOND = [Path(__file__).parent / f"release-{number}" for number in ("0.1", "0.2")]
SURFACES = {release.name: json.loads((release / "surface.json").read_text("utf-8")) for release in RELEASES}
ATTRIBUTES = {
    "": "instance plan routes figures profit objective value feasible breaches upper_bound gap run summary save",
    "instance.": "stations links demand parameters name notices baseline with_parameters describe index size "
    "neighbours quickest.path shortest.path km minutes path_fault parameters.to_table given_demand service_of",
    "figures.": "profit income cost ideal_income line_count trains train_km load_factor mean_travel_time "
    "mean_ideal_time total_line_time direct_share transfer_shares fleet train_hours mean_riding_time "
    "mean_waiting_time mean_changing_time",
    "run.": "seed workers config seconds candidates stopped_by start start_value trace moves notices notes",
    "assignment.": "plan routes figures loads train_counts seats line_km line_costs overloads unserved",
}
OF_A_SEARCH = (
    "current best start phase rng iteration iterations_in_all seconds best_iteration progress cycles cycle_progress "
    "size typical_loss least_typical_loss mild_share noise moves view score net must_end notes running neighbour step "
    "move_to interrupt run begin candidates stats stopped_by shortlist tariff has_begun problem.instance "
    "problem.limits problem.editor.line problem.apply problem.parts problem.sign"
)

each_release = pytest.mark.parametrize("release", RELEASES, ids=attrgetter("name"))


def stored(release):
    return railplan.load_result(release / "result")


def test_names_keep_their_arguments():
    for name, arguments in (pair for known in SURFACES.values() for pair in known["names"].items()):
        item = attrgetter(name)(railplan)
        if arguments is None:
            continue
        now = inspect.signature(item).parameters
        positional = [argument for argument, kind in arguments if kind == "POSITIONAL_OR_KEYWORD"]
        assert list(now)[: len(positional)] == positional, name
        assert {argument for argument, _ in arguments} <= set(now), name
        added = [now[argument] for argument in set(now) - {argument for argument, _ in arguments}]
        assert all(new.default is not new.empty or new.kind == new.VAR_KEYWORD for new in added), name


@each_release
@pytest.mark.parametrize("section", ["flags", "plugins"])
def test_commands_keep_their_flags_and_built_in_plugins_their_options(release, section):
    now = getattr(surface, section)()
    assert [name for name, then in SURFACES[release.name][section].items() if not set(then) <= set(now[name])] == []


def test_a_search_keeps_its_attributes():
    result = stored(SECOND)
    search = search_at(result.instance, result.plan)
    assert all(attrgetter(name)(search) is not None for name in OF_A_SEARCH.split())


@each_release
def test_a_stored_result_opens_whole(release):
    document, result = json.loads((release / "result" / "plan.json").read_text("utf-8")), stored(release)
    summary, ids = result.summary(), [station.id for station in result.instance.stations]
    for key in document.keys() - {"format", "railplan", "instance", "maximise", "lines", "run"}:
        assert summary[key] == pytest.approx(document[key]), key
    for line, record in zip(result.plan.lines, document["lines"], strict=True):
        assert (line.id, line.trains, line.service) == (record["id"], record["trains"], record.get("service"))
        assert [ids[stop] for stop in line.stops] == record["stations"]
        assert {ids[stop] for stop in line.passes} == set(record.get("passes", ()))
    for name, counts in document["run"]["moves"].items():
        assert {key: getattr(result.run.moves[name], key) for key in counts} == counts
    assert sum(route.passengers for route in result.routes) == pytest.approx(result.instance.demand.sum())
    for prefix, names in ATTRIBUTES.items():
        attrgetter(*(prefix + name for name in names.split()))(result)


@each_release
def test_a_stored_config_runs_again(release):
    result = stored(release)
    assert railplan.solve(result.instance, result.run.config, start=result).profit >= result.profit


@pytest.mark.parametrize("config", sorted(FIRST.parent.glob("*/configs/*.toml")), ids=attrgetter("stem"))
def test_configs_and_their_plugins_run(config):
    known = stored(config.parents[1])
    result = railplan.solve(known.instance, config)
    assert result.feasible and result.profit > 0.8 * known.profit


def test_the_plans_of_a_stored_front_keep_their_figures():
    front = SECOND / "front"
    for row in json.loads((front / "front.json").read_text("utf-8"))["plans"]:
        result = railplan.evaluate(front / "instance.json", front / row["file"], front / "config.toml")
        for key in row.keys() - {"plan", "file"}:
            assert getattr(result.figures, key) == pytest.approx(row[key]), key


def test_a_stored_front_is_known_as_one_and_replaced(tmp_path):
    folder = shutil.copytree(SECOND / "front", tmp_path / "front")
    front = railplan.front(folder / "instance.json", folder / "config.toml", iterations=20)
    front.save(folder)
    assert len(list((folder / "plans").iterdir())) == len(front.plans)


@pytest.mark.parametrize(
    ("release", "kind", "name"),
    [
        (FIRST, "move", "Through"),
        (FIRST, "move", "Trim"),
        (FIRST, "acceptance", "Tolerant"),
        (FIRST, "stop", "Patience"),
        (SECOND, "search", "Population"),
        (SECOND, "sharing", "Richest"),
    ],
)
def test_plugins_pass_the_checks_that_they_passed(release, kind, name):
    getattr(railplan.testing, f"check_{kind}")(runpy.run_path(str(release / "plugins.py"))[name]())


def test_a_writer_of_ones_own_writes(tmp_path):
    result, registry = stored(FIRST), railplan.load_config(FIRST / "configs" / "own-rules.toml").registry()
    target = railplan.export(result, tmp_path / "a.profit", plugins=registry)
    assert json.loads(target.read_text()) == result.profit
