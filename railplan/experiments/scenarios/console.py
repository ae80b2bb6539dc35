"""A plan's scenarios side by side in the console."""

from collections.abc import Callable, Sequence

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from railplan.experiments.scenarios.case import Case, LineLoad
from railplan.experiments.scenarios.study import ScenarioStudy
from railplan.experiments.tables import show_uncut
from railplan.formats.findings import counted, printable
from railplan.views.analyses.names import path_name
from railplan.views.console.output import ACCENT, BAD, plain, table
from railplan.views.wording import amount, minutes, percent, profit_label

MOST_LOSERS = 5
ROWS: dict[str, tuple[str, Callable[[float], str]]] = {
    "passengers": ("Passengers", amount),
    "without_route": ("  without a route", amount),
    "delayed": ("  who take longer", amount),
    "hours_lost": ("Hours lost", amount),
    "hours_saved": ("Hours saved", amount),
    "mean_travel_time": ("Mean travel time", "{:,.2f} min".format),
    "overfull_lines": ("Overfull lines", amount),
    "load_factor": ("Load factor", percent),
    "fleet": ("Fleet", amount),
}


def _side_by_side(title: str, words: Sequence[str], cases: Sequence[Case]) -> Table:
    return table(title, words, [printable(case.name) for case in cases])


def _figures(cases: Sequence[Case]) -> Table:
    grid = _side_by_side("Scenarios", [""], cases)
    parameters = cases[0].base.instance.parameters
    labels = {
        "fares": "Fares",
        "cost": "Cost",
        "fares_less_cost": "Fares less cost",
        "comparable_profit": profit_label(parameters),
    }
    unit = f" ({printable(parameters.currency)})" if parameters.currency else ""
    shown = labels if parameters.uses_service_model else ("cost", "comparable_profit")
    money = {key: (labels[key] + unit, amount) for key in shown}
    rows = ROWS | money
    if any(case.figures["without_route"] for case in cases):  # cutting off long trips lowers the mean
        rows["mean_travel_time"] = ("Mean time of those with a route", rows["mean_travel_time"][1])
    for key, (label, written) in rows.items():
        values = [case.figures[key] for case in cases]
        grid.add_row(label, *("–" if value is None else written(value) for value in values))
    return grid


def _load(line: LineLoad) -> Text:
    if line.load is None:
        return Text(line.status, BAD)
    marks = [mark for mark, applies in (("cut", line.status == "cut"), ("overfull", line.overfull)) if applies]
    return Text(
        ", ".join([*marks, f"{line.load:.0%}{printable(f' {line.period}') if line.period else ''}"]),
        BAD if line.overfull else "",
    )


def _loads(cases: Sequence[Case]) -> Table:
    base = cases[0].base
    grid = _side_by_side("Share of seats taken at the fullest link", ["Line", "Route"], cases)
    for index, line in enumerate(base.plan.lines):
        route = path_name((line.stops[0], line.stops[-1]), base.instance)
        grid.add_row(plain(line.id or "", "bold"), plain(route), *(_load(case.lines[index]) for case in cases))
    return grid


def _losers(case: Case) -> RenderableType:
    instance = case.result.instance
    grid = table(None, ["Pair"], ["Passengers", "Minutes before", "Now"])
    for origin, destination, passengers, before, after in case.losers[:MOST_LOSERS]:
        pair = path_name(map(instance.index, (origin, destination)), instance)
        grid.add_row(plain(pair), amount(passengers), minutes(before), "no route" if after is None else minutes(after))
    return Group(plain(f"Who loses most in {case.name}, of {counted(len(case.losers), 'pair')}", ACCENT), grid)


def print_study(study: ScenarioStudy, console: Console) -> None:
    cases = list(study.cases.values())
    blocks = [_figures(cases), _loads(cases), *(_losers(case) for case in cases if case.losers)]
    broken = [
        plain(f"{case.name} breaks {breach.rule}: {breach.message}", BAD)
        for case in cases
        for breach in case.result.breaches
        if breach.rule not in ("seats", "routes")  # the tables show those
    ]
    show_uncut(console, blocks, broken)
