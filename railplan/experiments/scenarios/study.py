"""One plan under several scenarios."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve, frozen

from railplan.api.result import Result
from railplan.core.errors import InputError
from railplan.core.model.headways import changed_headways, with_same_headways
from railplan.core.model.parameters import lengths_of
from railplan.experiments.documents import DocumentSource
from railplan.experiments.scenarios.case import Case, Loser
from railplan.experiments.scenarios.opening import led_through
from railplan.experiments.scenarios.reading import read_scenarios
from railplan.experiments.scenarios.rules import on_changed_links
from railplan.experiments.scenarios.scenario import BASE, Changed, Scenario, cut_at_closures, pieces_by_line
from railplan.formats.answer_folder import AnswerFolder
from railplan.formats.findings import some
from railplan.formats.result_folder import FILES, save_result
from railplan.formats.spreadsheet import write_csv
from railplan.plugins.config import Config, ConfigSource, load_config
from railplan.running.evaluation import PlanSource, evaluated
from railplan.running.setup import InstanceSource, instance_and_config

FOLDER = AnswerFolder(
    "scenarios.json", ("scenarios.csv", "loads.csv", "losers.csv", *(f"scenario-*/{name}" for name in FILES))
)
LOSERS_IN_A_SUMMARY = 100


@frozen(eq=False, repr=False)
class ScenarioStudy:
    """A case for each scenario by name, and first one for the instance as it is, named "base"."""

    cases: Mapping[str, Case]
    notices: tuple[str, ...] = ()

    def rows(self) -> list[dict[str, Any]]:
        """One row a scenario, as `scenarios.csv` holds them and `pandas.DataFrame` takes them."""
        return [{"scenario": name, **case.figures, "folder": self._folder(name)} for name, case in self.cases.items()]

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"scenarios": [case.summary(LOSERS_IN_A_SUMMARY) for case in self.cases.values()]}

    def _folder(self, name: str) -> str:
        """The number keeps apart names that a file system would take for the same."""
        return f"scenario-{list(self.cases).index(name)}-" + re.sub(r"\W+", "-", name)[:40].strip("-")

    def save(self, folder: str | PathLike[str], *, report: bool = True, force: bool = False) -> Path:
        """Write three tables, and a result folder for each scenario. An earlier study there is replaced.

        Other files of the same names, and files that were edited since, raise `InputError` unless `force` is true.
        """
        from railplan.views.report import render_report

        folder, rows, cases = Path(folder), self.rows(), self.cases.values()
        with FOLDER.writing(folder, self.summary(), force=force) as stage:
            write_csv(stage / "scenarios.csv", list(rows[0]), [list(row.values()) for row in rows])
            loads = [{"scenario": case.name} | line.record() for case in cases for line in case.lines]
            titles = list(dict.fromkeys(title for row in loads for title in row))
            write_csv(stage / "loads.csv", titles, [[row.get(title) for title in titles] for row in loads])
            losers = [(case.name, *loser) for case in cases for loser in case.losers]
            write_csv(stage / "losers.csv", ["scenario", *Loser._fields], losers)
            for case in cases:
                as_scenario = partial(render_report, baseline=case.base, label=f"scenario {case.name}")
                render = render_report if case.name == BASE else as_scenario
                save_result(case.result, stage / self._folder(case.name), render if report else None)
        return folder

    def __repr__(self) -> str:
        return f"<ScenarioStudy: {', '.join(self.cases)}>"


def evaluate_scenarios(
    instance: InstanceSource,
    plan: PlanSource,
    scenarios: DocumentSource,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
) -> ScenarioStudy:
    """Evaluate one plan under each scenario of a TOML file, or of a mapping of the same shape.

    The plan keeps its trains; if it has none, they are chosen once, for the instance as it is. A line over a closed
    link is cut there, and its pieces run on. The other arguments are those of `evaluate`.
    """
    placed = read_scenarios(scenarios)
    instance, chosen = instance_and_config(instance, load_config(config, overrides, plugins))
    base = Result.of(evaluated(instance, plan, chosen))
    whole_lines = tuple((index,) for index in range(len(base.plan.lines)))
    cases, notices = {BASE: Case(BASE, base, base, whole_lines, np.zeros_like(base.instance.demand))}, []
    for scenario, place in placed:
        with place.placing_errors():
            changed = scenario.applied_to(base.instance)
            case = cases[scenario.name] = _case(scenario, changed, base, chosen)
        own, old, new = list(changed.notices), base.instance.parameters, changed.instance.parameters
        if lengths_of(old) != lengths_of(new) and (rounded := changed_headways(base.plan, old, new)):
            own.append(f"Some headways do not fit the new hours, so lines run at the nearest: {some(rounded)}.")
        if any(
            max(ends) < base.instance.size
            for ends in changed.instance.link_between.keys() - base.instance.link_between.keys()
        ):
            own.append("No line of the plan uses a new link. `railplan compare` can plan anew for the scenario.")
        if case.figures["comparable_profit"] != case.figures["profit"]:
            own.append("It changes the ideal trips, so the table measures its net benefit against those of the base.")
        notices += [f"{scenario.name}: {notice}" for notice in own]
    return ScenarioStudy(cases, tuple(notices))


def _case(scenario: Scenario, changed: Changed, base: Result, config: Config) -> Case:
    old, new = base.instance.parameters, changed.instance.parameters
    running = led_through(scenario.open, with_same_headways(base.plan, old, new), changed.instance)
    for station in scenario.open:
        station.require_its_lines(running, changed.instance)
    plan = cut_at_closures(running, changed.instance)
    if not plan.lines:
        raise InputError("It leaves nothing of any line of the plan.")
    # The instance has the config's parameters already, and the scenario's lie over them.
    config = on_changed_links(evolve(config, parameters={}), base.instance, changed.instance)
    result = Result.of(evaluated(changed.instance, plan, config))
    numbers = count()
    left = dict(zip((line.id for line in running.lines), pieces_by_line(running, changed.instance), strict=True))
    pieces = tuple(tuple(next(numbers) for _ in left.get(line.id, ())) for line in base.plan.lines)
    return Case(scenario.name, result, base, pieces, changed.cut_off)
