"""`Line-Concept.lin`: lines as sequences of edges, with frequencies."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import TrainType
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.lintim.files import CONCEPT, EDGES, STOPS, read_records, whole
from railplan.formats.lintim.settings import Settings
from railplan.formats.plans.lines import Lines


class Network(NamedTuple):
    """The stations of each edge, and whether an edge leads only from its first to its second."""

    edges: Mapping[int, tuple[str, str]]
    directed: bool = False


class _Run(NamedTuple):
    """A line as the file lists it."""

    name: str
    stations: tuple[str, ...]
    frequency: int
    place: str


def vehicle(instance: Instance) -> TrainType:
    """LinTim has one size of vehicle, which stands for the smallest train type."""
    return min(instance.parameters.trains, key=lambda kind: kind.seats)


def _network_beside(path: Path, instance: Instance, encoding: str | None, findings: Findings) -> Network:
    """The edges of the data set that the file lies in; without one, the instance's links in their order."""
    folder = path.absolute().parent.parent
    if not (folder / EDGES.path).is_file():
        findings.notice(f"{path} lies in no LinTim data set, so its edges 1, 2, ... are the links in their order.")
        ids = [station.id for station in instance.stations]
        return Network({number: (ids[link.a], ids[link.b]) for number, link in enumerate(instance.links, 1)})
    settings, known = Settings(folder, encoding, Findings()), {station.id for station in instance.stations}
    stops = read_records(settings.file(STOPS), STOPS, encoding, findings) if settings.file(STOPS).exists() else ()
    short = {row.cells[0]: row.cells[1] for row in stops}
    if short.keys() <= known:
        short = {}  # the ids are the instance's own; otherwise an export has put those in the short names
    edges, file = {}, settings.file(EDGES)
    for row in read_records(file, EDGES, encoding, findings):
        with findings.collecting(f"{file}, row {row.number}"):
            left, right = (short.get(stop, stop) for stop in row.cells[1:3])
            edges[whole(row.cells[0], "edge-id")] = left, right
    return Network(edges, settings.directed)


def _stations(ends: list[tuple[str, str]]) -> tuple[str, ...]:
    stations = list(ends[0] if len(ends) == 1 or ends[0][1] in ends[1] else ends[0][::-1])
    for order, (left, right) in enumerate(ends[1:], 2):
        if stations[-1] not in (left, right):
            raise InputError(f"edge number {order} of the line does not go on from the one before it.")
        stations.append(right if stations[-1] == left else left)
    return tuple(stations)


def _paired(runs: list[_Run], label: object, findings: Findings) -> list[_Run]:
    """In a directed concept a line and its reverse are listed apart, or as one round trip. Here they are one line."""
    trains: Counter[tuple[str, ...]] = Counter()  # on each path, in its direction
    firsts: dict[tuple[str, ...], _Run] = {}
    for run in runs:
        there_and_back = run.stations == run.stations[::-1]
        path = run.stations[: len(run.stations) // 2 + 1] if there_and_back else run.stations
        trains[path] += run.frequency
        if there_and_back:
            trains[path[::-1]] += run.frequency
        if path[::-1] not in firsts:
            firsts.setdefault(path, run)
    findings.notice(f"{label} is directed: the two directions of a path became one line, which runs both ways.")
    if uneven := [quoted(run.name) for path, run in firsts.items() if trains[path] != trains[path[::-1]]]:
        findings.notice(
            f"{label}: these lines now run both ways as often as in their busier direction: {some(uneven)}."
        )
    return [
        run._replace(stations=path, frequency=max(trains[path], trains[path[::-1]])) for path, run in firsts.items()
    ]


def read_concept(
    path: Path, instance: Instance, findings: Findings, encoding: str | None, network: Network | None = None
) -> Plan:
    edges, directed = network or _network_beside(path, instance, encoding, findings)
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
    runs = []
    for name, (frequency, place) in firsts.items():
        if frequency:
            with findings.collecting(place):
                runs.append(_Run(name, _stations([ends for _, ends in sorted(steps[name].items())]), frequency, place))
    lines, kind = Lines(instance, findings), vehicle(instance).name
    for run in _paired(runs, path, findings) if directed else runs:
        lines.add(run.stations, {kind: run.frequency}, run.name, run.place)
    if idle := sum(not frequency for frequency, _ in firsts.values()):
        findings.notice(f"{path}: left out {counted(idle, 'line')} with frequency 0.")
    if len(instance.parameters.trains) > 1:
        findings.notice(f"{path}: frequencies were taken as trains of the smallest type, {kind!r}.")
    return lines.plan
