"""A plan that is named on the command line."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli.instance_options import notify, read_plan

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan


def plan_source(source: str, instance: Instance, arguments: argparse.Namespace) -> Plan | str:
    """A stored result stays a path, so that its routes are found too."""
    plan, path = read_plan(source, instance, arguments), Path(source)
    return source if path.name == "plan.json" or (path / "plan.json").is_file() else plan


def tell_of_unused_timetables(*sources: str | Path | None) -> None:
    """For the commands that score only the lines of a result."""
    from railplan.formats.result_folder import timetable_in

    if unused := list(dict.fromkeys(str(path) for path in map(timetable_in, sources) if path)):
        notify(f"The tables have the line plan's figures, with mean waits. They do not use {' or '.join(unused)}.")
