"""`instance.json`: the instance exactly as a result was made for it."""

from pathlib import Path
from typing import Any

from attrs import asdict, evolve

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance, Link, Station, require_size
from railplan.core.model.parameters import Parameters
from railplan.core.model.profiles import PAPER
from railplan.formats.findings import Findings
from railplan.formats.plans.stored import line_records, read_line_records
from railplan.formats.storage.documents import checked, read_document, unpacking, write_json


def _given(record: Station | Link) -> dict[str, Any]:
    return asdict(record, filter=lambda field, value: value is not field.default)


def _has_timetable_data(instance: Instance) -> bool:
    return (
        bool(instance.parameters.timetable.to_table())
        or any(not station.loop or station.change_min is not None for station in instance.stations)
        or any(link.tracks != 2 or link.headway_min is not None for link in instance.links)
    )


def format_for(instance: Instance) -> int:
    """The oldest format that holds the instance and its plans."""
    ranked = any(station.rank != 1 for station in instance.stations)
    parameters = instance.parameters
    if (
        parameters.uses_day_model
        or instance.rules
        or "elasticity" in parameters.to_table()
        or _has_timetable_data(instance)
    ):
        return 3
    return 2 if ranked or parameters.uses_service_model or parameters.profile != PAPER else 1


def _rows(demand: Floats) -> Any:
    return (demand.astype(int) if (demand % 1 == 0).all() else demand).tolist()


def write_instance_file(path: Path, instance: Instance) -> None:
    document = {
        "format": format_for(instance),
        "name": instance.name,
        "parameters": instance.parameters.to_table(),
        "notices": instance.notices,
        "stations": [_given(station) for station in instance.stations],
        "links": [_given(link) for link in instance.links],
        "baseline": instance.baseline and line_records(instance.baseline, instance),
        "demand": _rows(instance.given_demand),
    }
    if instance.parameters.periods and instance.period_demand is not None:
        document["period_demand"] = {name: _rows(demand) for name, demand in instance.period_demand.items()}
    write_json(path, document | ({"rules": instance.rules} if instance.rules else {}))


def _station(record: dict[str, Any]) -> Station:
    coordinates = (checked(record.get(key), float, None) for key in ("lat", "lon", "x", "y"))
    station = Station(checked(record["id"], str), checked(record.get("name"), str, None), *coordinates)
    terminal, loop = (bool(record.get(key, True)) for key in ("terminal", "loop"))
    rank = checked(record.get("rank", 1), int)
    return evolve(station, terminal=terminal, rank=rank, loop=loop, change_min=record.get("change_min"))


def _link(record: dict[str, Any]) -> Link:
    sizes = {key: record[key] for key in ("length_km", "time_min", "tracks", "headway_min") if key in record}
    return Link(checked(record["a"], int), checked(record["b"], int), **sizes)


def _parameters(table: dict[str, Any]) -> Parameters:
    """The file lists every value, so only those that differ from the profile's count as set."""
    return evolve(Parameters().updated(table), given=frozenset())


def _rules(table: dict[str, Any]) -> dict[str, Any]:
    """Nothing else of a config is taken, since a config can name files of code."""
    return {key: checked(table[key], kind) for key, kind in (("objective", str), ("constraints", dict)) if key in table}


def read_instance_file(path: Path) -> Instance:
    document = read_document(path)
    with unpacking(path):
        require_size(len(document["stations"]))
        instance = Instance(
            tuple(map(_station, document["stations"])),
            tuple(map(_link, document["links"])),
            document["demand"],
            _parameters(document["parameters"]),
            checked(document["name"], str),
            tuple(checked(notice, str) for notice in document["notices"]),
            period_demand=document.get("period_demand"),
            rules=_rules(checked(document.get("rules", {}), dict)),
        )
    if document.get("baseline") is None:
        return instance
    findings = Findings()
    baseline = read_line_records(document["baseline"], str(path), instance, findings)
    return instance if findings.problems else evolve(instance, baseline=baseline)
