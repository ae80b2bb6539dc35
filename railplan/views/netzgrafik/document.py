"""The editor's JSON file. A station is a node there, a line is a trainrun, and a service is a category."""

import json
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.formats.atomic import replacing
from railplan.formats.findings import some
from railplan.views.netzgrafik.placing import pixels
from railplan.views.netzgrafik.sections import sections

Record = dict[str, Any]

HOUR = 60
USUAL_HEADWAYS = (15, 20, 30, 60, 120)  # the editor has a line pattern for each
COLOURS = ("S", "IC", "IR", "RE", "EC")  # the editor's names for them
DWELL_CLASSES = ("HaltezeitD", "HaltezeitA", "HaltezeitB", "HaltezeitC", "HaltezeitIPV", "HaltezeitUncategorized")
# The model knows neither of these, and the editor needs both.
PLATFORMS = 5
MINUTES_BETWEEN_TRAINS = 2


def _headway(line: Line, instance: Instance) -> int:
    return max(round(instance.parameters.period_min / line.frequency), 1)


def _nodes(result: Result) -> Iterator[Record]:
    instance, parameters = result.instance, result.instance.parameters
    service_of_class = dict(zip(DWELL_CLASSES, cycle(instance.services.values())))
    for index, (station, (x, y)) in enumerate(zip(instance.stations, pixels(instance, result.plan), strict=True)):
        yield {
            "id": index,
            "betriebspunktName": station.id,
            "fullName": station.label,
            "positionX": x,
            "positionY": y,
            "ports": [],  # without any, the editor lays out the lines itself
            "transitions": [],
            "connections": [],
            "resourceId": index + 1,
            "perronkanten": PLATFORMS,
            "connectionTime": parameters.transfer_min,
            "trainrunCategoryHaltezeiten": {
                name: {"haltezeit": parameters.dwell_min, "no_halt": index not in service.may_call}
                for name, service in service_of_class.items()
            },
            "symmetryAxis": None,
            "warnings": None,
            "labelIds": [],
        }


def _categories(instance: Instance) -> Iterator[Record]:
    for index, name in enumerate(instance.services):
        yield {
            "id": index,
            "order": index,
            "name": name,
            "shortName": f"{name} ",  # the editor writes the line's name straight after it
            "colorRef": COLOURS[index % len(COLOURS)],
            "fachCategory": DWELL_CLASSES[index % len(DWELL_CLASSES)],
            "minimalTurnaroundTime": instance.parameters.turnaround_min,
            "sectionHeadway": MINUTES_BETWEEN_TRAINS,
            "nodeHeadwayStop": MINUTES_BETWEEN_TRAINS,
            "nodeHeadwayNonStop": MINUTES_BETWEEN_TRAINS,
        }


def _frequency(index: int, headway: int) -> Record:
    drawn_as = min(USUAL_HEADWAYS, key=lambda usual: max(usual / headway, headway / usual))
    return {
        "id": index,
        "order": index,
        "name": f"every {headway} minutes",
        "shortName": str(headway),
        "frequency": headway,
        "offset": 0,
        "linePatternRef": str(drawn_as),
    }


def _metadata(instance: Instance, headways: list[int]) -> Record:
    every_day = {
        "id": 0,
        "order": 0,
        "name": "every day",
        "shortName": "7/24",
        "linePatternRef": "7/24",
        "weekday": [1, 2, 3, 4, 5, 6, 7],
        "dayTimeInterval": [],
    }
    return {
        "trainrunCategories": list(_categories(instance)),
        "trainrunFrequencies": [_frequency(index, headway) for index, headway in enumerate(headways)],
        "trainrunTimeCategories": [every_day],
        "netzgrafikColors": [],
        "analyticsSettings": {"originDestinationSettings": {"connectionPenalty": instance.parameters.transfer_min}},
    }


def _document(result: Result) -> Record:
    instance, lines = result.instance, result.plan.lines
    headways = sorted({*USUAL_HEADWAYS, *(_headway(line, instance) for line in lines)})
    trainruns: list[Record] = [
        {
            "id": index,
            "name": line.id,
            "categoryId": list(instance.services).index(instance.service_of(line).name),
            "frequencyId": headways.index(_headway(line, instance)),
            "trainrunTimeCategoryId": 0,
            "labelIds": [],
            "direction": "round_trip",
        }
        for index, line in enumerate(lines)
    ]
    all_sections = [
        section | {"trainrunId": index}
        for index, course in enumerate(result.assignment.courses)
        for section in sections(course)
    ]
    return {
        "nodes": list(_nodes(result)),
        "trainruns": trainruns,
        "trainrunSections": [{"id": index} | section for index, section in enumerate(all_sections)],
        "resources": [{"id": index + 1, "capacity": PLATFORMS} for index in range(instance.size)],
        "metadata": _metadata(instance, headways),
        "freeFloatingTexts": [],
        "labels": [],
        "labelGroups": [],
        "filterData": {"filterSettings": []},
    }


def netzgrafik_losses(result: Result) -> Iterator[str]:
    instance = result.instance
    yield (
        "This is no timetable yet: every line leaves its first station on the hour. "
        "Demand, loads, money, train types, lengths and unused tracks are left out."
    )
    rounded, irregular = [], []
    for line in result.plan.lines:
        exact, headway = instance.parameters.period_min / line.frequency, _headway(line, instance)
        if exact != headway:
            rounded.append(f"{line.id} ({exact:.2f} to {headway})")
        if HOUR % headway and headway % HOUR:
            irregular.append(f"{line.id} (every {headway} min)")
    if rounded:
        yield f"Headways are rounded to whole minutes: {some(rounded)}."
    if irregular:
        yield (
            f"These lines do not leave at the same minutes each hour: {some(irregular)}. "
            "To avoid that, give the services `frequencies` before you plan."
        )


def write_netzgrafik(result: Result, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(_document(result), ensure_ascii=False) + "\n", encoding="utf-8")
