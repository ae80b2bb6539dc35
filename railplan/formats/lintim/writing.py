"""Writes a result as a LinTim data set with a line concept, and with its timetable if it has one."""

import math
import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import TrainType
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.formats.atomic import replacing_files
from railplan.formats.findings import quoted, some
from railplan.formats.grids import link_loads
from railplan.formats.lintim import files
from railplan.formats.lintim.concept import vehicle

_METRES_A_DEGREE = 111_195
_OWN_FILES = (files.STOPS, files.PLACES, files.EDGES, files.DEMAND, files.CONCEPT, files.POOL, files.POOL_COST)
_DATA_FOLDERS = ("basis", "line-planning", "timetabling", "vehicle-scheduling", "delay-management", "statistic")
_DATA_ENDINGS = (".giv", ".giv.geo", ".lin", ".tim", ".vs", ".sta", "State-Config.cnf")


class _Time(NamedTuple):
    unit: int  # the ticks in LinTim's unit of time
    period: int  # in those units
    share: float  # of the plan's period. With a timetable, LinTim's period is the cycle.

    @classmethod
    def of(cls, result: Result) -> "_Time":
        instance, own = result.instance, result.instance.parameters.timetable
        whole = period = ticks(instance.parameters.period_min)
        times = [TICKS_PER_MINUTE, instance.dwell_ticks, instance.transfer_ticks, *instance.link_ticks.tolist()]
        if result.timetable:
            period = result.timetable.periods[""].railway.cycle
            times += map(ticks, (own.step_min, own.change_min, own.max_hold_min))
        unit = math.gcd(period, *times)
        return cls(unit, period // unit, period / whole)


def _stop_ids(instance: Instance) -> list[str]:
    """LinTim's matrices need the ids 1 to n. The stations' own go in the short names."""
    ids, numbers = [station.id for station in instance.stations], [str(n + 1) for n in range(instance.size)]
    return ids if set(ids) == set(numbers) else numbers


def _positions(instance: Instance) -> tuple[list[tuple[float, float]], float]:
    """Each station's place on a plane, and the metres in one unit of it."""
    stations = instance.stations
    latitudes = [station.lat for station in stations if station.lat is not None]
    if latitudes and any(station.x is None for station in stations):
        east = _METRES_A_DEGREE * math.cos(math.radians(fmean(latitudes)))
        return [(round((s.lon or 0) * east), round((s.lat or 0) * _METRES_A_DEGREE)) for s in stations], 1
    points = [(station.x or 0, station.y or 0) for station in stations]
    spans = [math.dist(points[link.a], points[link.b]) for link in instance.links]
    scales = [1000 * km / span for km, span in zip(instance.link_km.tolist(), spans, strict=True) if span]
    return points, median(scales) if scales else 1


def _keeps_frequencies(result: Result) -> bool:
    return result.instance.parameters.uses_service_model or result.timetable is not None


def _vehicle(result: Result) -> TrainType:
    """LinTim has one size of vehicle. Where frequencies must stay as they are, only the largest seats everyone."""
    parameters = result.instance.parameters
    if not _keeps_frequencies(result):
        return vehicle(result.instance)
    used = {name for line in result.plan.lines for name in line.trains or ()}
    return max((kind for kind in parameters.trains if kind.name in used), key=lambda kind: kind.seats)


def _frequencies(result: Result, time: _Time) -> list[int]:
    if _keeps_frequencies(result):
        return [round(line.frequency * time.share) for line in result.plan.lines]
    return [math.ceil(seats / _vehicle(result).seats) for seats in result.assignment.seats]


def _write_config(folder: Path, result: Result, time: _Time, metres: float) -> None:
    """All the settings that LinTim leaves to a data set."""
    instance, (unit, period, _) = result.instance, time
    dwell, transfer, own = instance.dwell_ticks // unit, instance.transfer_ticks // unit, instance.parameters.timetable
    change, hold = (
        (ticks(own.change_min) // unit, ticks(own.max_hold_min) // unit) if result.timetable else (transfer, 0)
    )
    settings = {
        "ptn_name": f'"{files.cell(instance.name)}"',
        "ptn_is_undirected": "true",
        "ptn_draw_conversion_factor": 1,
        "ptn_stop_waiting_time": dwell,
        "time_units_per_minute": TICKS_PER_MINUTE // unit,
        "period_length": period,
        "gen_conversion_length": 1,
        "gen_conversion_coordinates": files.cell(metres),
        "gen_vehicle_speed": files.cell(instance.parameters.speed_kmh),
        "gen_passengers_per_vehicle": int(_vehicle(result).seats),
        "ean_default_minimal_waiting_time": dwell,
        "ean_default_maximal_waiting_time": dwell + hold,
        "ean_default_minimal_change_time": change,
        "ean_default_maximal_change_time": change + period - 1,  # so that every timetable allows every change
        "ean_change_penalty": max(transfer - change, 0),
    }
    if result.timetable:
        settings["ean_model_frequency"] = '"FREQUENCY_AS_MULTIPLICITY"'  # each train has its own events
    rows = [
        "setting-name; setting-value",
        'include_if_exists; "../../Global-Config.cnf"',
        *(f"{key}; {value}" for key, value in settings.items()),
        *(f'include_if_exists; "{name}-Config.cnf"' for name in ("State", "Private", "After")),
    ]
    (folder / files.CONFIG).write_text("\n".join(rows) + "\n", encoding="utf-8")


def _write_network(folder: Path, result: Result, time: _Time) -> None:
    instance = result.instance
    ids, stations, times = _stop_ids(instance), instance.stations, (instance.link_ticks // time.unit).tolist()
    points, metres = _positions(instance)
    stops = ((stop, s.id, s.label, *point) for stop, s, point in zip(ids, stations, points, strict=True))
    files.write_records(folder, files.STOPS, stops)
    if places := [(stop, s.lat, s.lon) for stop, s in zip(ids, stations, strict=True) if s.lat is not None]:
        files.write_records(folder, files.PLACES, places)
    edges = (
        (edge, ids[link.a], ids[link.b], km, units, units)
        for edge, (link, km, units) in enumerate(zip(instance.links, instance.link_km.tolist(), times, strict=True), 1)
    )
    files.write_records(folder, files.EDGES, edges)
    rows = (instance.demand * time.share).tolist()
    demand = ((ids[a], ids[b], count) for a, row in enumerate(rows) for b, count in enumerate(row))
    files.write_records(folder, files.DEMAND, demand)
    _write_config(folder, result, time, metres)


def _write_capacities(folder: Path, result: Result, time: _Time) -> None:
    """An edge needs the trains that seat its busier direction, and may take as many as its headway allows."""
    instance, seats, trains = result.instance, int(_vehicle(result).seats), Counter[int]()
    for line, frequency in zip(result.plan.lines, _frequencies(result, time), strict=True):
        trains.update(dict.fromkeys(instance.links_along(line.stops), frequency))
    usual, loads = instance.parameters.timetable.headway_min, []
    headways = [math.ceil(ticks(link.headway_min or usual) / time.unit) for link in instance.links]
    for link, record in enumerate(link_loads(result.assignment)):
        load = round(max(record["passengers"], record["passengers_back"]) * time.share, 6)
        least = math.ceil(load / seats)
        loads.append((link + 1, load, least, max(least, trains[link], time.period // max(headways[link], 1))))
    files.write_records(folder, files.LOADS, loads)
    files.write_records(folder, files.HEADWAYS, enumerate(headways, 1))


def _write_lines(folder: Path, result: Result, time: _Time) -> None:
    instance, lines = result.instance, result.plan.lines
    concept = [
        (number, order, link + 1, frequency)
        for number, (line, frequency) in enumerate(zip(lines, _frequencies(result, time), strict=True), 1)
        for order, link in enumerate(instance.links_along(line.stops), 1)
    ]
    kind = instance.parameters.trains.index(_vehicle(result))
    courses = enumerate(map(instance.course, lines), 1)
    files.write_records(folder, files.CONCEPT, concept)
    files.write_records(folder, files.POOL, (row[:3] for row in concept))
    files.write_records(folder, files.POOL_COST, ((n, one.km, one.train_prices()[kind]) for n, one in courses))


def _stale_files(folder: Path) -> list[str]:
    """The other files of a data set that is there already. They go by its numbers for stops, edges and lines."""
    found = (path for name in _DATA_FOLDERS for path in sorted((folder / name).glob("*")) if path.is_file())
    names = (path.relative_to(folder).as_posix() for path in found if path.name.endswith(_DATA_ENDINGS))
    return [name for name in names if name not in [layout.path for layout in _OWN_FILES]]


def write_lintim(result: Result, folder: Path) -> None:
    """Stale files get the ending `.old`: LinTim then does not read them, and the user still has them."""
    stale, time = _stale_files(folder), _Time.of(result)
    with replacing_files(folder, obsolete=[files.PLACES.path, *stale]) as stage:
        _write_network(stage, result, time)
        _write_capacities(stage, result, time)
        _write_lines(stage, result, time)
        if result.timetable:
            from railplan.formats.lintim.periodic import write_periodic

            write_periodic(stage, result.timetable.periods[""], _stop_ids(result.instance), time.unit, time.share)
        if not (folder / "Makefile").exists():
            (stage / "Makefile").write_bytes(b"include ../Base-Makefile\n")
        for name in stale:
            if (stage / name).exists() and (folder / f"{name}.old").exists():
                continue  # an earlier export's file must not replace the user's own
            (stage / name).parent.mkdir(exist_ok=True)
            shutil.copy2(folder / name, stage / f"{name}.old")


def lintim_losses(result: Result) -> Iterator[str]:
    instance, lines, kind = result.instance, result.plan.lines, _vehicle(result)

    def named(chosen: list[Line]) -> str:
        return some(quoted(line.id or "") for line in chosen)

    if passing := [line for line in lines if line.passes]:
        kept = " Their timetable keeps its times, and has no changes there." if result.timetable else ""
        yield f"A LinTim line calls at every stop on its way, so these lines lose their passes: {named(passing)}.{kept}"
    own_times = instance.link_ticks.tolist()
    if slowed := [line for line in lines if instance.service_of(line).link_ticks != own_times]:
        yield f"A LinTim edge has one running time, so these lines lose their top speed: {named(slowed)}."
    if resized := [line for line in lines if set(line.trains or ()) != {kind.name}]:
        kept = "frequencies, and gain seats" if _keeps_frequencies(result) else "seats, in more trains"
        size = f"LinTim has one size of vehicle, here of {kind.seats:,} seats."
        yield f"{size} These lines keep their {kept}: {named(resized)}."
    if result.timetable:
        yield (
            f"LinTim's period is the cycle of {result.timetable.periods[''].railway.cycle / TICKS_PER_MINUTE:g} min, "
            "with its share of the passengers. Services, ranks, the wait at the origin, fares, the rule of symmetry "
            "and conflicts that no times can solve are left out."
        )
    elif instance.parameters.uses_service_model:
        yield "LinTim has no place for services, ranks, waiting, turnarounds or fares, so they are left out."
