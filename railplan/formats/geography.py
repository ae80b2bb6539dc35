"""Writes a result as GeoJSON."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.core.result import Result
from railplan.formats.atomic import replacing
from railplan.formats.findings import quoted, some
from railplan.formats.grids import line_figures, link_loads


def require_located(stations: Iterable[Station], format: str) -> None:
    if lacking := [quoted(station.label) for station in stations if station.lat is None or station.lon is None]:
        raise InputError(
            f"{format} needs each station's latitude and longitude, and there are none for {some(lacking, 3)}. "
            "Add the columns lat and lon to stations.csv, and run `railplan evaluate` on the plan."
        )


def _features(result: Result) -> Iterator[dict[str, Any]]:
    instance = result.instance
    points = [[station.lon, station.lat] for station in instance.stations]

    def feature(kind: str, stops: Sequence[int], properties: dict[str, Any]) -> dict[str, Any]:
        shape, where = ("Point", points[stops[0]]) if len(stops) == 1 else ("LineString", [points[s] for s in stops])
        geometry = {"type": shape, "coordinates": where}
        return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}

    for link, record in zip(instance.links, link_loads(result.assignment), strict=True):
        yield feature("link", (link.a, link.b), record)
    for line, record in zip(result.plan.lines, line_figures(result.assignment), strict=True):
        stations, calls = ([instance.stations[stop].id for stop in stops] for stops in (line.stops, line.calls))
        yield feature("line", line.stops, record | {"stations": stations, "calls": calls, "frequency": line.frequency})
    for index, (station, starting) in enumerate(zip(instance.stations, instance.demand.sum(axis=1), strict=True)):
        lines = [line.id for line in result.plan.lines if index in line.calls]
        yield feature("station", [index], {"id": station.id, "name": station.label, "trips": starting, "lines": lines})


def write_geojson(result: Result, path: Path) -> None:
    require_located(result.instance.stations, "GeoJSON")
    collection = {"type": "FeatureCollection", "features": list(_features(result))}
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")
