"""The routes between two stations, and the pairs and stations that deserve a look."""

from rich.console import Console, Group, RenderableType

from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.routes import Route
from railplan.formats.findings import counted
from railplan.views.analyses.journeys import Journey, busiest_transfer_stations, leg_stops, worst_pairs
from railplan.views.analyses.names import path_name, station_names
from railplan.views.console.output import ACCENT, plain, show, table
from railplan.views.wording import amount, hours, minutes, percent


def print_journey(journey: Journey, console: Console) -> None:
    names = station_names(journey.assignment.instance)
    title = plain(f"{names[journey.origin]} to {names[journey.destination]}", ACCENT)
    time, ideal = journey.minutes, journey.ideal_minutes
    if not journey.routes:
        show(console, Group(title, plain("The plan has no route between them within the limit on transfers.")))
        return
    verdict = "the ideal time"
    if time > ideal:
        verdict = f"{minutes(time - ideal)} min ({percent(time / ideal - 1)}) beyond the ideal of {minutes(ideal)} min"
    heading = Group(title, plain(f"{minutes(time)} min, {verdict}. {amount(journey.passengers)} passengers a day."))
    show(console, heading, *(_route(journey.assignment, route) for route in journey.routes))


def _route(assignment: Assignment, route: Route) -> RenderableType:
    instance = assignment.instance
    who = f"{amount(route.passengers)} passengers" if route.passengers else "A quickest route"
    transfers = counted(len(route.legs) - 1, "transfer") if len(route.legs) > 1 else "direct"
    steps = table(None, ["Line", "Stations"], ["Minutes"])
    for place, leg in enumerate(route.legs):
        if place:
            change = f"change at {station_names(instance)[leg.board]}"
            steps.add_row("", plain(change), minutes(instance.parameters.transfer_min), style="dim")
        stops = leg_stops(assignment, leg)
        line = plain(assignment.plan.lines[leg.line].id or "", "bold")
        steps.add_row(line, plain(path_name(stops, instance)), minutes(instance.minutes(stops)))
    return Group(plain(f"{who}, {transfers}", "bold"), steps)


def print_rankings(assignment: Assignment, console: Console) -> None:
    instance = assignment.instance
    blocks: list[RenderableType] = []
    for title, relative in (("most time lost in all", False), ("slowest against the ideal", True)):
        pairs = table(f"Served worst: {title}", ["Pair"], ["Passengers", "Minutes", "Ideal", "Hours lost"])
        for pair in worst_pairs(assignment, relative=relative):
            numbers = (
                amount(pair.passengers),
                minutes(pair.minutes),
                minutes(pair.ideal_minutes),
                hours(pair.hours_lost),
            )
            pairs.add_row(plain(path_name((pair.origin, pair.destination), instance)), *numbers)
        if pairs.row_count:
            blocks.append(pairs)
    if not blocks:
        blocks.append(plain("Every passenger travels in the ideal time."))
    stations = table("Busiest transfer stations", ["Station"], ["Transfers", "Share of all", "Lines"])
    for row in busiest_transfer_stations(assignment):
        name = plain(station_names(instance)[row.station])
        stations.add_row(name, amount(row.passengers), percent(row.share), str(row.lines))
    show(console, *blocks, stations if stations.row_count else plain("Nobody changes trains."))
