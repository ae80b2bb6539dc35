"""Writes a result as a LinTim data set with a line concept."""

import math
import re
from pathlib import Path

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.result import Result
from railplan.formats.atomic import replacing_files
from railplan.formats.lintim import files
from railplan.formats.lintim.concept import vehicle


def _stop_ids(instance: Instance) -> list[str]:
    """LinTim's ids are whole numbers. Others go in the short name."""
    ids = [station.id for station in instance.stations]
    return ids if all(re.fullmatch(r"[1-9][0-9]{0,8}", one) for one in ids) else [str(n + 1) for n in range(len(ids))]


def _write_config(folder: Path, instance: Instance, unit: int) -> None:
    """`unit` is the number of ticks in LinTim's unit of time."""
    per_minute = TICKS_PER_MINUTE // unit
    settings = {
        "include_if_exists": '"../../Global-Config.cnf"',
        "ptn_name": f'"{files.cell(instance.name)}"',
        "ptn_is_undirected": "true",
        "time_units_per_minute": per_minute,
        "period_length": 24 * 60 * per_minute,
        "gen_conversion_length": 1,
        "gen_vehicle_speed": files.cell(instance.parameters.speed_kmh),
        "gen_passengers_per_vehicle": int(vehicle(instance).seats),
        "ean_default_minimal_waiting_time": instance.dwell_ticks // unit,
        "ean_default_maximal_waiting_time": instance.dwell_ticks // unit,
        "ean_change_penalty": instance.transfer_ticks // unit,
    }
    rows = ["setting-name; setting-value", *(f"{key}; {value}" for key, value in settings.items())]
    (folder / files.CONFIG).write_text("\n".join(rows) + "\n", encoding="utf-8")


def _write_network(folder: Path, instance: Instance) -> None:
    ids, stations = _stop_ids(instance), instance.stations
    ticks = instance.link_ticks.tolist()
    unit = math.gcd(TICKS_PER_MINUTE, instance.dwell_ticks, instance.transfer_ticks, *ticks)
    stops = (
        (stop, s.id, s.label, *((s.lon or 0, s.lat or 0) if s.x is None else (s.x, s.y)))
        for stop, s in zip(ids, stations, strict=True)
    )
    files.write_records(folder, files.STOPS, stops)
    if places := [(stop, s.lat, s.lon) for stop, s in zip(ids, stations, strict=True) if s.lat is not None]:
        files.write_records(folder, files.PLACES, places)
    edges = (
        (edge, ids[link.a], ids[link.b], km, time // unit, time // unit)
        for edge, (link, km, time) in enumerate(zip(instance.links, instance.link_km.tolist(), ticks, strict=True), 1)
    )
    files.write_records(folder, files.EDGES, edges)
    demand = ((ids[a], ids[b], count) for a, row in enumerate(instance.demand.tolist()) for b, count in enumerate(row))
    files.write_records(folder, files.DEMAND, demand)
    _write_config(folder, instance, unit)


def write_lintim(result: Result, folder: Path) -> None:
    instance, assignment = result.instance, result.assignment
    frequencies = [math.ceil(seats / vehicle(instance).seats) for seats in assignment.seats]
    concept = [
        (number, order, link + 1, frequency)
        for number, (line, frequency) in enumerate(zip(result.plan.lines, frequencies, strict=True), 1)
        for order, link in enumerate(instance.links_along(line.stops), 1)
    ]
    costs = [(number, km, vehicle(instance).cost(km)) for number, km in enumerate(assignment.line_km.tolist(), 1)]
    with replacing_files(folder, obsolete=[files.PLACES.path]) as stage:
        _write_network(stage, instance)
        files.write_records(stage, files.CONCEPT, concept)
        files.write_records(stage, files.POOL, (row[:3] for row in concept))
        files.write_records(stage, files.POOL_COST, costs)
