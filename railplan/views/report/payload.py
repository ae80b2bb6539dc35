"""The data that the page's script draws and searches."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.formats.findings import printable
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.journeys import idle_routes, minutes_of
from railplan.views.analyses.names import station_names
from railplan.views.analyses.usage import line_load_factors, station_transfers, track_use
from railplan.views.drawing import Drawing, Shape
from railplan.views.drawing.colours import FLOW_COLOUR, LOAD_CLASSES, load_class
from railplan.views.wording import train_mix


def payload(assignment: Assignment, drawing: Drawing, difference: Difference | None) -> dict[str, Any]:
    instance = assignment.instance
    matrices = {"minutes": minutes_of(assignment.times), "ideal": minutes_of(instance.ideal_ticks)}
    if difference is not None:
        matrices["before"] = difference.minutes_before
    upper = np.triu_indices(instance.size, 1)
    return {
        "stations": _stations(assignment, drawing),
        "links": _links(assignment, drawing),
        "lines": _lines(assignment, drawing),
        "labelOrder": drawing.label_order,
        "shapes": [_shape(shape) for shape in (drawing.shape, drawing.even_shape) if shape],
        "loadClasses": [{"name": name, "colour": colour} for _, name, colour in LOAD_CLASSES],
        "flowColour": FLOW_COLOUR,
        "dwell": instance.parameters.dwell_min,
        "transfer": instance.parameters.transfer_min,
        "baseline": difference and printable(difference.label),
        "arrays": {name: _packed(matrix[upper], "<f4") for name, matrix in matrices.items()} | _routes(assignment),
    }


def _rounded(values: ArrayLike, digits: int = 2) -> Any:
    return np.asarray(values, float).round(digits).tolist()


def _shape(shape: Shape) -> dict[str, Any]:
    return {"points": _rounded(shape.points, 5), "strands": list(map(_rounded, shape.strands)), "gap": shape.gap}


def _stations(assignment: Assignment, drawing: Drawing) -> list[dict[str, Any]]:
    instance, transfers = assignment.instance, station_transfers(assignment)
    return [
        {
            "name": printable(station_names(instance)[index]),
            "fullName": printable(station.label),
            "labels": drawing.labels[index],
            "departing": _rounded(instance.demand[index].sum()),
            "arriving": _rounded(instance.demand[:, index].sum()),
            "transfers": _rounded(transfers[index]),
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
            "loadFactor": _rounded(load_factor, 4),
            "loadClass": load_class(load_factor),
        }
        for index, (link, flow, load_factor) in enumerate(
            zip(assignment.instance.links, use.flow.tolist(), use.load_factor.tolist(), strict=True)
        )
    ]


def _lines(assignment: Assignment, drawing: Drawing) -> list[dict[str, Any]]:
    load_factors = line_load_factors(assignment)
    return [
        {
            "id": printable(line.id or ""),
            "colour": drawing.colours[index],
            "stops": line.stops,
            "clock": [ticks / TICKS_PER_MINUTE for ticks in assignment.instance.course(line).departure],
            "trains": printable(train_mix(line.trains)),
            "km": _rounded(assignment.line_km[index]),
            "seats": float(assignment.seats[index]),
            "loads": _rounded(assignment.loads[index]),
            "loadFactor": _rounded(load_factors[index], 4),
        }
        for index, line in enumerate(assignment.plan.lines)
    ]


def _routes(assignment: Assignment) -> dict[str, dict[str, str]]:
    both = (assignment.routes, idle_routes(assignment))
    columns = {"origin": "<u2", "passengers": "<f4", "leg_count": "<u2", "line": "<u2", "alight": "<u2"}
    return {
        name: _packed(np.concatenate([getattr(routes, name) for routes in both]), kind)
        for name, kind in columns.items()
    }


def _packed(values: ArrayLike, kind: str) -> dict[str, str]:
    """Deflated binary, since a national network's routes would take tens of megabytes as JSON."""
    return {"kind": kind[1:], "data": base64.b64encode(zlib.compress(np.asarray(values, kind).tobytes())).decode()}
