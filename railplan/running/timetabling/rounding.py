"""Brings lines to intervals that fit the cycle."""

import math
from collections.abc import Collection, Mapping

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.headways import in_proportion
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Service, lengths_of
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem
from railplan.formats.findings import counted, some
from railplan.running.given_lines import seated
from railplan.timetable.model.intervals import regular_frequencies


def _no_interval(instance: Instance, service: Service, period: str) -> InputError:
    minutes, own = lengths_of(instance.parameters)[period], instance.parameters.timetable
    return InputError(
        f"The service {service.name!r} has no interval that is a multiple of {own.step_min:g} min and divides both the "
        f"cycle of {own.cycle_min:g} min and the period{period and f' {period!r}'} of {minutes:g} min. "
        "Change timetable.cycle_min, timetable.step_min, or the service's frequencies or headways."
    )


def trains_by_period(line: Line) -> Mapping[str, Mapping[str, int]]:
    return line.periods or {"": line.trains or {}}


def _rounded(instance: Instance, line: Line, upwards: Collection[str]) -> Line:
    """To the nearest interval by ratio, or in the periods `upwards` to the next shorter one."""
    service, periods = next(s for s in instance.parameters.services if s.name == instance.service_of(line).name), {}
    for name, trains in trains_by_period(line).items():
        count = sum(trains.values())
        if not (allowed := regular_frequencies(instance.parameters, lengths_of(instance.parameters)[name], service)):
            raise _no_interval(instance, service, name)
        allowed = [own for own in allowed if own >= count or name not in upwards] or allowed
        periods[name] = in_proportion(trains, min(allowed, key=lambda own: (abs(math.log(own / count)), -own)))
    return line.with_periods(periods) if line.periods else evolve(line, trains=periods[""])


def regular(assignment: Assignment, problem: LineProblem) -> Assignment:
    """The same object if its lines fit the cycle. A line is not rounded down if it would then lack seats."""
    instance, plan = problem.instance, assignment.plan
    nearest = Plan(_rounded(instance, line, ()) for line in plan.lines)
    if nearest == plan:
        return assignment
    first = seated(nearest, problem, None)
    periods = first.periods or {"": first}
    overfull = {(own.plan.lines[overload.line].id, name) for name, own in periods.items() for overload in own.overloads}
    roomy = Plan(_rounded(instance, line, [name for own, name in overfull if own == line.id]) for line in plan.lines)
    return first if roomy == nearest else seated(roomy, problem, None)


def rounding_notice(before: Assignment, after: Assignment, whose: str = "") -> str:
    lengths, changes = lengths_of(after.instance.parameters), []
    pairs = [pair for pair in zip(before.plan.lines, after.plan.lines, strict=True) if pair[0] != pair[1]]
    for old, new in pairs:
        for (name, trains), rounded in zip(trains_by_period(old).items(), trains_by_period(new).values(), strict=True):
            was, now = (lengths[name] / sum(own.values()) for own in (trains, rounded))
            changes += [f"{old.id}{name and f' in {name}'} from every {was:.4g} min to {now:g}"] if was != now else []
    period = f"period_min, which is {lengths['']:g}" if "" in lengths else "the length of its period"
    old_figures, new_figures = before.figures, after.figures
    return (
        f"{counted(len(pairs), 'line')}{whose} fitted no regular interval and had to be rounded: {some(changes, 8)}. "
        f"That changes the line plan's cost from {old_figures.cost:,.0f} to {new_figures.cost:,.0f}, "
        f"its trainsets from {old_figures.fleet} to {new_figures.fleet}, "
        f"and its mean travel time from {old_figures.mean_travel_time:.2f} to {new_figures.mean_travel_time:.2f} min. "
        f"An interval must divide timetable.cycle_min, which is {after.instance.parameters.timetable.cycle_min:g}, "
        f"and {period}."
    )


def with_regular_services(instance: Instance) -> Instance:
    """For a line search: each service allows only the numbers of trains that fit the cycle."""
    parameters, services = instance.parameters, []
    lengths = lengths_of(parameters)
    for service in parameters.services:
        counts = {name: regular_frequencies(parameters, minutes, service) for name, minutes in lengths.items()}
        if not any(counts.values()):
            raise _no_interval(instance, service, next(iter(lengths)))
        if parameters.periods:
            headways = {lengths[name] / count for name, own in counts.items() for count in own}
            services.append(evolve(service, headways=tuple(sorted(headways))))
        else:
            services.append(evolve(service, frequencies=tuple(counts[""])))
    return evolve(instance, parameters=evolve(parameters, services=tuple(services)))
