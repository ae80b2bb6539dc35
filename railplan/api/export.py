"""Writing a result in another program's format."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from railplan.api.result import Result, load_result
from railplan.core import result as plain
from railplan.core.engine.blame import blame
from railplan.core.errors import InputError
from railplan.core.kernel.day import join_periods
from railplan.core.line_protocols import HasSuffixes, TakesTheDay, TellsLosses
from railplan.core.model.periods import Period
from railplan.core.model.plan import Plan
from railplan.core.record import TIMETABLE_RULE
from railplan.formats.loading import Location, registry_of, require_free
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.config.options import construct
from railplan.plugins.registry import Entry, Registry

SEAM_CONFLICTS_SHOWN = 20


def _writer(target: Path, registry: Registry) -> Entry:
    writers = registry.plugins("writer")
    for name, writer in writers.items():
        if isinstance(writer, HasSuffixes) and target.suffix.lower() in writer.suffixes:
            return registry.find("writer", name)
    raise InputError(f"The name {target.name!r} does not tell the format. Give one with --to: {', '.join(writers)}.")


def _day_of_one_period(day: Result, name: str) -> Result:
    """Unlike the period's own result, it still knows its hours."""
    own, parameters = day.periods[name], day.instance.parameters
    periods = tuple(Period(name, period.hours) for period in parameters.periods if period.name == name)
    instance = evolve(
        own.instance,
        parameters=evolve(parameters, periods=periods),
        baseline=None,
        period_demand={name: own.instance.given_demand},
    )
    plan = Plan(line.with_periods({name: line.trains or {}}) for line in own.plan.lines)
    timetable = own.timetable and evolve(
        own.timetable, instance=instance, plan=plan, periods={name: own.timetable.periods[""]}
    )
    return evolve(own, assignment=join_periods(instance, plan, {name: own.assignment}), timetable=timetable)


def export(
    result: plain.Result | Location,
    target: Location,
    format: str | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    period: str | None = None,
    force: bool = False,
    plugins: Iterable[object] | Registry = (),
    notify: Callable[[str], object] | None = None,
) -> Path:
    """Write a result, or a stored one, as "csv", "xlsx", "geojson", "lintim", "gtfs" or "netzgrafik".

    Without a format, the target's suffix decides. `options` are the writer's. `notify` is called with each
    thing that the format cannot hold. Of a day, only the `period` is written if one is named, and else the busiest if
    the format holds only one.
    """

    target, registry = Path(target), registry_of(plugins)
    entry = registry.find("writer", format) if format else _writer(target, registry)
    given = Node.of(options or {}, Source("The export's options"))
    writer, _ = construct("writer", entry.name, entry.item, given.table, given)
    require_free(target, force)
    result = Result.of(result) if isinstance(result, plain.Result) else load_result(result)
    takes_the_day, notices = isinstance(writer, TakesTheDay) and writer.whole_day, []
    if period is not None or (result.instance.periods and not takes_the_day):
        name = result.instance.period_named(period)
        if period is None:
            notices.append(f"This format holds one period, so it has the busiest, {name!r}. --period chooses another.")
        result = _day_of_one_period(result, name) if takes_the_day else result.periods[name]
        if not result.plan.lines:
            raise InputError(f"No line runs in the period {name!r}, so there is nothing to write.")
    if broken := [breach.message for breach in result.breaches if breach.rule == TIMETABLE_RULE]:
        more = f" The result lists {len(broken) - 1:,} more." if broken[1:] else ""
        notices.append(f"The timetable is infeasible, and is written as it stands. {broken[0]}{more}")
    if result.timetable:
        from railplan.formats.seams import seams_in_words

        notices += filter(None, [seams_in_words(result.timetable, SEAM_CONFLICTS_SHOWN)])
    with blame("writer", entry.name):
        try:
            writer.write(result, target)
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}.") from None
        losses = writer.losses(result) if isinstance(writer, TellsLosses) else ()
    if notify is not None:
        for loss in (*notices, *losses):
            notify(loss)
    return target
