"""Lines as `plan.json` holds them."""

from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.formats.findings import Findings
from railplan.formats.plans.lines import Lines


def _service_keys(line: Line, instance: Instance) -> dict[str, Any]:
    if not instance.parameters.uses_service_model:
        return {}
    passes = [instance.stations[stop].id for stop in line.stops if stop in line.passes]
    return {"service": instance.service_of(line).name, "passes": passes}


def line_records(plan: Plan, instance: Instance) -> list[dict[str, Any]]:
    return [
        {
            "id": line.id,
            "stations": [instance.stations[stop].id for stop in line.stops],
            "trains": None if line.trains is None else {name: int(count) for name, count in line.trains.items()},
        }
        | ({"periods": line.periods} if line.periods else {})
        | _service_keys(line, instance)
        for line in plan.lines
    ]


def _is_label(value: object) -> bool:
    return type(value) in (str, int)


def _is_trains(value: object) -> bool:
    return isinstance(value, dict) and all(type(count) in (int, float) for count in value.values())


def read_line_records(records: object, label: str, instance: Instance, findings: Findings) -> Plan:
    """A record may also be a bare list of stations. One that lists "passes" must list them all."""
    if not isinstance(records, list | tuple):
        raise InputError(f'{label} must have a list "lines".')
    lines = Lines(instance, findings)
    for number, record in enumerate(records, 1):
        place = f"{label}, line {number} of the plan"
        entry = record if isinstance(record, dict) else {"stations": record}
        stations, trains, name = entry.get("stations"), entry.get("trains"), entry.get("id")
        service, passes, periods = entry.get("service") or None, entry.get("passes") or (), entry.get("periods")
        if not isinstance(stations, list | tuple) or not all(map(_is_label, stations)):
            findings.problem(f'{place}: "stations" must be a list of ids or names.')
        elif trains is not None and not _is_trains(trains):
            findings.problem(f'{place}: "trains" must give a number for each type, as in {{"double": 2}}.')
        elif periods is not None and not (isinstance(periods, dict) and all(map(_is_trains, periods.values()))):
            findings.problem(f'{place}: "periods" must give the trains of each, as in {{"morning": {{"double": 2}}}}.')
        elif not isinstance(passes, list | tuple) or not all(map(_is_label, passes)):
            findings.problem(f'{place}: "passes" must be a list of ids or names.')
        elif service is not None and not isinstance(service, str):
            findings.problem(f'{place}: "service" must be text.')
        elif name is not None and not _is_label(name):
            findings.problem(f'{place}: "id" must be text.')
        else:
            lines.add(
                list(map(str, stations)),
                trains,
                None if name is None else str(name),
                place,
                service,
                list(map(str, passes)),
                exact=entry.get("passes") is not None,
                periods=periods,
            )
    return lines.plan
