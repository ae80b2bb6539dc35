"""Runs one case in a process of its own: `python -m benchmarks.measure CASE SOURCE FOLDER`."""

import json
import sys
import time
import tomllib
from pathlib import Path
from typing import Any

import tomli_w
from attrs import asdict

import railplan
from benchmarks.case import Case
from benchmarks.methods import METHODS
from railplan import Instance, Result

FIGURES, RULES = "figures.json", "rules.toml"
OWN_RULES = "own-rules"


def measure(case: Case, source: str, folder: Path) -> dict[str, Any]:
    began = time.monotonic()
    instance = railplan.load(source)
    reading = time.monotonic() - began
    size = {"stations": instance.size, "reading_seconds": reading}
    if case.method == "bound":
        assert case.seconds is not None
        return size | asdict(railplan.upper_bound(instance, case.seconds))
    result = (
        _under_own_rules(instance, case, Path(source), folder)
        if case.method == OWN_RULES
        else METHODS[case.method](instance, case)
    )
    figures = size | {"seconds": time.monotonic() - began - reading} | result.summary()
    result.save(folder / "result", report=False)
    if result.run:
        feasible_at = (reading + point.seconds for point in result.run.trace if point.best is not None)
        figures["first_feasible_seconds"] = next(feasible_at, None)
    if not Path(source, "links.csv").exists() or result.instance.parameters != instance.parameters:
        _write_for_checker(result, folder / "instance")
    return figures


def _under_own_rules(instance: Instance, case: Case, source: Path, folder: Path) -> Result:
    """With the rules in the instance's folder, and from its today.json if it has one. The checker gets them too."""
    rules = tomllib.loads((source / RULES).read_text("utf-8"))
    for key, value in case.overrides.items():
        (rules["constraints"] if "." in key else rules)[key.removeprefix("constraints.")] = value
    rules["constraints"] = {name: value for name, value in rules["constraints"].items() if value is not False}
    (folder / RULES).write_text(tomli_w.dumps(rules), "utf-8")
    start = source / "today.json" if (source / "today.json").exists() else None
    return railplan.solve(instance, rules, start=start, seed=case.seed, time_limit=case.seconds, workers=case.workers)


def _write_for_checker(result: Result, folder: Path) -> None:
    """As a native folder, with a limit on transfers that cannot bind in place of none."""
    instance = result.instance
    unlimited = instance.parameters.max_transfers is None
    railplan.convert(instance.with_parameters({"max_transfers": instance.size} if unlimited else {}), folder)


if __name__ == "__main__":
    case, source, folder = sys.argv[1:]
    figures = measure(Case(**json.loads(case)), source, Path(folder))
    Path(folder, FIGURES).write_text(json.dumps(figures), "utf-8")
