"""The two promises: what was written against release 0.1 keeps working, and what it stored opens whole."""

import argparse
import inspect
import json
import runpy
from operator import attrgetter
from pathlib import Path

import pytest

import railplan
from railplan.cli import build_parser
from railplan.plugins.catalogue import details
from railplan.plugins.registry import Registry

RELEASE = Path(__file__).parent / "release-0.1"
SURFACE = json.loads((RELEASE / "surface.json").read_text("utf-8"))
ATTRIBUTES = {
    "": "instance plan routes figures profit objective value feasible breaches upper_bound gap run summary save",
    "instance.": "stations links demand parameters name notices baseline with_parameters describe index size "
    "neighbours quickest.path shortest.path km minutes path_fault parameters.to_table",
    "figures.": "profit income cost ideal_income line_count trains train_km load_factor mean_travel_time "
    "mean_ideal_time total_line_time direct_share transfer_shares",
    "run.": "seed workers config seconds candidates stopped_by start start_value trace moves",
}


@pytest.fixture(scope="module")
def stored():
    return railplan.load_result(RELEASE / "result")


@pytest.mark.parametrize(("name", "arguments"), SURFACE["names"].items())
def test_names_keep_their_arguments(name, arguments):
    item = attrgetter(name)(railplan)
    if arguments is None:
        return
    now = inspect.signature(item).parameters
    positional = [argument for argument, kind in arguments if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(positional)] == positional
    assert {argument for argument, _ in arguments} <= set(now)
    added = [now[argument] for argument in set(now) - {argument for argument, _ in arguments}]
    assert all(new.default is not new.empty or new.kind == new.VAR_KEYWORD for new in added)


def test_commands_keep_their_flags():
    commands = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)).choices
    for name, flags in SURFACE["flags"].items():
        assert set(flags) <= {flag for action in commands[name]._actions for flag in action.option_strings}


def test_built_in_plugins_keep_their_options():
    now = {f"{e.kind} {e.name}": {option["name"] for option in details(e)["options"]} for e in Registry().entries}
    assert [name for name, options in SURFACE["plugins"].items() if not set(options) <= now[name]] == []


def test_a_stored_result_opens_whole(stored):
    document = json.loads((RELEASE / "result" / "plan.json").read_text("utf-8"))
    summary = stored.summary()
    for key in document.keys() - {"format", "railplan", "instance", "maximise", "lines", "run"}:
        assert summary[key] == pytest.approx(document[key]), key
    lines = [(line.id, [stored.instance.stations[s].id for s in line.stops], line.trains) for line in stored.plan.lines]
    assert lines == [(line["id"], line["stations"], line["trains"]) for line in document["lines"]]
    assert sum(route.passengers for route in stored.routes) == pytest.approx(stored.instance.demand.sum())
    for prefix, names in ATTRIBUTES.items():
        attrgetter(*(prefix + name for name in names.split()))(stored)


def test_a_stored_config_runs_again(stored):
    assert railplan.solve(stored.instance, stored.run.config, start=stored).profit >= stored.profit


@pytest.mark.parametrize("config", sorted((RELEASE / "configs").glob("*.toml")), ids=lambda path: path.stem)
def test_configs_and_their_plugins_run(config, stored):
    result = railplan.solve(stored.instance, config)
    assert result.feasible and result.profit > 0.8 * stored.profit


def test_plugins_pass_the_checks_that_they_passed():
    plugins = runpy.run_path(str(RELEASE / "plugins.py"))
    for kind, name in [("move", "Through"), ("move", "Trim"), ("acceptance", "Tolerant"), ("stop", "Patience")]:
        getattr(railplan.testing, f"check_{kind}")(plugins[name]())


def test_a_writer_of_ones_own_writes(stored, tmp_path):
    registry = railplan.load_config(RELEASE / "configs" / "own-rules.toml").registry()
    target = railplan.export(stored, tmp_path / "a.profit", plugins=registry)
    assert json.loads(target.read_text()) == stored.profit
