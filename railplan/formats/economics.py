"""Tells a user where an instance's economics come from, and when they plainly do not fit its network."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters, lengths_of, trains_at
from railplan.core.model.profiles import PAPER, PROFILES

_ADVICE = "Set it in parameters.toml or with --set."
_PROFILE_NOTICE, _SERVICE_NOTICE = "The economics of the profile", "In the parameters, the service"
# The minutes that a typical link may take on each kind of railway. They overlap, since only plain misfits are told.
_LINK_MINUTES = {"metro": (0, 8), "regional": (2.5, 40), "intercity": (8, np.inf), PAPER: (20, np.inf)}
_METRO_MINUTES, _REGIONAL_MINUTES = 4.5, 20  # the longest typical link for which each is suggested
_SHORTEST_DAY = 720  # minutes
_HIGH_SPEED = 160  # km/h


def _frequency_notices(parameters: Parameters) -> Iterator[str]:
    lengths = lengths_of(parameters)
    for service in parameters.services:
        label = f"{_SERVICE_NOTICE} {service.name!r}"
        unfit = {
            h: [name for name, length in lengths.items() if not trains_at(h, length)] for h in service.headways or ()
        }
        if never := [f"{headway:g}" for headway, names in unfit.items() if len(names) == len(lengths)]:
            periods = ", ".join(f"{length:g}" for length in lengths.values())
            listed = ", ".join(never)
            yield f"{label} has headways that divide no period ({periods} min), and are never used: {listed} min."
        if partly := [
            f"{h:g} min in {' or '.join(names)}" for h, names in unfit.items() if 0 < len(names) < len(lengths)
        ]:
            yield f"{label} cannot run every {'; '.join(partly)}, since that does not divide the period's length."
        if len(lengths) > 1 and not (service.headways or service.frequencies):
            yield f"{label} has no headways, so a line may run at any interval, and as seldom as once in a period."
        if service.frequencies and len(set(lengths.values())) > 1:
            yield f"{label} has frequencies, which count trains in long and short periods alike. Try headways."


def with_parameter_notices(instance: Instance) -> Instance:
    """The instance, with notices on a profile's illustrative values and on frequencies that do not suit its periods."""
    parameters = instance.parameters
    notices = [notice for notice in instance.notices if not notice.startswith((_PROFILE_NOTICE, _SERVICE_NOTICE))]
    notices += _frequency_notices(parameters)
    if parameters.profile != PAPER:
        own = [key for key in parameters.own_keys if key in PROFILES[parameters.profile]]
        rest = f"These keys are set, and win over it: {', '.join(own)}." if own else "Set your own where you know them."
        if "trains" not in own and parameters.period_min < _SHORTEST_DAY:
            rest += f" Its cost_per_set is for a whole day, and period_min is {parameters.period_min:g}."
        notices.append(f"{_PROFILE_NOTICE} {parameters.profile!r} are illustrative, and no operator's figures. {rest}")
    return instance if set(notices) == set(instance.notices) else evolve(instance, notices=tuple(notices))


def economic_warnings(instance: Instance) -> Iterator[str]:
    if not instance.passengers:
        yield "There is no demand, so this instance cannot be solved."
        return
    yield from list(_loss_warnings(instance)) or _profile_warnings(instance)
    yield from _time_warnings(instance)
    yield from _slip_warnings(instance)


def _typical_minutes(instance: Instance) -> float:
    return float(np.median(instance.link_ticks)) / TICKS_PER_MINUTE


def _is_default(instance: Instance, key: str) -> bool:
    return key not in instance.parameters.own_keys


def _profile_advice(instance: Instance) -> str:
    minutes = _typical_minutes(instance)
    name = "metro" if minutes <= _METRO_MINUTES else "regional" if minutes <= _REGIONAL_MINUTES else "intercity"
    own = "your own fares and [trains] in parameters.toml."
    return f"Set {own}" if name == instance.parameters.profile else f"Try --set profile={name}, or set {own}"


def _least_cost(instance: Instance) -> float:
    """A rough bound: even full trains pay for their kilometres, and some train reaches every station with demand."""
    trains, distance = instance.parameters.trains, np.where(instance.demand > 0, instance.shortest.distance, 0)
    full = instance.passenger_km / 2 * min(kind.cost_per_km / kind.seats for kind in trains)
    nearest = sum(instance.link_km[instance.tracks.incident(station)].min() for station in instance.in_demand)
    cover = max(nearest / 2, distance.max()) * min(kind.cost_per_km for kind in trains)
    running = max(full, cover) + min(kind.fixed_cost for kind in trains)
    return float(instance.parameters.ways * running + min(instance.parameters.set_costs.values()))


def _loss_warnings(instance: Instance) -> Iterator[str]:
    if (least := _least_cost(instance)) <= instance.ideal_income:
        return
    if instance.parameters.profile == PAPER and _is_default(instance, "time_value"):
        cause = "The default economics are those of Chinese high-speed rail, and do not fit"
    else:
        cause = "The economics may not fit"
    yield (
        f"{cause}: trains cost at least {least:,.0f} and fares bring {instance.ideal_income:,.0f}, "
        f"so every plan makes a loss. {_profile_advice(instance)}"
    )


def _time_warnings(instance: Instance) -> Iterator[str]:
    own, link = instance.parameters, _typical_minutes(instance)
    trip = instance.ideal_minutes / instance.passengers
    if _is_default(instance, "transfer_min"):
        misfit = f"The default transfer_min of {own.transfer_min:g} does not fit: it is longer than"
        if own.transfer_min > trip:
            yield f"{misfit} the mean trip of {trip:.1f} min. {_ADVICE}"
        elif own.profile == PAPER and link < _LINK_MINUTES[PAPER][0]:
            yield f"{misfit} the typical link's {link:.1f} min. {_ADVICE}"
    if _is_default(instance, "dwell_min") and own.dwell_min > link:
        yield (
            f"The default dwell_min of {own.dwell_min:g} does not fit: it is longer than the typical link's "
            f"{link:.1f} min. {_ADVICE}"
        )
    derived = any(given.length_km is None or given.time_min is None for given in instance.links)
    if derived and own.profile == PAPER and _is_default(instance, "speed_kmh") and link < 10:
        yield (
            f"The default speed_kmh of {own.speed_kmh:g} does not fit stations that are {link:.1f} min apart, "
            f"and lengths or times follow from it. {_ADVICE}"
        )


def _profile_warnings(instance: Instance) -> Iterator[str]:
    """Fares and trains left to a profile for another kind of railway. Beside fitting fares, they show as a loss."""
    own, link = instance.parameters, _typical_minutes(instance)
    speed = float(instance.link_km.sum() / instance.link_ticks.sum()) * TICKS_PER_MINUTE * 60
    shortest, longest = _LINK_MINUTES[own.profile]
    if shortest <= link <= longest and (own.profile != PAPER or speed >= _HIGH_SPEED):
        return
    if not all(_is_default(instance, key) for key in ("time_value", "fare_per_km", "fare_base")):
        return
    seats = " and ".join(f"{kind.seats:,}" for kind in own.trains)
    left = f"fares and trains (of {seats} seats)" if _is_default(instance, "trains") else "fares"
    meant = "Chinese high-speed rail" if own.profile == PAPER else f"the profile {own.profile!r}"
    yield (
        f"The default {left} are those of {meant}, and do not fit a network whose typical link takes "
        f"{link:.1f} min, at {speed:.0f} km/h overall. {_profile_advice(instance)}"
    )


def _slip_warnings(instance: Instance) -> Iterator[str]:
    """Values that are allowed, but seldom meant."""
    own = instance.parameters
    for kind in own.trains:
        if not (kind.fixed_cost or kind.cost_per_km or kind.cost_per_hour or own.set_costs[kind.name]):
            yield f"Trains of the type {kind.name!r} cost nothing. A [trains] table replaces the default costs too."
        elif kind.couples and not kind.cost(1, 1) and any(other.cost(1, 1) for other in own.trains):
            yield f"Runs of the type {kind.name!r} cost nothing. A coupled train needs its own costs for km and hours."
    if own.wait_share > 1:
        yield f"wait_share is {own.wait_share:g}, so passengers wait longer than the headway. Half of it is 0.5."
    terminals = {index for index, station in enumerate(instance.stations) if station.terminal}
    if len(terminals) < 2:
        yield (
            f"Both ends of a line must be terminals, and there {'is only one' if terminals else 'are none'}. "
            "Mark more stations as terminal, or solve with --set constraints.terminals=any."
        )
        return
    for name, rules in instance.services.items():
        if len(terminals & rules.may_call) < 2:
            yield f"No line can have the service {name!r}: it may call at fewer than two terminals. Check its may_call."
