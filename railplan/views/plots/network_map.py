"""The map of a plan."""

import math
from typing import Any, Literal, get_args

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats
from railplan.formats.findings import printable
from railplan.views.analyses.sources import ResultSource, as_result
from railplan.views.analyses.usage import track_use
from railplan.views.drawing import draw
from railplan.views.drawing.colours import FLOW_COLOUR, LOAD_CLASSES, TRACK_COLOUR, load_class
from railplan.views.drawing.platforms import Platforms
from railplan.views.plots.labels import Box, Room, boxes_around
from railplan.views.plots.style import INK, PAGE_WIDTH, NotebookFigure, name_style
from railplan.views.wording import amount, per_period

Show = Literal["lines", "flow", "load"]

# All in points.
MARGIN = np.array([48.0, 26.0])
LEGEND_HEIGHT = 26
WIDEST_GAP, WIDEST_GAP_WITH_DOTS, LEAST_GAP_FOR_DOTS = 2.6, 4.5, 1.8
LABEL_SIZE, BADGE_SIZE = 7.0, 5.0

PLATFORM_COLOUR = "#dde1e7"


def network(
    result: ResultSource, show: Show = "lines", *, size: float = PAGE_WIDTH, even: bool = False, labels: bool = True
) -> Figure:
    """The lines side by side, the passenger flow or the load factor, in a figure of at most `size` inches each way.

    `even` enlarges the dense parts of the network, as a metro map does.
    """
    if show not in get_args(Show):
        raise InputError(f"show must be one of {', '.join(get_args(Show))}, not {show!r}.")
    if not 2 <= size <= 60:
        raise InputError(f"size must be from 2 to 60 inches, not {size!r}.")
    assignment = as_result(result).assignment
    shows_passes = show == "lines" and any(line.passes for line in assignment.plan.lines)
    sheet = _Sheet(assignment, size * 72, even=even, legend=show != "lines" or shows_passes)
    {"lines": sheet.draw_lines, "flow": sheet.draw_flow, "load": sheet.draw_load}[show]()
    if shows_passes:
        sheet.draw_calls()
    else:
        sheet.draw_stations()
    if labels:
        sheet.draw_labels()
    if labels and show == "lines" and not sheet.crowded and len(assignment.plan.lines) <= sheet.most_labels / 2:
        sheet.draw_badges()
    return sheet.figure


class _Sheet:
    """A figure whose data are points on paper, so that widths, offsets and labels share one unit."""

    def __init__(self, assignment: Assignment, size: float, *, even: bool, legend: bool) -> None:
        self.assignment, self.drawing, self.use = assignment, draw(assignment), track_use(assignment)
        self.shape = (even and self.drawing.even_shape) or self.drawing.shape
        extent, foot = self.shape.points.max(axis=0), np.array([0, LEGEND_HEIGHT * legend])
        scale = float(((size - 2 * MARGIN - foot) / np.maximum(extent, 1e-9)).min())
        paper = np.maximum(extent * scale + 2 * MARGIN + foot, (min(size, 330) * legend, 0))
        self.places = (self.shape.points - extent / 2) * scale + (paper + foot) / 2
        self.gap = float(
            np.clip(self.shape.gap * scale, 0.35, WIDEST_GAP_WITH_DOTS if self.shape.platforms else WIDEST_GAP)
        )
        self.most_labels = int(size**2 / 2200)
        self.crowded = len(self.places) > self.most_labels
        self.radius = float(np.clip(1.5 * self.gap, 1.1 if self.crowded else 1.8, 3))
        self.radii: Floats = np.full(len(self.places), self.radius)  # which labels keep clear of
        self.room = Room(*paper)
        self.figure = NotebookFigure(tuple(paper / 72))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, paper[0]), ylim=(0, paper[1]), aspect="equal")
        self.axes.set_axis_off()
        self.tracks = self.places[[(link.a, link.b) for link in assignment.instance.links]]
        self._stroke(self.tracks[self.use.trains == 0], colors=TRACK_COLOUR, linewidths=0.7, linestyles="dashed")

    def _stroke(self, paths: Any, **look: Any) -> None:
        self.axes.add_collection(LineCollection(paths, joinstyle="round", **look), autolim=False)

    def _occupy_tracks(self, widths: Floats) -> None:
        for (start, end), width in zip(self.tracks, widths, strict=True):
            self.room.mark(start, end, max(width, 1))

    def _curves(self, line: int) -> Floats:
        stops = list(self.assignment.plan.lines[line].stops)
        curves: Floats = self.places[stops, None] + self.shape.strands[line] * self.gap
        return curves

    def draw_lines(self) -> None:
        for line, colour in enumerate(self.drawing.colours):
            curves = self._curves(line)
            codes = [Path.LINETO, Path.CURVE4, Path.CURVE4, Path.CURVE4] * len(curves)
            path = Path(curves.reshape(-1, 2), [Path.MOVETO, *codes[1:]])
            self.axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, lw=0.8 * self.gap, capstyle="round"))
        self._occupy_tracks(np.array(self.drawing.bundle_sizes) * self.gap)

    def _draw_links(self, widths: Floats, colours: list[str]) -> None:
        used = self.use.trains > 0
        self._stroke(self.tracks[used], colors=np.array(colours)[used], linewidths=widths[used], capstyle="round")
        self._occupy_tracks(widths)

    def _legend(self, title: str, entries: list[tuple[str, str, float]]) -> None:
        keys = [
            Line2D([], [], label=text, color=colour, lw=width, solid_capstyle="butt") for text, colour, width in entries
        ]
        self._show_keys(keys, title)

    def _show_keys(self, keys: list[Line2D], title: str | None = None) -> None:
        self.figure.legend(
            handles=keys,
            title=title,
            loc="lower center",
            ncols=len(keys),
            frameon=False,
            fontsize=7,
            title_fontsize=7,
            columnspacing=1,
            handlelength=1.5,
            handletextpad=0.4,
        )

    def draw_flow(self) -> None:
        most = float(self.use.flow.max()) or 1.0
        per_passenger = float(np.clip(5 * self.gap, 5 if self.crowded else 8, 12)) / most
        self._draw_links(np.maximum(self.use.flow * per_passenger, 0.4), [FLOW_COLOUR] * len(self.tracks))
        top = float(f"{most:.1g}")
        samples = [(amount(flow), FLOW_COLOUR, flow * per_passenger) for flow in (top / 10, top / 2, top)]
        self._legend(f"Passengers {per_period(self.assignment.instance.parameters)}, both directions", samples)

    def draw_load(self) -> None:
        classes = [load_class(load_factor) for load_factor in self.use.load_factor]
        widths = np.full(len(classes), np.clip(2 * self.gap, 1.8, 4.5))
        self._draw_links(widths, [LOAD_CLASSES[index].colour for index in classes])
        shown = LOAD_CLASSES if len(LOAD_CLASSES) - 1 in classes else LOAD_CLASSES[:-1]
        self._legend("Passengers over seats", [(kind.name, kind.colour, 4.5) for kind in shown])

    def draw_calls(self) -> None:
        """A dot on each line that calls or, where lines lie too close for that, grey for a station that is passed."""
        lines, platforms = self.assignment.plan.lines, self.shape.platforms
        dot: dict[str, Any] = {"marker": "o", "markersize": 4, "markerfacecolor": "white", "markeredgecolor": INK}
        if platforms is None or self.gap < LEAST_GAP_FOR_DOTS:
            passed = {station for line in lines for station in line.passes}
            self.draw_stations([TRACK_COLOUR if station in passed else "white" for station in range(len(self.places))])
            grey: dict[str, Any] = dot | {"markerfacecolor": TRACK_COLOUR}
            self._show_keys(
                [Line2D([], [], lw=0, label="all lines call", **dot), Line2D([], [], lw=0, label="some pass", **grey)]
            )
            return
        self._draw_platforms(platforms)
        dots = [
            self.places[stop] + offset * self.gap
            for line, offsets in zip(lines, platforms.dots, strict=True)
            for stop, offset in zip(line.stops, offsets, strict=True)
            if stop not in line.passes
        ]
        x, y = np.array(dots).T
        self.axes.scatter(x, y, s=(0.85 * self.gap) ** 2, c="white", edgecolors=INK, linewidths=0.5, zorder=2.5)
        strand: dict[str, Any] = {"color": FLOW_COLOUR, "lw": 3}
        self._show_keys([Line2D([], [], label="calls", **strand, **dot), Line2D([], [], label="passes", **strand)])

    def _draw_platforms(self, platforms: Platforms) -> None:
        strokes = self.places[:, None] + platforms.ends * self.gap
        strokes[:, 1, 0] += 0.01  # a stroke without length would not be drawn
        widths = platforms.widths * self.gap
        for colour, extra in ((TRACK_COLOUR, 0.8), (PLATFORM_COLOUR, 0)):
            self._stroke(strokes, colors=colour, linewidths=widths + extra, capstyle="round", zorder=0.5)
        for (start, end), width in zip(strokes, widths, strict=True):
            self.room.mark(start, end, width, solid=True)
        self.radii = widths / 2

    def draw_stations(self, colours: str | list[str] = "white") -> None:
        look: dict[str, Any] = {"c": colours, "edgecolors": INK, "linewidths": self.radius / 3, "zorder": 2.5}
        self.axes.scatter(self.places[:, 0], self.places[:, 1], s=(2 * self.radius) ** 2, **look)
        for place in self.places:
            self.room.mark(place, place, 2 * self.radius, solid=True)

    def draw_labels(self) -> None:
        margins = (2, 4) if self.crowded else (2, 5, 9, 13, 17, 22)
        for station in self.drawing.label_order[: self.most_labels]:
            distances = [float(self.radii[station]) + margin for margin in margins]
            forms = {
                box._replace(extra=box.extra + 0.06 * (len(rows) - 1)): "\n".join(rows)
                for rows in self.drawing.labels[station]
                for box in boxes_around(
                    self.places, station, distances, _width(rows, LABEL_SIZE) + 2, LABEL_SIZE * len(rows)
                )
            }
            if box := self.room.take(forms, 0.1 if self.crowded else 2):
                self._write(forms[box], box, LABEL_SIZE, path_effects=[withStroke(linewidth=2.2, foreground="white")])
            if box and box.leader:
                half, centre = np.array([box.width, box.height]) / 2, np.array([box.x, box.y])
                edge = self.places[station].clip(centre - half, centre + half)
                self._stroke([[self.places[station], edge]], colors=INK, linewidths=0.4)

    def draw_badges(self) -> None:
        """Each line's id, once, on a long link that it shares with few others. Short lines choose first."""
        for index, line in sorted(enumerate(self.assignment.plan.lines), key=lambda entry: len(entry[1].stops)):
            name, curves = printable(line.id or ""), self._curves(index)
            width = _width([name], BADGE_SIZE) + 3.5
            boxes = [
                Box(x, y, width, BADGE_SIZE + 3, 0.1 * abs(share - 0.5) + 5 / (math.dist(start, end) + 5))
                for start, end in zip(curves[:-1, 3], curves[1:, 0], strict=True)
                for share in (0.5, 0.3, 0.7, 0.1, 0.9)
                for x, y in [start + (end - start) * share]
            ]
            if box := self.room.take(boxes, 2):
                plate = {"boxstyle": "round,pad=0.18", "fc": "white", "ec": self.drawing.colours[index], "lw": 0.8}
                self._write(name, box, BADGE_SIZE, bbox=plate)

    def _write(self, text: str, box: Box, size: float, **look: Any) -> None:
        self.axes.text(
            box.x, box.y, text, color=INK, ha="center", va="center", linespacing=1, **name_style(size), **look
        )


def _width(rows: list[str], size: float) -> float:
    font = FontProperties(family=name_style(size)["fontfamily"], size=size)
    return max(text_to_path.get_text_width_height_descent(row, font, ismath=False)[0] for row in rows)
