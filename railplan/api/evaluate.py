"""Scoring a plan that is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from railplan.api.result import Result
from railplan.core import result as plain
from railplan.formats.result_folder import PLAN, TIMETABLE, plan_path
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.evaluation import PlanSource, evaluated
from railplan.running.setup import InstanceSource

if TYPE_CHECKING:
    from railplan.running.timetabling.given import TimetableSource


def _own_timetable(plan: PlanSource) -> TimetableSource | None:
    if isinstance(plan, plain.Result):
        return plan.timetable
    path = plan_path(plan) if isinstance(plan, str | PathLike) else None
    return path.with_name(TIMETABLE) if path and path.name == PLAN and path.with_name(TIMETABLE).is_file() else None


def evaluate(
    instance: InstanceSource,
    plan: PlanSource,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    timetable: TimetableSource | Literal[False] | None = None,
) -> Result:
    """Route the passengers over a plan, and check it against the config's rules.

    If no line has trains, the config's scorer and polisher choose them. Lines with trains keep them, and ties are split
    so that everyone fits if that is possible; if not, the result's `breaches` name the overloaded links.

    A `timetable` for the plan is checked and scored too. By default it is a result's own, and False leaves that out.
    """
    chosen = load_config(config, overrides, plugins)
    if not (given := _own_timetable(plan) if timetable is None else timetable):
        return Result.of(evaluated(instance, plan, chosen))
    from railplan.running.timetabling.given import for_lines_alone, scored

    return Result.of(scored(evaluated(instance, plan, for_lines_alone(chosen)), given, chosen))
