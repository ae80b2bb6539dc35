"""Scoring a plan that is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from railplan.api.result import Result
from railplan.core import result as plain
from railplan.core.errors import InputError
from railplan.formats.result_folder import timetable_in
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.evaluation import PlanSource, evaluated
from railplan.running.setup import InstanceSource, instance_and_config

if TYPE_CHECKING:
    from railplan.running.timetabling.given import TimetableSource


def evaluate(
    instance: InstanceSource,
    plan: PlanSource,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    timetable: TimetableSource | Literal[False] | None = None,
    encoding: str | None = None,
) -> Result:
    """Route the passengers over a plan, and check it against the config's rules.

    If no line has trains, the config's scorer and polisher choose them. Lines with trains keep them, and ties are split
    so that everyone fits if that is possible; if not, the result's `breaches` name the overloaded links.

    A `timetable` for the plan is checked and scored too. By default it is a result's own, and False leaves that out.
    `encoding` is that of its file, if it is not in Unicode.
    """
    instance, chosen = instance_and_config(instance, load_config(config, overrides, plugins))
    own = plan.timetable if isinstance(plan, plain.Result) else timetable_in(plan)
    if not (given := own if timetable is None else timetable):
        return Result.of(evaluated(instance, plan, chosen))
    from railplan.running.timetabling.given import for_lines_alone, scored

    lines = evaluated(instance, plan, for_lines_alone(chosen))
    try:
        return Result.of(scored(lines, given, chosen, encoding))
    except InputError as error:
        if timetable is None:
            raise InputError(
                f"{error}\nThat is about the plan's own timetable, which --no-timetable leaves out."
            ) from None
        raise
