"""Lines as `plan.json` holds them."""

from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings
from railplan.formats.plans.lines import Lines


def line_records(plan: Plan, instance: Instance) -> list[dict[str, Any]]:
    return [
        {
            "id": line.id,
            "stations": [instance.stations[stop].id for stop in line.stops],
            "trains": None if line.trains is None else {name: int(count) for name, count in line.trains.items()},
        }
        for line in plan.lines
    ]


def _is_label(value: object) -> bool:
    return type(value) in (str, int)


def read_line_records(records: object, label: str, instance: Instance, findings: Findings) -> Plan:
    """A record may also be a bare list of stations."""
    if not isinstance(records, list | tuple):
        raise InputError(f'{label} must have a list "lines".')
    lines = Lines(instance, findings)
    for number, record in enumerate(records, 1):
        place = f"{label}, line {number} of the plan"
        entry = record if isinstance(record, dict) else {"stations": record}
        stations, trains, name = entry.get("stations"), entry.get("trains"), entry.get("id")
        if not isinstance(stations, list | tuple) or not all(map(_is_label, stations)):
            findings.problem(f'{place}: "stations" must be a list of ids or names.')
        elif trains is not None and not (
            isinstance(trains, dict) and all(type(count) in (int, float) for count in trains.values())
        ):
            findings.problem(f'{place}: "trains" must give a number for each type, as in {{"double": 2}}.')
        elif name is not None and not _is_label(name):
            findings.problem(f'{place}: "id" must be text.')
        else:
            lines.add(list(map(str, stations)), trains, None if name is None else str(name), place)
    return lines.plan
