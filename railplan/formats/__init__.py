"""Readers of instances and plans, and writers of results."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.formats import readers, writers


@hookimpl
def railplan_readers() -> Classes:
    """In the order in which they are asked whether they recognise a path."""
    return {
        "lintim": readers.LinTim,
        "gtfs": readers.Gtfs,
        "tndp": readers.Tndp,
        "tables": readers.Tables,
        "result": readers.StoredResult,
        "xlsx": readers.Excel,
    }


@hookimpl
def railplan_writers() -> Classes:
    return {
        "csv": writers.Csv,
        "geojson": writers.GeoJson,
        "lintim": writers.LinTim,
        "gtfs": writers.Gtfs,
    }
