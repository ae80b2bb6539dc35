"""An instance and a result as tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import asdict

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.result import Result
from railplan.formats.plans.typed_line import join_stations
from railplan.formats.spreadsheet import Grid
from railplan.formats.storage.routes_file import ROUTE_COLUMNS, leg_rows


def _grid(records: Sequence[Mapping[str, Any]]) -> Grid:
    """Without the columns that are empty."""
    header = [key for key in (records[0] if records else ()) if any(record[key] is not None for record in records)]
    return Grid(header, [[record[key] for key in header] for record in records])


def _demand(instance: Instance) -> Grid:
    ids, demand = [station.id for station in instance.stations], instance.given_demand
    listed = (demand > 0) | (demand.T > 0)  # the zeros keep one-way demand from being read as two-way
    pairs = zip(np.argwhere(listed).tolist(), demand[listed].tolist(), strict=True)
    return Grid(("origin", "destination", "passengers"), ((ids[a], ids[b], count) for (a, b), count in pairs))


def _train_counts(instance: Instance, trains: Mapping[str, int] | None) -> dict[str, int | None]:
    return {
        f"trains.{kind.name}": int(trains.get(kind.name, 0)) if trains else None for kind in instance.parameters.trains
    }


def _lines(instance: Instance, plan: Plan) -> Grid:
    """A station a cell, so that no name can clash with a separator."""
    longest = max((len(line.stops) for line in plan.lines), default=1)
    services = instance.parameters.uses_service_model
    header = ["line", *(["service", "passes"] if services else []), *_train_counts(instance, None)]
    header += [f"station_{n + 1}" for n in range(longest)]
    rows = []
    for line in plan.lines:
        row: list[object] = [line.id]
        if services:
            passes = [instance.stations[stop].id for stop in line.stops if stop in line.passes]
            row += [instance.service_of(line).name, join_stations(passes)]
        row += [*_train_counts(instance, line.trains).values(), *(instance.stations[stop].id for stop in line.stops)]
        rows.append(row + [None] * (len(header) - len(row)))
    return Grid(header, rows)


def _stations(instance: Instance) -> Grid:
    """Terminals and ranks are left out where no station has its own."""
    stations = instance.stations
    limited, ranked = not all(s.terminal for s in stations), any(s.rank != 1 for s in stations)
    return _grid(
        [
            asdict(s) | {"terminal": int(s.terminal) if limited else None, "rank": s.rank if ranked else None}
            for s in stations
        ]
    )


def instance_grids(instance: Instance, plan: Plan | None) -> dict[str, Grid]:
    """The tables of a native instance, with this plan as its lines."""
    ids = [station.id for station in instance.stations]
    grids = {
        "stations": _stations(instance),
        "links": _grid(
            [
                {"from": ids[k.a], "to": ids[k.b], "length_km": k.length_km, "time_min": k.time_min}
                for k in instance.links
            ]
        ),
        "demand": _demand(instance),
    }
    return grids if plan is None else grids | {"lines": _lines(instance, plan)}


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, list | tuple):
            value = {str(index): item for index, item in enumerate(value)}
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _service_figures(instance: Instance, line: Line) -> dict[str, Any]:
    if not instance.parameters.uses_service_model:
        return {}
    return {
        "service": instance.service_of(line).name,
        "calls": join_stations([instance.stations[stop].id for stop in line.calls]),
        "frequency": line.frequency,
        "headway_min": instance.parameters.period_min / line.frequency,
        "fleet": sum(instance.course(line).fleet(line.trains or {})),
    }


def line_figures(result: Result) -> list[dict[str, Any]]:
    instance, assignment = result.instance, result.assignment
    columns = assignment.line_km.tolist(), assignment.seats.tolist(), assignment.line_costs.tolist(), assignment.loads
    return [
        {
            "line": line.id,
            "from": instance.stations[line.stops[0]].label,
            "to": instance.stations[line.stops[-1]].label,
            "length_km": km,
            "time_min": instance.course(line).minutes,
            **_train_counts(instance, line.trains),
            "seats": seats,
            "peak_load": round(float(loads.max()), 6),
            "cost": cost,
            **_service_figures(instance, line),
        }
        for line, km, seats, cost, loads in zip(result.plan.lines, *columns, strict=True)
    ]


def _line_loads(result: Result) -> list[dict[str, Any]]:
    """For each line, link and direction."""
    ids, records = [station.id for station in result.instance.stations], []
    for line, seats, loads in zip(
        result.plan.lines, result.assignment.seats.tolist(), result.assignment.loads, strict=True
    ):
        for stops, along in ((line.stops, loads[0]), (line.stops[::-1], loads[1][::-1])):
            records += [
                {"line": line.id, "from": ids[a], "to": ids[b], "passengers": load, "seats": seats}
                for (a, b), load in zip(pairwise(stops), along.round(6).tolist(), strict=True)
            ]
    return records


def link_loads(result: Result) -> list[dict[str, Any]]:
    instance, assignment = result.instance, result.assignment
    sums = np.zeros((len(instance.links), 4))
    for index, line in enumerate(result.plan.lines):
        for place, link in enumerate(instance.links_along(line.stops)):
            loads = assignment.loads[index][:, place]
            loads = loads if instance.links[link].a == line.stops[place] else loads[::-1]
            sums[link] += (assignment.train_counts[index].sum(), assignment.seats[index], *loads)
    return [
        {"from": instance.stations[link.a].id, "to": instance.stations[link.b].id, "length_km": km}
        | dict(zip(("trains", "seats", "passengers", "passengers_back"), row, strict=True))
        for link, km, row in zip(instance.links, instance.link_km.tolist(), sums.round(6).tolist(), strict=True)
    ]


def result_grids(result: Result) -> dict[str, Grid]:
    """What the plan does, and then the instance with the plan as its lines."""
    instance, plan = result.instance, result.plan
    legs = leg_rows(
        result.routes, (station.id for station in instance.stations), (line.id or "" for line in plan.lines)
    )
    return {
        "figures": Grid(("figure", "value"), list(_flat(result.summary()))),
        "line_figures": _grid(line_figures(result)),
        "line_loads": _grid(_line_loads(result)),
        "link_loads": _grid(link_loads(result)),
        "routes": Grid(ROUTE_COLUMNS, legs),
    } | instance_grids(instance, plan)
