"""Checks lines as they are read."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import isfinite

from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.core.model.headways import by_period
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Pattern, Plan, total_of
from railplan.formats.directory import Directory, folded
from railplan.formats.findings import Findings, quoted


def _whole(trains: Mapping[str, int]) -> dict[str, int]:
    return {name: int(count) for name, count in trains.items()}


class Lines:
    """A plan while it is being read. A line at fault becomes a problem, and is left out."""

    def __init__(self, instance: Instance, findings: Findings) -> None:
        self.instance, self.findings, self.directory = instance, findings, Directory(instance.stations)
        self._lines: list[Line] = []
        self._ids: set[str] = set()
        self._paths: set[Pattern] = set()

    def add(
        self,
        stations: Sequence[str],
        trains: Mapping[str, int] | None,
        name: str | None,
        place: str,
        service: str | None = None,
        passes: Sequence[str] = (),
        *,
        exact: bool = False,
        periods: Mapping[str, Mapping[str, int]] | None = None,
    ) -> None:
        """The line also passes the stations where its service may not call, unless its `passes` are `exact`."""
        stops = []
        for station in stations:
            with self.findings.collecting(place):
                stops.append(self.directory.index(station))
        if len(stops) < len(stations):
            return
        if fault := self.instance.path_fault(stops):
            self.findings.problem(f"{place}: this is no line, since {fault}.{self._advice(stops)}")
        elif name in self._ids:
            self.findings.problem(f"{place}: an earlier line has the id {quoted(name)} too.")
        else:
            with self.findings.collecting(place):
                line = Line(stops, trains, name, service and self.service(service), map(self.directory.index, passes))
                barred = frozenset() if exact else self.instance.service_of(line).passes_on(line.stops)
                self._keep(evolve(line, passes=line.passes | barred, periods=periods), place)

    def service(self, text: str) -> str:
        """The name of a service, given in any letter case."""
        names = list(self.instance.services)
        found = [text] if text in names else [name for name in names if folded(name) == folded(text)]
        if len(found) != 1:
            hint = suggest(text, names) or f" The parameters have {', '.join(names)}."
            raise InputError(f"there is no service {quoted(text)}.{hint}")
        return found[0]

    def _keep(self, line: Line, place: str) -> None:
        parameters = self.instance.parameters
        if line.periods and not parameters.periods:
            self.findings.notice(f"{place}: the instance has no periods, so the line runs its day's total.", "periods")
            line = evolve(line, trains=line.trains or total_of(line.periods.values()), periods=None)
        self.instance.check_plan(Plan([evolve(line, id=line.id or str(len(self._lines) + 1))]))
        if (parameters.periods or parameters.undivided_min) and line.trains and not line.periods:
            minutes = (parameters.periods and parameters.undivided_min) or parameters.period_min
            headway = minutes / line.frequency
            text = f"the line's {line.frequency} trains count for {minutes:g} min, so it runs every {headway:.4g} min"
            ending = " in every period, or as near as its service allows" if parameters.periods else ""
            self.findings.notice(f"{place}: {text}{ending}.", "periods")
        if self.instance.pattern_of(line) in self._paths:
            self.findings.notice(
                f"{place}: an earlier line has the same stations and calls. Each line runs both ways.", "twin"
            )
        self._paths.add(self.instance.pattern_of(line))
        self._ids.update([] if line.id is None else [line.id])
        periods = line.periods and {name: _whole(line.trains_in(name)) for name in parameters.period_lengths}
        self._lines.append(evolve(line, trains=line.trains and _whole(line.trains), periods=periods))

    def _advice(self, stops: list[int]) -> str:
        instance = self.instance
        for a, b in pairwise(stops) if len(set(stops)) == len(stops) else ():
            if (a, b) not in instance.link_between and isfinite(instance.shortest.distance[a, b]):
                return (
                    f" A line lists every station on its way, as in {instance.describe(instance.shortest.path(a, b))}."
                )
        return ""

    @property
    def plan(self) -> Plan:
        return by_period(Plan(self._lines), self.instance.parameters)
