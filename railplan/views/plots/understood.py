"""The map of a network as it was read, on which a planner can see a mistake before solving."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops
from railplan.formats.atomic import replacing
from railplan.formats.findings import counted, printable
from railplan.formats.gtfs.timetable import TOLERANCE, FeedInstance
from railplan.views.drawing.layout import has_coordinates, positions
from railplan.views.plots.labels import Room, boxes_around
from railplan.views.plots.style import INK, NotebookFigure, name_style
from railplan.views.wording import shortened

SUFFIXES = (".png", ".svg", ".pdf")
BLUE, ORANGE, RED, GREEN = "#0072b2", "#e69f00", "#f4a6a0", "#009e73"
SECTIONS_SHOWN = 10
LONGEST_LABEL = 26

# All in points.
MARGIN = np.array([90.0, 56.0])
LEAST_WIDTH = 540
LABEL_SIZE = 6.0


class _Map:
    """A figure whose data are points on paper. It grows with the network, so that most stations get a label."""

    def __init__(self, instance: Instance) -> None:
        points = positions(instance) * np.clip(75 * np.sqrt(instance.size), 360, 1800)
        extent = points.max(axis=0)
        paper = np.maximum(extent + 2 * MARGIN, (LEAST_WIDTH, 0))
        self.instance, self.places, self.room = instance, points + (paper - extent) / 2, Room(*paper)
        self.figure = NotebookFigure(tuple(paper / 72))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, paper[0]), ylim=(0, paper[1]), aspect="equal")
        self.axes.set_axis_off()

    def draw_ways(self, ways: Sequence[Stops], label: str, colour: str, width: float, order: float = 1) -> None:
        if segments := [self.places[list(pair)] for way in ways for pair in pairwise(way)]:
            look: dict[str, Any] = {"colors": colour, "linewidths": width, "capstyle": "round", "zorder": order}
            self.axes.add_collection(LineCollection(segments, label=label, **look), autolim=False)
            for start, end in segments:
                self.room.mark(start, end, width)

    def draw_stations(self, stations: Sequence[int], label: str, marker: str, colour: str, size: float) -> None:
        if stations:
            look: dict[str, Any] = {"marker": marker, "c": colour, "edgecolors": INK, "linewidths": 0.6, "zorder": 3}
            places = self.places[list(stations)]
            self.axes.scatter(places[:, 0], places[:, 1], s=size**2, label=label, **look)
            for place in places:
                self.room.mark(place, place, size, solid=True)

    def draw_labels(self) -> None:
        """Junctions and ends choose their place first."""
        instance, style = self.instance, name_style(LABEL_SIZE)
        halo = [withStroke(linewidth=2, foreground="white")]
        for station in sorted(range(instance.size), key=lambda stop: -abs(len(instance.neighbours[stop]) - 2)):
            name = shortened(printable(instance.stations[station].label), LONGEST_LABEL)
            width = _width(name) + 2
            if box := self.room.take(boxes_around(self.places, station, (4, 7), width, LABEL_SIZE + 1), 0.3):
                self.axes.text(box.x, box.y, name, color=INK, ha="center", va="center", path_effects=halo, **style)


def _width(name: str) -> float:
    font = FontProperties(family=name_style(LABEL_SIZE)["fontfamily"], size=LABEL_SIZE)
    return float(text_to_path.get_text_width_height_descent(name, font, ismath=False)[0])


def understood(instance: Instance) -> Figure:
    """Stations and links. For a feed, also what was inferred, and where the model's times are furthest off."""
    sheet, parts = _Map(instance), instance.tracks.connected_components()
    largest = set(max(parts, key=len))
    title = f"{printable(instance.name)}: {counted(instance.size, 'station')}, {counted(len(instance.links), 'link')}"
    links = [(link.a, link.b) for link in instance.links]
    sheet.draw_ways([ends for ends in links if ends[0] in largest], "Link", INK, 0.9)
    sheet.draw_ways([ends for ends in links if ends[0] not in largest], "Not connected to the rest", ORANGE, 1.8)
    merged = []
    if isinstance(instance, FeedInstance):
        fit, timetable = instance.fit, instance.timetable
        title += f"\n{fit.share:.1%} of the trips take within {TOLERANCE:.0%} of their timetabled time"
        sheet.draw_ways(list(timetable.own_tracks), "Track of its own", BLUE, 1.8, order=2)
        sheet.draw_ways([section.stops for section in fit.worst[:SECTIONS_SHOWN]], "Time furthest off", RED, 5, order=0)
        merged = [instance.index(merge.station.id) for merge in timetable.merges]
    guessed = [n for n, station in enumerate(instance.stations) if station.lat is None and station.x is None]
    guessed = guessed if has_coordinates(instance) else []
    sheet.draw_stations(sorted(set(range(instance.size)) - {*merged, *guessed}), "Station", "o", "white", 3.2)
    sheet.draw_stations(merged, "Merged stops", "s", GREEN, 4.2)
    sheet.draw_stations(guessed, "No coordinates", "D", ORANGE, 4.2)
    sheet.draw_labels()
    sheet.axes.set_title(title, y=1, pad=-26, **name_style(9))
    sheet.figure.legend(loc="lower center", ncols=4, frameon=False, fontsize=8)
    return sheet.figure


def save_understood(instance: Instance, path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"The name of a drawing must end in {', '.join(SUFFIXES)}, unlike {path.name!r}.")
    try:
        with replacing(path) as temporary:
            understood(instance).savefig(temporary, dpi=130)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
