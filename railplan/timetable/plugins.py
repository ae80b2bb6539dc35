"""The built-in plugins for timetables. The registry loads them when one of them is first asked for."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.timetable.search.moves import ShiftLine, ShiftPart, ShiftPartners, ShiftRun
from railplan.timetable.search.scorer import HeatBath
from railplan.timetable.search.start import RandomTimes
from railplan.timetable.wishes import Connections, Departures


@hookimpl
def railplan_moves() -> Classes:
    return {"shift-run": ShiftRun, "shift-line": ShiftLine, "shift-partners": ShiftPartners, "shift-part": ShiftPart}


@hookimpl
def railplan_scorers() -> Classes:
    return {"heat-bath": HeatBath}


@hookimpl
def railplan_starts() -> Classes:
    return {"random-times": RandomTimes}


@hookimpl
def railplan_constraints() -> Classes:
    return {"departures": Departures, "connections": Connections}
