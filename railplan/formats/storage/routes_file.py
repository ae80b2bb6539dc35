"""`routes.csv`: a row per leg. It is for programs, so its ids are exact and not guarded against spreadsheets."""

import csv
import re
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from railplan.core.errors import InputError
from railplan.core.kernel.day import DayRoutes
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.limits import MAX_STREAM_BYTES, require_bytes
from railplan.formats.spreadsheet import plain_number

ROUTE_COLUMNS = ("route", "origin", "destination", "passengers", "line", "board", "alight")
_CHUNK = 100_000  # legs


def route_columns(instance: Instance) -> tuple[str, ...]:
    return (*ROUTE_COLUMNS, "period") if instance.periods else ROUTE_COLUMNS


def leg_rows(
    routes: Routes, instance: Instance, plan: Plan, written: Callable[[str], str] = str
) -> Iterator[tuple[Any, ...]]:
    """The values of `route_columns` for each leg. Each id and name is `written` once."""
    station = np.array([written(station.id) for station in instance.stations], object)
    line = np.array([written(line.id or "") for line in plan.lines], object)
    by_period = routes.periods if isinstance(routes, DayRoutes) else {}
    period = np.repeat(np.array(list(map(written, by_period)), object), list(map(len, by_period.values())) or 0)
    for start in range(0, len(routes.line), _CHUNK):
        legs = slice(start, start + _CHUNK)
        route = routes.route_of_leg[legs]
        columns = (
            route + 1,
            station[routes.origin[route]],
            station[routes.destination[route]],
            routes.passengers[route],
            line[routes.line[legs]],
            station[routes.board[legs]],
            station[routes.alight[legs]],
            *([period[route]] if by_period else []),
        )
        yield from zip(*(column.tolist() for column in columns), strict=True)


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def write_routes_file(path: Path, routes: Routes, instance: Instance, plan: Plan) -> None:
    """Each id is quoted once, which is several times quicker than `csv.writer`."""
    rows = leg_rows(routes, instance, plan, _cell)
    texts = {value: plain_number(value) for value in np.unique(routes.passengers).tolist()}
    with path.open("w", encoding="utf-8", newline="") as file:
        if not all(name.isascii() for name in (*(station.id for station in instance.stations), *instance.periods)):
            file.write("\ufeff")  # or Excel reads a legacy encoding
        file.write(",".join(route_columns(instance)) + "\n")
        file.writelines(f"{row[0]},{row[1]},{row[2]},{texts[row[3]]},{','.join(row[4:])}\n" for row in rows)


class _Reading:
    """The routes of one period, row by row."""

    def __init__(self, plan: Plan) -> None:
        self.line_index = {line.id: index for index, line in enumerate(plan.lines)}
        self.passengers, self.firsts, self.legs, self.route = array("d"), array("q"), array("q"), ""

    def routes(self) -> Routes:
        starts, legs = np.array([*self.firsts, len(self.legs) // 3], np.int64), np.array(self.legs, np.int64)
        return Routes(np.array(self.passengers, float), starts[1:] - starts[:-1], *legs.reshape(-1, 3).T)


def read_routes_file(path: Path, instance: Instance, plan: Plan) -> Routes:
    """The routes as they are written; the kernel checks whether they are right."""
    station, columns = {station.id: index for index, station in enumerate(instance.stations)}, route_columns(instance)
    periods, whole = {name: _Reading(plan.in_period(name)) for name in instance.periods}, _Reading(plan)
    if not path.is_file():
        raise InputError(f"{path} is missing.")
    require_bytes(path, path.stat().st_size, MAX_STREAM_BYTES)
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.reader(file)
        try:
            if tuple(next(rows, ())) != columns:
                raise ValueError(f"the header must be {','.join(columns)}")
            for row in filter(None, rows):
                own = periods[row.pop()] if periods else whole
                route, _, _, count, line, board, alight = row
                if route != own.route or not own.firsts:
                    own.route = route
                    own.passengers.append(float(count))
                    own.firsts.append(len(own.legs) // 3)
                own.legs.extend((own.line_index[line], station[board], station[alight]))
        except KeyError as error:
            kinds = "line, station or period" if periods else "line or station"
            raise InputError(f"{path}, row {rows.line_num}: there is no {kinds} {error}.") from None
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, row {rows.line_num}: the file is damaged: {error}.") from None
    return DayRoutes.joining({name: own.routes() for name, own in periods.items()}, plan) if periods else whole.routes()
