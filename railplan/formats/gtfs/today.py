"""Today's lines. A timetable lists each direction apart, and a line runs both ways."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from attrs import evolve

from railplan.core.model.instance import Instance
from railplan.core.model.periods import Span, period_at
from railplan.core.model.plan import Line, Plan, Stops, canonical
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.gtfs.fitting import fitted_to_the_day
from railplan.formats.gtfs.folding import folded, folding_notice
from railplan.formats.gtfs.routes import Route
from railplan.formats.gtfs.timing import Ride, cut_into_rides, rides_of, service_name
from railplan.formats.gtfs.trains import Train
from railplan.formats.options import ReadOptions

# What a train has in common with its return: a share of the links, and on another route also of the calls.
SAME_LINKS, SAME_CALLS = 0.7, 0.5
_NOTABLE_EXCESS = 0.03
WHOLE = ""  # in place of a period's name, where there are none


class Pattern(NamedTuple):
    """How a train runs in one direction."""

    stops: Stops
    passes: frozenset[int]
    service: str | None
    route: str = ""  # only in an exported plan, whose lines stay apart

    @property
    def calls(self) -> set[int]:
        return set(self.stops) - self.passes

    def reversed(self) -> "Pattern":
        return self._replace(stops=self.stops[::-1])

    def both_ways(self) -> "Pattern":
        return self._replace(stops=canonical(self.stops))


Routes = Mapping[Pattern, Counter[Route]]
"""For each two-way pattern, its runs by route."""


def as_line(stops: Stops, passes: frozenset[int], service: str | None, instance: Instance) -> Line:
    """Under the named service or else the first that allows these calls. If the user's allow none, without passes."""
    default = instance.parameters.services[0].name
    for kept in (passes, frozenset[int]()):
        for name in (service or default, *instance.services):
            line = Line(stops, service=None if name == default else name, passes=kept)
            if instance.line_fault(line) is None:
                return line
    return Line(stops)


def _returns(patterns: Sequence[Pattern], routes: Routes) -> Iterator[tuple[Pattern, Pattern]]:
    """Pairs in which one ends where the other starts, and that are much alike, the most alike first."""
    steps = {pattern: set(pairwise(pattern.stops)) for pattern in patterns}
    ending = defaultdict(list)
    for pattern in patterns:
        ending[pattern.stops[-1]].append(pattern)
    pairs = []
    for out in patterns:
        backwards = set(pairwise(out.stops[::-1]))
        for back in ending[out.stops[0]]:
            links = len(backwards & steps[back]) / max(len(backwards), len(steps[back]))
            calls = len(out.calls & back.calls) / len(out.calls | back.calls)
            same_route = {r.name for r in routes[out.both_ways()]} & {r.name for r in routes[back.both_ways()]}
            same_way = links >= SAME_LINKS or (links > 0 and out.stops[-1] == back.stops[0])
            if same_way and (same_route or calls >= SAME_CALLS):
                pairs.append((links + calls, out, back))
    for _, out, back in sorted(pairs, key=lambda pair: -pair[0]):
        yield out, back


def _each_way(runs: Counter[Pattern], routes: Routes) -> Counter[Pattern]:
    """The trains of each two-way line. A run and its return are one train, even if their calls differ."""
    trains, single = Counter[Pattern](), Counter[Pattern]()
    for pattern, number in runs.items():
        trains[pattern.both_ways()] = min(number, runs[pattern.reversed()])
        single[pattern] = number - trains[pattern.both_ways()]
    surplus: Counter[int] = Counter()  # for each station, the lines' calls less the timetable's
    for out, back in _returns(list(+single), routes):
        for _ in range(min(single[out], single[back])):
            taken, other = out, back
            if sum(surplus[stop] for stop in out.calls - back.calls) > sum(surplus[s] for s in back.calls - out.calls):
                taken, other = back, out
            surplus.update(taken.calls - other.calls)
            surplus.subtract(other.calls - taken.calls)
            trains[taken.both_ways()] += 1
            single.subtract((out, back))
    for pattern, number in single.items():
        trains[pattern.both_ways()] += number
    served = {stop for pattern in +trains for stop in pattern.calls}
    for pattern in runs:
        if not pattern.calls <= served:
            trains[pattern.both_ways()] += 1
            served |= pattern.calls
    return +trains


def _rides(train: Train, ring_cuts: dict[frozenset[int], set[int]]) -> list[Ride]:
    """All trains round a ring are cut at the same two stations, wherever they begin, and so make the same lines."""
    path, lap = train.path, len(set(train.path))
    if not 2 < lap < len(path) or path[lap:] != path[:-lap]:
        return rides_of(train)
    passes = frozenset(path[place] for place in train.passed)
    first, *_ = cut_into_rides(path[: lap + 1], frozenset(place for place in train.passed if place < lap))
    cuts = ring_cuts.setdefault(frozenset(path), {first.stops[0], first.stops[-1]})
    if passes & {*cuts, path[0], path[-1]}:
        return rides_of(train)
    if path[0] == path[-1]:
        start = next(place for place, stop in enumerate(path) if stop in cuts)
        path = path[start:] + path[1 : start + 1]
    ends = sorted({0, len(path) - 1, *(place for place, stop in enumerate(path) if stop in cuts)})
    return [Ride(path[start : end + 1], passes.intersection(path[start:end])) for start, end in pairwise(ends)]


def _runs_by_period(
    trains: Sequence[Train], instance: Instance, spans: Sequence[tuple[Span, str]], findings: Findings
) -> tuple[dict[str, Counter[Pattern]], Routes]:
    runs = {name: Counter[Pattern]() for name in instance.periods or [WHOLE]}
    routes: defaultdict[Pattern, Counter[Route]] = defaultdict(Counter)
    ring_cuts, cuts = dict[frozenset[int], set[int]](), set()
    for train in trains:
        route, period = train.trip.route, period_at(train.halfway, spans) if instance.periods else WHOLE
        rides = _rides(train, ring_cuts)
        cuts |= {ride.stops[0] for ride in rides[rides[0].stops[0] != rides[-1].stops[-1] :]}
        for ride in rides:
            pattern = Pattern(*ride, service_name(train), route.name if route.exported else "")
            runs[period or WHOLE][pattern] += 1
            routes[pattern.both_ways()][route] += 1
    if cuts:
        findings.notice(
            "A line comes to no station twice, so rings and reversals were cut into several lines, at "
            f"{some(quoted(instance.describe([stop])) for stop in sorted(cuts))}. Rides across a cut suffer: in the "
            "model, their passengers change there or go the long way round."
        )
    return runs, routes


def _numbered(plan: Plan) -> Plan:
    """Lines come with the name of their route. Its most frequent line keeps that, and the others get .2, .3, ..."""
    lines: dict[str, Line] = {}
    for line in sorted(plan.lines, key=lambda line: (line.id, -line.frequency, line.stops)):
        names = (f"{line.id}" if number == 1 else f"{line.id}.{number}" for number in count(1))
        name = next(name for name in names if name not in lines)
        lines[name] = evolve(line, id=name)
    return Plan(lines.values())


def todays_lines(
    trains: Sequence[Train],
    instance: Instance,
    spans: Sequence[tuple[Span, str]],
    options: ReadOptions,
    findings: Findings,
) -> Plan:
    """`spans` are the hours of the instance's periods, with their names."""
    runs, routes = _runs_by_period(trains, instance, spans, findings)
    by_period = {name: _each_way(own, routes) for name, own in runs.items()}
    each_way, lines = sum(by_period.values(), Counter()), []
    for pattern, number in each_way.items():
        line, route = (
            as_line(pattern.stops, pattern.passes, pattern.service, instance),
            routes[pattern].most_common(1)[0][0],
        )
        if line.passes != pattern.passes:
            findings.notice("No service allows the calls of some express trains, so these call everywhere.")
        kind = instance.service_of(line).types[0]
        periods = {period: {kind: by_period[period][pattern]} for period in instance.periods} or None
        name = route.title if options.folds else route.name
        lines.append(evolve(line, trains={kind: number}, id=name, periods=periods))
    kinds = " or ".join(sorted({repr(kind) for line in lines for kind in line.trains or ()}))
    fits_types = bool(instance.periods and instance.passengers) and len(instance.train_names) > 1
    types = (
        "in each period a line has the cheapest type that seats its passengers"
        if fits_types
        else f"all are of type {kinds}"
    )
    excess = 2 * each_way.total() / sum(own.total() for own in runs.values()) - 1
    more = (
        f" Runs without a return count as whole trains, which adds {excess:.0%}." if excess >= _NOTABLE_EXCESS else ""
    )
    findings.notice(
        f"Today's lines have {counted(each_way.total(), 'train')} each way, for the timetable's "
        f"{counted(len(trains), 'run')} in both directions.{more} GTFS has no seats, so {types}; "
        f"give {'them' if fits_types else 'it'} the real trains' seats and costs."
    )
    plan = _numbered(folded(Plan(lines), instance, options.fold_below) if options.folds else Plan(lines))
    if instance.parameters.uses_day_model:
        plan = fitted_to_the_day(plan, instance, findings, with_types=fits_types)
    instance.check_plan(plan)
    if options.folds:
        findings.notice(folding_notice(Plan(lines), plan, instance))
    return plan
