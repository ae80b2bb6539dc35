"""The built-in export formats. Each imports its code only when it writes.

A writer's `suffixes` choose it when no format is named.
"""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from attrs import frozen

if TYPE_CHECKING:
    from railplan.core.result import Result


@frozen
class Csv:
    """A folder of CSV tables: the figures, lines, loads and routes, the timetable if there is one, and the instance."""

    suffixes: ClassVar = ("",)
    whole_day: ClassVar = True

    def write(self, result: Result, path: Path) -> None:
        from railplan.formats.grids import result_grids
        from railplan.formats.native.writing import write_folder

        write_folder(path, result_grids(result), result.instance.parameters)


@frozen
class GeoJson:
    """A GeoJSON file of stations, links and lines with their loads."""

    suffixes: ClassVar = (".geojson", ".json")

    def write(self, result: Result, path: Path) -> None:
        from railplan.formats.geography import write_geojson

        write_geojson(result, path)


@frozen
class LinTim:
    """A LinTim data set with the plan as its line pool and Line-Concept.lin, and its periodic timetable."""

    def write(self, result: Result, path: Path) -> None:
        from railplan.formats.lintim.writing import write_lintim

        write_lintim(result, path)

    def losses(self, result: Result) -> list[str]:
        from railplan.formats.lintim.writing import lintim_losses

        return list(lintim_losses(result))


@frozen(kw_only=True)
class Gtfs:
    """A GTFS feed, zipped or as a folder, whose trains run from `first` to `last`, at a timetable's minutes or evenly.

    A timetable or a plan of the service model keeps its headways, and without `last` runs for one period. Any other
    plan ends at 22:00. A day runs in the hours of its periods.
    They run daily for `days` days from `start_date` (default: today). `agency` defaults to the instance's name.
    """

    suffixes: ClassVar = (".zip",)
    whole_day: ClassVar = True

    first: str = "06:00"
    last: str | None = None
    start_date: datetime.date | str | int | None = None
    days: int = 365
    timezone: str = "UTC"
    agency: str | None = None
    url: str = "https://example.org"

    def write(self, result: Result, path: Path) -> None:
        from railplan.formats.gtfs.writing import write_gtfs

        write_gtfs(result, path, self)

    def losses(self, result: Result) -> list[str]:
        from railplan.formats.gtfs.writing import gtfs_losses

        return list(gtfs_losses(result, self))
