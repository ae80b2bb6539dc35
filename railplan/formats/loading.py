"""Loads instances and plans in any format, and writes them in others."""

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.errors import InputError, PluginError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.periods import Span
from railplan.core.model.plan import Plan
from railplan.formats.bundled import description, examples
from railplan.formats.economics import with_parameter_notices
from railplan.formats.findings import Findings
from railplan.formats.native.demand import with_chosen_demand
from railplan.formats.options import ReadOptions
from railplan.formats.plans.reading import read_plan_file
from railplan.formats.plans.stored import read_line_records
from railplan.plugins.registry import OWN, Entry, Registry

Location = str | PathLike[str]
BASELINE = "baseline"  # in place of a plan's path: the instance's own lines


def registry_of(plugins: Iterable[object] | Registry) -> Registry:
    return plugins if isinstance(plugins, Registry) else Registry(plugins)


def _reader(path: Path, registry: Registry) -> Entry:
    """Other people's readers are asked first, since the built-in ones take almost any folder of tables."""
    readers = [entry for entry in registry.entries if entry.kind == "reader"]
    for entry in sorted(readers, key=lambda entry: entry.origin == OWN):
        with blame("reader", entry.name):
            if entry.item().recognises(path):
                return entry
    advice = "Give a folder with links.csv and demand.csv, an Excel workbook (.xlsx), a LinTim data set or a GTFS feed."
    raise InputError(" ".join([f"{path} is no instance that railplan knows. {advice}", *map(str, registry.failures)]))


def _read(path: Path, options: ReadOptions, format: str | None, registry: Registry) -> Instance:
    if path.is_dir():
        try:
            next(path.iterdir(), None)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    entry = registry.find("reader", format) if format else _reader(path, registry)
    with blame("reader", entry.name):
        reader = entry.item()
        if format and entry.origin == OWN and not reader.recognises(path):
            raise InputError(f"{path} is not in the format {format!r}: {entry.item.__doc__}")
        instance = reader.read(path, options)
    if not isinstance(instance, Instance):
        raise PluginError(f"The reader {entry.name!r} returned {type(instance).__name__}, not an Instance.")
    return instance if entry.origin == OWN else with_chosen_demand(instance, options)


def load(
    source: Instance | Location, *, format: str | None = None, plugins: Iterable[object] | Registry = (), **options: Any
) -> Instance:
    """Read an instance from a path, or by the name of a bundled example such as "china-35-1".

    The format is recognised unless `format` names a reader. `options` are the fields of `ReadOptions`.
    """
    chosen = ReadOptions.of(options)
    if isinstance(source, Instance):
        instance = with_chosen_demand(source, chosen)
    elif not isinstance(source, str | PathLike):
        raise InputError(f"An instance is a path or a name, not a {type(source).__name__}. See railplan.from_tables.")
    elif (path := Path(source).expanduser()).exists() and not (str(source) in examples() and _is_result(path)):
        instance = _read(path, chosen, format, registry_of(plugins))
    elif str(source) in examples():
        instance = _read(examples()[str(source)], chosen, format, registry_of(plugins))
        is_changed = chosen.demand or any(key.startswith("periods") for key in chosen.parameters)
        instance = evolve(instance, notices=(description(str(source)), *(instance.notices if is_changed else ())))
    else:
        hint = suggest(str(source), examples()) or f" The bundled examples are {', '.join(examples())}."
        raise InputError(f"There is no file, folder or example {str(source)!r}.{hint}")
    changed = instance.parameters.updated(chosen.parameters)
    if (changed, changed.own_keys) != (instance.parameters, instance.parameters.own_keys):
        instance = instance.with_parameters(chosen.parameters)
    if chosen.window and instance.parameters.period_min != Span.of(chosen.window, "window").minutes:
        notice = "--window was not used as the period. It needs a GTFS feed, or a table of demand with times of day."
        instance = evolve(instance, notices=(*instance.notices, notice))
    return with_parameter_notices(instance)


def _is_result(path: Path) -> bool:
    """A result that is saved under an example's name does not hide the example."""
    return (path / "plan.json").exists() and not (path / "links.csv").exists()


def load_plan(
    source: Plan | Location | Sequence[Any],
    instance: Instance,
    *,
    route_set: str | None = None,
    encoding: str | None = None,
    notify: Callable[[str], object] | None = None,
) -> Plan:
    """Read a plan for an instance from a file or a result folder, or from lists of stations' ids or names.

    "baseline" gives the lines that came with the instance. `route_set` names one set of a route-set file.
    `notify` is called with each notice.
    """
    findings, encoding = Findings(), ReadOptions(encoding=encoding).encoding
    if isinstance(source, Plan):
        instance.check_plan(source)
        return source
    if not isinstance(source, str | PathLike):
        plan = read_line_records(source, "The plan", instance, findings)
    elif source == BASELINE and not Path(source).exists():
        if instance.baseline is None:
            raise InputError(f"The instance {instance.name!r} has no lines of its own to serve as the baseline.")
        return load_plan(instance.baseline, instance)
    else:
        plan = read_plan_file(Path(source).expanduser(), instance, findings, encoding, route_set)
    findings.require_none()
    if not plan.lines:
        raise InputError(f"{source} has no lines.")
    if notify is not None:
        for notice in findings.notices:
            notify(notice)
    return plan


def require_free(target: Path, force: bool) -> None:
    """What is there may be the only copy of a user's data."""
    if not force and target.exists() and (not target.is_dir() or any(target.iterdir())):
        what = "its files" if target.is_dir() else "it"
        raise InputError(f"{target} exists already. Choose another name, or give --force to replace {what}.")


def convert(source: Instance | Location, folder: Location, *, force: bool = False, **options: Any) -> Path:
    """Write any instance as a native folder, with today's lines in `lines.csv`. `options` are those of `load`."""
    from railplan.formats.grids import instance_grids
    from railplan.formats.native.writing import write_folder

    folder = Path(folder)
    if folder.is_file():
        raise InputError(f"{folder} is a file, and the instance needs a folder.")
    require_free(folder, force)
    instance = load(source, **options)
    write_folder(folder, instance_grids(instance, instance.baseline), instance.parameters)
    return folder
