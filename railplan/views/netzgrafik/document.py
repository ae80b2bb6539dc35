"""The editor's JSON file. A station is a node there, a line is a trainrun, and a service is a category."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path

from railplan.core.model.arrays import ticks
from railplan.core.model.instance import Instance
from railplan.core.result import Result
from railplan.formats.atomic import replacing
from railplan.formats.findings import some
from railplan.views.netzgrafik.placing import Point, cells, pixels
from railplan.views.netzgrafik.ports import insides
from railplan.views.netzgrafik.sections import Record, minutes, sections
from railplan.views.netzgrafik.trainruns import HOUR, Trainrun, trainruns

USUAL_HEADWAYS = (15, 20, 30, 60, 120)  # the editor has a line pattern for each
# The editor's own headways and offsets, whose ids its new trainruns rely on.
USUAL_FREQUENCIES = (*((ticks(headway), 0) for headway in USUAL_HEADWAYS), (2 * HOUR, HOUR))
COLOURS = ("S", "IC", "IR", "RE", "EC")  # the editor's names for them
DWELL_CLASSES = ("HaltezeitD", "HaltezeitA", "HaltezeitB", "HaltezeitC", "HaltezeitIPV", "HaltezeitUncategorized")
PLATFORMS = 5  # the model has none, and the editor needs a number


def _laid_out(result: Result) -> tuple[list[Point], list[Trainrun]]:
    """The places decide which lines take two trainruns, and those need more room."""
    grid = cells(result.instance, result.plan)
    draft = trainruns(result, pixels(grid, [line.stops for line in result.plan.lines]))
    points = pixels(grid, [run.out.stations for run in draft])
    return points, trainruns(result, points)


def _nodes(instance: Instance, points: Sequence[Point], inside: Mapping[int, Record]) -> Iterator[Record]:
    parameters = instance.parameters
    service_of_class = dict(zip(DWELL_CLASSES, cycle(instance.services.values())))
    for index, (station, (x, y)) in enumerate(zip(instance.stations, points, strict=True)):
        yield {
            "id": index,
            "betriebspunktName": station.id,
            "fullName": station.label,
            "positionX": x,
            "positionY": y,
            **inside[index],
            "resourceId": index + 1,
            "perronkanten": PLATFORMS,
            "connectionTime": parameters.timetable.change_min if station.change_min is None else station.change_min,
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
            "shortName": f"{name[:1]} ",  # the editor writes the line's name straight after it, between the times
            "colorRef": COLOURS[index % len(COLOURS)],
            "fachCategory": DWELL_CLASSES[index % len(DWELL_CLASSES)],
            "minimalTurnaroundTime": instance.parameters.turnaround_min,
            **dict.fromkeys(
                ("sectionHeadway", "nodeHeadwayStop", "nodeHeadwayNonStop"), instance.parameters.timetable.headway_min
            ),
        }


def _frequency(index: int, headway: float, offset: float) -> Record:
    drawn_as = min(USUAL_HEADWAYS, key=lambda usual: max(usual / headway, headway / usual))
    return {
        "id": index,
        "order": index,
        "name": f"every {headway} minutes" + (f", from minute {offset}" if offset else ""),
        "shortName": f"{headway}+" if offset else str(headway),
        "frequency": headway,
        "offset": offset,
        "linePatternRef": str(drawn_as),
    }


def _metadata(instance: Instance, frequencies: Sequence[tuple[int, int]]) -> Record:
    # The editor counts a change's clock time itself.
    penalty = max(instance.transfer_ticks - ticks(instance.parameters.timetable.change_min), 0)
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
        "trainrunFrequencies": [_frequency(index, *map(minutes, own)) for index, own in enumerate(frequencies)],
        "trainrunTimeCategories": [every_day],
        "netzgrafikColors": [],
        "analyticsSettings": {"originDestinationSettings": {"connectionPenalty": minutes(penalty)}},
    }


def _document(result: Result) -> Record:
    instance, (points, runs) = result.instance, _laid_out(result)
    frequencies = list(dict.fromkeys([*USUAL_FREQUENCIES, *sorted((run.headway, run.offset) for run in runs)]))
    all_sections = sections(runs, points)
    return {
        "nodes": list(_nodes(instance, points, insides(result, runs, all_sections))),
        "trainruns": [
            {
                "id": index,
                "name": run.line.id,
                "categoryId": list(instance.services).index(instance.service_of(run.line).name),
                "frequencyId": frequencies.index((run.headway, run.offset)),
                "trainrunTimeCategoryId": 0,
                "labelIds": [],
                "direction": "one_way" if run.is_one_way else "round_trip",
            }
            for index, run in enumerate(runs)
        ],
        "trainrunSections": all_sections,
        "resources": [{"id": index + 1, "capacity": PLATFORMS} for index in range(instance.size)],
        "metadata": _metadata(instance, frequencies),
        "freeFloatingTexts": [],
        "labels": [],
        "labelGroups": [],
        "filterData": {"filterSettings": []},
    }


def netzgrafik_losses(result: Result) -> Iterator[str]:
    untimed = "" if result.timetable else "This is no timetable yet: every line leaves its first station on the hour. "
    yield f"{untimed}Demand, loads, money, train types, lengths and unused tracks are left out."
    rounded, irregular, unusual, split = [], [], [], []
    for name, run in {run.line.id or "": run for run in _laid_out(result)[1]}.items():
        exact, headway = result.instance.parameters.period_min / run.line.frequency, minutes(run.headway)
        if ticks(exact) != run.headway:
            rounded.append(f"{name} ({exact:.2f} to {headway})")
        if HOUR % run.headway and run.headway % HOUR:
            irregular.append(f"{name} (every {headway} min)")
        elif headway not in USUAL_HEADWAYS:
            unusual.append(f"{name} (every {headway} min)")
        if run.is_one_way:
            split.append(name)
    if rounded:
        yield f"Headways are rounded to whole minutes: {some(rounded)}."
    if irregular:
        yield (
            f"These lines do not leave at the same minutes each hour: {some(irregular)}. "
            "To avoid that, give the services `frequencies` before you plan."
        )
    if unusual:
        yield f"The editor has no pattern for these lines, so they are drawn like the nearest headway: {some(unusual)}."
    if split:
        yield f"These lines are two one-way trainruns each, so that the editor gets their hours right: {some(split)}."


def write_netzgrafik(result: Result, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(_document(result), ensure_ascii=False) + "\n", encoding="utf-8")
