"""What `railplan check` tells of an instance."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops
from railplan.formats.economics import economic_warnings
from railplan.formats.findings import Code, InputProblems, counted, quoted, some
from railplan.formats.gtfs.folding import FOLDED, folded
from railplan.formats.gtfs.geometry import straight_km
from railplan.formats.gtfs.merging import Merge
from railplan.formats.gtfs.timetable import TOLERANCE, FeedInstance, Section
from railplan.formats.loading import Location, load
from railplan.formats.plans.baseline import LEFT_OUT
from railplan.rules.calls import served_without_demand

_SPEEDS = (5, 500)  # km/h; beyond them a unit is wrong
_GOOD_SHARE = 0.9  # of a feed's trips that keep their time
_SECTIONS_TOLD = 5
_NEAR_KM = 1
_MANY_LINES, _WORTH_FOLDING = 15, 2 / 3  # --fold is suggested from so many lines, if it leaves at most this share


@frozen
class Checkup:
    """After problems, `instance` is what is left without the faulty rows, or None."""

    problems: tuple[str, ...]
    instance: Instance | None
    assumptions: tuple[str, ...]
    codes: tuple[Code, ...] = ()  # guesses for labels of the demand that match no station

    @property
    def warnings(self) -> tuple[str, ...]:
        if (instance := self.instance) is None:
            return ()
        kinds = _baseline_warnings, _part_warnings, _timetable_warnings, _folding_warnings, _unit_warnings
        of_demand = () if self.problems else _demand_warnings(instance)  # faulty rows leave stations without any
        return *of_demand, *(warning for kind in (*kinds, economic_warnings) for warning in kind(instance))

    def summary(self) -> dict[str, Any]:
        """As `--json` prints it."""
        found: dict[str, Any] = {"valid": not self.problems, "problems": self.problems, "warnings": self.warnings}
        if instance := self.instance:
            found |= {
                "name": instance.name,
                "stations": instance.size,
                "terminals": sum(station.terminal for station in instance.stations),
                "links": len(instance.links),
                "parts": len(instance.tracks.connected_components()),
                "track_km": float(instance.link_km.sum()),
                "pairs": int(np.count_nonzero(instance.demand)),
                "passengers": instance.passengers,
                "symmetric": instance.symmetric,
                "ideal_income": instance.ideal_income,
                "baseline_lines": len(instance.baseline.lines) if instance.baseline else 0,
                "parameters": instance.parameters.to_table(),
            }
        if instance and instance.periods:
            found["passengers_by_period"] = {name: period.passengers for name, period in instance.periods.items()}
        if isinstance(instance, FeedInstance):
            found["timetable"] = _timetable_summary(instance)
        return found | {"assumptions": self.assumptions}


def check(source: Instance | Location, **options: Any) -> Checkup:
    """`options` are those of `load`."""
    try:
        instance = load(source, **options)
    except InputProblems as error:
        return Checkup(error.problems, error.understood, error.notices, error.codes)
    except InputError as error:
        return Checkup((str(error),), None, ())
    return Checkup((), instance, instance.notices)


def _timetable_summary(instance: FeedInstance) -> dict[str, Any]:
    def ids(stops: Stops) -> list[str]:
        return [instance.stations[stop].id for stop in stops]

    fit, timetable = instance.fit, instance.timetable
    return {
        "trips": fit.trips,
        "share_within_10_percent": fit.share,
        "median_error": fit.median_error,
        "worst_sections": [
            {"stations": ids(stops), "runs": runs, "timetable_min": timetabled, "model_min": model}
            | ({} if back is None else {"back_min": back})
            for stops, runs, timetabled, model, back in fit.worst
        ],
        "own_tracks": [{"link": ids(ends), "beside": ids(way)} for ends, way in timetable.own_tracks.items()],
        "merged": {merge.station.id: [stop.id for stop in merge.stops] for merge in timetable.merges},
    }


def _section(section: Section, instance: Instance, via: str = "past") -> str:
    stops = section.stops
    past = f", {via} {counted(len(stops) - 2, 'station')}" if len(stops) > 2 else ""
    back = "" if section.back_min is None else f", but {section.back_min:.1f} back, as the directions differ"
    return (
        f"{instance.describe((stops[0], stops[-1]))}{past}: {section.model_min:.1f} min in the model and "
        f"{section.timetable_min:.1f} in the timetable{back}, for {counted(section.runs, 'run')}"
    )


def _merge(merge: Merge) -> str:
    label = merge.station.label
    stops = (stop.id if stop.label in (label, stop.id) else f"{stop.id} ({stop.label})" for stop in merge.stops)
    return f"{label}: {', '.join(stops)}"


def timetable_sections(instance: Instance | None) -> dict[str, list[str]]:
    """What `check` prints of a feed beyond any other instance, by heading."""
    if not isinstance(instance, FeedInstance):
        return {}
    fit, timetable = instance.fit, instance.timetable
    worst = [_section(section, instance) for section in fit.worst[:_SECTIONS_TOLD]]
    if more := len(fit.worst) - len(worst):
        worst.append(f"and {more:,} more, which --json lists")
    return {
        "Against the timetable:": [
            f"{fit.within:,} of {counted(fit.trips, 'trip')} ({fit.share:.1%}) take within {TOLERANCE:.0%} or a minute "
            f"of their timetabled time in the model. The median error is {fit.median_error:.1%}."
        ],
        "Sections that are furthest off:": worst,
        "Tracks of their own:": [
            f"{instance.describe(ends)}, beside {some((instance.stations[stop].label for stop in way[1:-1]), 3)}"
            for ends, way in timetable.own_tracks.items()
        ],
        "Merged stops:": [_merge(merge) for merge in timetable.merges],
    }


def _timetable_warnings(instance: Instance) -> Iterator[str]:
    if isinstance(instance, FeedInstance) and (fit := instance.fit).share < _GOOD_SHARE:
        worst = f" The worst section is {_section(fit.worst[0], instance)}." if fit.worst else ""
        worst += f" The worst trips are {_section(fit.worst_trips[0], instance, 'via')}." if fit.worst_trips else ""
        yield (
            f"Only {fit.share:.0%} of the trips take within {TOLERANCE:.0%} of their timetabled time in the model."
            f"{worst} Look at the network with --draw FILE."
        )


def _folding_warnings(instance: Instance) -> Iterator[str]:
    if not isinstance(instance, FeedInstance) or not (today := instance.baseline):
        return
    if not any(notice.startswith(FOLDED) for notice in instance.notices):
        before, after = len(today.lines), len(folded(today, instance, None).lines)
        if before >= _MANY_LINES and after <= _WORTH_FOLDING * before:
            yield (
                f"Today's plan has {before:,} lines, one for each stop pattern. --fold would give the rare ones' "
                f"trains to the main ones, which leaves {after:,}."
            )


def _demand_warnings(instance: Instance) -> Iterator[str]:
    if instance.passengers and (stations := served_without_demand(instance)):
        yield (
            f"Trains call today at {counted(len(stations), 'station')} without any demand: "
            f"{some((quoted(instance.describe([station])) for station in stations), 20)}. Is the demand older than the "
            "lines? A search counts their trains as a pure cost, and leaves each only a token service. "
            "constraints.min_calls_per_hour asks for more, and constraints.may_close lets them close."
        )


def _baseline_warnings(instance: Instance) -> Iterator[str]:
    if any(notice.startswith(LEFT_OUT) for notice in instance.notices):
        yield f"{LEFT_OUT} So a report has nothing to compare with. The cause is among what was assumed."


def _part_warnings(instance: Instance) -> Iterator[str]:
    def told(part: list[int]) -> str:
        return f"{counted(len(part), 'station')} ({some((quoted(instance.stations[s].label) for s in part), 3)})"

    parts = sorted((part for part in instance.tracks.connected_components() if len(part) > 1), key=len, reverse=True)
    if len(parts) > 1:
        listed = some(map(told, parts), 10)
        yield f"The network is in {len(parts):,} parts that no track connects: {listed}.{_near(parts, instance)}"


def _near(parts: list[list[int]], instance: Instance) -> str:
    """Words on the stations of different parts that may be one interchange."""
    if not isinstance(instance, FeedInstance):
        return ""
    stations, part_of = instance.stations, {station: n for n, part in enumerate(parts) for station in part}
    ends = ((stations[a], stations[b]) for a, b in combinations(sorted(part_of), 2) if part_of[a] != part_of[b])
    near = sorted((km, a.id, b.id, a.label, b.label) for a, b in ends if 0 < (km := straight_km(a, b)) < _NEAR_KM)
    pairs = (f'{quoted(a)} and {quoted(b)}, {1000 * km:.0f} m apart (--merge "{x}={y}")' for km, x, y, a, b in near)
    return f" These lie close together, and may be one station: {some(pairs, 10)}." if near else ""


def _unit_warnings(instance: Instance) -> Iterator[str]:
    speeds = instance.link_km / instance.link_ticks * TICKS_PER_MINUTE * 60
    if len(odd := np.flatnonzero((speeds < _SPEEDS[0]) | (speeds > _SPEEDS[1]))):
        link = instance.links[odd[0]]
        yield (
            f"Trains would run at {speeds[odd[0]]:,.0f} km/h on {instance.describe((link.a, link.b))}, and at an "
            f"unlikely speed on {len(odd)} of {len(speeds)} links. Are the units kilometres and minutes?"
        )
