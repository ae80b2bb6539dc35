"""`Line-Concept.lin`: lines as sequences of edges, with frequencies."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import TrainType
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings, counted
from railplan.formats.lintim.files import CONCEPT, EDGES, STOPS, read_records, whole
from railplan.formats.lintim.settings import Settings
from railplan.formats.plans.lines import Lines

Edges = Mapping[int, tuple[str, str]]  # the stations of each edge


def vehicle(instance: Instance) -> TrainType:
    """LinTim has one size of vehicle, which stands for the smallest train type."""
    return min(instance.parameters.trains, key=lambda kind: kind.seats)


def _edges_beside(path: Path, instance: Instance, encoding: str | None, findings: Findings) -> Edges:
    """The edges of the data set that the file lies in; without one, the instance's links in their order."""
    folder = path.absolute().parent.parent
    if not (folder / EDGES.path).is_file():
        findings.notice(f"{path} lies in no LinTim data set, so its edges 1, 2, ... are the links in their order.")
        ids = [station.id for station in instance.stations]
        return {number: (ids[link.a], ids[link.b]) for number, link in enumerate(instance.links, 1)}
    settings, known = Settings(folder, encoding, Findings()), {station.id for station in instance.stations}
    short = {row.cells[0]: row.cells[1] for row in read_records(settings.file(STOPS), STOPS, encoding, findings)}
    if short.keys() <= known and set(short.values()) != known:
        short = {}  # the ids are the instance's own; otherwise an export has put those in the short names
    edges, file = {}, settings.file(EDGES)
    for row in read_records(file, EDGES, encoding, findings):
        with findings.collecting(f"{file}, row {row.number}"):
            left, right = (short.get(stop, stop) for stop in row.cells[1:3])
            edges[whole(row.cells[0], "edge-id")] = left, right
    return edges


def _stations(ends: list[tuple[str, str]]) -> list[str]:
    stations = list(ends[0] if len(ends) == 1 or ends[0][1] in ends[1] else ends[0][::-1])
    for order, (left, right) in enumerate(ends[1:], 2):
        if stations[-1] not in (left, right):
            raise InputError(f"edge number {order} of the line does not go on from the one before it.")
        stations.append(right if stations[-1] == left else left)
    return stations


def read_concept(
    path: Path, instance: Instance, findings: Findings, encoding: str | None, edges: Edges | None = None
) -> Plan:
    edges = _edges_beside(path, instance, encoding, findings) if edges is None else edges
    steps: defaultdict[str, dict[int, tuple[str, str]]] = defaultdict(dict)
    firsts: dict[str, tuple[int, str]] = {}  # each line's frequency and place
    for row in read_records(path, CONCEPT, encoding, findings):
        name, place = row.cells[0], f"{path}, row {row.number}"
        with findings.collecting(place):
            order, edge, frequency = map(whole, row.cells[1:4], ("edge-order", "edge-id", "frequency"))
            if edge not in edges:
                raise InputError(f"there is no edge {edge}.")
            if order in steps[name]:
                raise InputError(f"line {name} has the edge-order {order} twice.")
            steps[name][order] = edges[edge]
            if firsts.setdefault(name, (frequency, place))[0] != frequency:
                raise InputError(f"line {name} has the frequency {frequency} here, and {firsts[name][0]} above.")
    lines, kind = Lines(instance, findings), vehicle(instance).name
    for name, (frequency, place) in firsts.items():
        if frequency:
            with findings.collecting(place):
                lines.add(_stations([ends for _, ends in sorted(steps[name].items())]), {kind: frequency}, name, place)
    if idle := sum(not frequency for frequency, _ in firsts.values()):
        findings.notice(f"{path}: left out {counted(idle, 'line')} with frequency 0.")
    if len(instance.parameters.trains) > 1:
        findings.notice(f"{path}: frequencies were taken as trains of the smallest type, {kind!r}.")
    return lines.plan
