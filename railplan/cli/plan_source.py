"""A plan that is named on the command line."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli.instance_options import read_plan

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan


def plan_source(source: str, instance: Instance, arguments: argparse.Namespace) -> Plan | str:
    """A stored result stays a path, so that its routes are found too."""
    plan, path = read_plan(source, instance, arguments), Path(source)
    return source if path.name == "plan.json" or (path / "plan.json").is_file() else plan
