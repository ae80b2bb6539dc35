"""The data that the page's script draws and searches."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import TICKS_PER_MINUTE, Ints
from railplan.core.model.parameters import Parameters
from railplan.formats.findings import printable
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.journeys import idle_routes, minutes_of
from railplan.views.analyses.line_table import LineRow
from railplan.views.analyses.names import station_names
from railplan.views.analyses.usage import station_transfers, track_use
from railplan.views.drawing import Drawing, Shape
from railplan.views.drawing.colours import FLOW_COLOUR, LOAD_CLASSES, load_class
from railplan.views.wording import headway, per_period, train_mix


def payload(
    assignment: Assignment, drawing: Drawing, rows: list[LineRow], difference: Difference | None
) -> dict[str, Any]:
    instance, parameters = assignment.instance, assignment.instance.parameters
    matrices = {"minutes": minutes_of(assignment.times), "ideal": minutes_of(instance.ideal_ticks)}
    if difference is not None:
        matrices["before"] = difference.minutes_before
    upper = np.triu_indices(instance.size, 1)
    return {
        "stations": _stations(assignment, drawing),
        "links": _links(assignment, drawing),
        "lines": _lines(assignment, drawing, rows),
        "labelOrder": drawing.label_order,
        "shapes": [_shape(shape) for shape in (drawing.shape, drawing.even_shape) if shape],
        "loadClasses": [{"name": name, "colour": colour} for _, name, colour in LOAD_CLASSES],
        "flowColour": FLOW_COLOUR,
        "transfer": parameters.transfer_min,
        "perPeriod": per_period(parameters),
        "baseline": difference and printable(difference.label),
        "arrays": {name: _packed(matrix[upper], "<f4") for name, matrix in matrices.items()} | _routes(assignment),
    }


def _rounded(values: ArrayLike, digits: int = 2) -> Any:
    return np.asarray(values, float).round(digits).tolist()


def _shape(shape: Shape) -> dict[str, Any]:
    platforms = shape.platforms and {
        "dots": list(map(_rounded, shape.platforms.dots)),
        "ends": _rounded(shape.platforms.ends),
        "widths": _rounded(shape.platforms.widths),
    }
    strands = list(map(_rounded, shape.strands))
    return {"points": _rounded(shape.points, 5), "strands": strands, "gap": shape.gap, "platforms": platforms}


def _stations(assignment: Assignment, drawing: Drawing) -> list[dict[str, Any]]:
    instance, transfers = assignment.instance, station_transfers(assignment)
    calling = assignment.train_counts.sum(axis=1) @ assignment.legs.calls
    return [
        {
            "name": printable(station_names(instance)[index]),
            "fullName": printable(station.label),
            "labels": drawing.labels[index],
            "departing": _rounded(instance.demand[index].sum()),
            "arriving": _rounded(instance.demand[:, index].sum()),
            "transfers": _rounded(transfers[index]),
            "trains": int(calling[index]),
        }
        for index, station in enumerate(instance.stations)
    ]


def _links(assignment: Assignment, drawing: Drawing) -> list[dict[str, Any]]:
    use = track_use(assignment)
    return [
        {
            "ends": [link.a, link.b],
            "lines": drawing.bundle_sizes[index],
            "flow": _rounded(flow),
            "trains": int(use.trains[index]),
            "headway": _headway(int(use.trains[index]), assignment.instance.parameters),
            "loadFactor": _rounded(load_factor, 4),
            "loadClass": load_class(load_factor),
        }
        for index, (link, flow, load_factor) in enumerate(
            zip(assignment.instance.links, use.flow.tolist(), use.load_factor.tolist(), strict=True)
        )
    ]


def _headway(trains: int, parameters: Parameters) -> str | None:
    """None under the paper's model, which has no time of day."""
    return headway(trains, parameters) if trains and parameters.uses_service_model else None


def _lines(assignment: Assignment, drawing: Drawing, rows: list[LineRow]) -> list[dict[str, Any]]:
    instance = assignment.instance
    return [
        {
            "id": printable(row.line.id or ""),
            "colour": colour,
            "stops": row.line.stops,
            "passes": sorted(row.line.passes),
            "arrival": [ticks / TICKS_PER_MINUTE for ticks in course.arrival],
            "departure": [ticks / TICKS_PER_MINUTE for ticks in course.departure],
            "service": printable(row.service) if len(instance.services) > 1 else None,
            "headway": _headway(row.line.frequency, instance.parameters),
            "trains": printable(train_mix(row.line.trains)),
            "fleet": row.fleet,
            "km": _rounded(row.km),
            "seats": row.seats,
            "loads": _rounded(loads),
            "loadFactor": _rounded(row.load_factor, 4),
        }
        for row, colour, course, loads in zip(rows, drawing.colours, assignment.courses, assignment.loads, strict=True)
    ]


def _routes(assignment: Assignment) -> dict[str, dict[str, str]]:
    both = (assignment.routes, idle_routes(assignment))

    def column(name: str) -> Any:
        return np.concatenate([getattr(routes, name) for routes in both])

    kinds = {"origin": "<u2", "passengers": "<f4", "leg_count": "<u2", "line": "<u2", "alight": "<u2"}
    arrays = {name: _packed(column(name), kind) for name, kind in kinds.items()}
    if assignment.instance.wait_ticks:
        arrays |= _lines_taken(assignment, column("board"), column("alight"))
    return arrays


def _lines_taken(assignment: Assignment, board: Ints, alight: Ints) -> dict[str, dict[str, str]]:
    """A row for each line that is taken on one of these legs. A leg is the same both ways, and is stored once."""
    size = assignment.instance.size
    low, high = np.divmod(np.unique(np.minimum(board, alight) * size + np.maximum(board, alight)), size)
    leg, line, share = assignment.legs.taken(low, high)
    return {
        "taken_low": _packed(low[leg], "<u2"),
        "taken_high": _packed(high[leg], "<u2"),
        "taken_line": _packed(line, "<u2"),
        "taken_share": _packed(share, "<f4"),
        "taken_wait": _packed(assignment.legs.wait_ticks(low, high)[leg] / TICKS_PER_MINUTE, "<f4"),
    }


def _packed(values: ArrayLike, kind: str) -> dict[str, str]:
    """Deflated binary, since a national network's routes would take tens of megabytes as JSON."""
    return {"kind": kind[1:], "data": base64.b64encode(zlib.compress(np.asarray(values, kind).tobytes())).decode()}
