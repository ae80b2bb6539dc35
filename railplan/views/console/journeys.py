"""The routes between two stations, and the pairs and stations that deserve a look."""

from rich.console import Console, Group, RenderableType

from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.routes import Route
from railplan.formats.findings import counted
from railplan.views.analyses.journeys import Journey, busiest_transfer_stations, leg_calls, leg_times, worst_pairs
from railplan.views.analyses.names import path_name, station_names
from railplan.views.console.output import ACCENT, plain, show, table
from railplan.views.wording import headway, hours, minutes, people, per_period, percent

MOST_ROUTES = 12


def print_journey(journey: Journey, console: Console) -> None:
    names = station_names(journey.assignment.instance)
    title = plain(f"{names[journey.origin]} to {names[journey.destination]}", ACCENT)
    if journey.period is not None:
        times = ", ".join(f"{name} {minutes(time)}" for name, time in journey.minutes_by_period.items())
        title.append(plain(f", {journey.period}")).append("\n")
        title.append(plain(f"Minutes in each period: {times}. --period shows another.", "not bold dim default"))
    time, ideal = journey.minutes, journey.ideal_minutes
    if not journey.routes:
        show(console, Group(title, plain("The plan has no route between them within the limit on transfers.")))
        return
    verdict = "the ideal time"
    if time != ideal:
        side = "beyond" if time > ideal else "under"
        distance = f"{minutes(abs(time - ideal))} min ({percent(abs(time / ideal - 1))})"
        verdict = f"{distance} {side} the ideal of {minutes(ideal)} min"
    demand = f"{people(journey.passengers)} passengers {per_period(journey.assignment.instance.parameters)}"
    blocks = [_route(journey.assignment, route) for route in journey.routes[:MOST_ROUTES]]
    if more := len(journey.routes[MOST_ROUTES:]):
        blocks.append(plain(f"and {more:,} more, equally quick; --json has them all", "dim"))
    show(console, Group(title, plain(f"{minutes(time)} min, {verdict}. {demand}.")), *blocks)


def _route(assignment: Assignment, route: Route) -> RenderableType:
    instance, lines = assignment.instance, assignment.plan.lines
    names, parameters = station_names(instance), instance.parameters
    who = f"{people(route.passengers)} passengers" if route.passengers else "A quickest route"
    transfers = counted(len(route.legs) - 1, "transfer") if len(route.legs) > 1 else "direct"
    steps = table(None, ["Line", "Calls"], ["Minutes", "Runs", "Taken by"] if instance.wait_ticks else ["Minutes"])
    for place, leg in enumerate(route.legs):
        if place:
            steps.add_row("", plain(f"change at {names[leg.board]}"), minutes(parameters.transfer_min), style="dim")
        times = leg_times(assignment, leg)
        if instance.wait_ticks:
            train = "the train" if len(times.rides) == 1 else f"the first train of {len(times.rides)} lines"
            steps.add_row("", plain(f"wait at {names[leg.board]} for {train}"), minutes(times.wait), style="dim")
        for ride in times.rides:
            line, calls = lines[ride.line], leg_calls(assignment, leg._replace(line=ride.line))
            choice = [headway(line.frequency, parameters), f"{ride.share:.0%}"] if instance.wait_ticks else []
            steps.add_row(
                plain(line.id or "", "bold"), plain(path_name(calls, instance)), minutes(ride.minutes), *choice
            )
    return Group(plain(f"{who}, {transfers}", "bold"), steps)


def print_rankings(assignment: Assignment, console: Console) -> None:
    instance = assignment.instance
    blocks: list[RenderableType] = []
    for title, relative in (("most time lost in all", False), ("slowest against the ideal", True)):
        pairs = table(f"Served worst: {title}", ["Pair"], ["Passengers", "Minutes", "Ideal", "Hours lost"])
        for pair in worst_pairs(assignment, relative=relative):
            numbers = (
                people(pair.passengers),
                minutes(pair.minutes),
                minutes(pair.ideal_minutes),
                hours(pair.hours_lost),
            )
            pairs.add_row(plain(path_name((pair.origin, pair.destination), instance)), *numbers)
        if pairs.row_count:
            blocks.append(pairs)
    if not blocks:
        blocks.append(plain("Every passenger travels in the ideal time or less."))
    stations = table("Busiest transfer stations", ["Station"], ["Transfers", "Share of all", "Lines"])
    for row in busiest_transfer_stations(assignment):
        name = plain(station_names(instance)[row.station])
        stations.add_row(name, people(row.passengers), percent(row.share), str(row.lines))
    show(console, *blocks, stations if stations.row_count else plain("Nobody changes trains."))
