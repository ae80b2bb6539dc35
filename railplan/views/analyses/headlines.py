"""The headline figures of a result, named and formatted once for every view."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from railplan.core.model.instance import Instance, Station
from railplan.core.model.plan import Plan
from railplan.core.result import Result
from railplan.rules.calls import calling_points, served_without_demand
from railplan.views.analyses.gap import gap_caveat
from railplan.views.wording import amount, counting_sentence, objective_label, percent, profit_label, signed, with_unit

Group = Literal["Money", "With passengers' time", "Service", "Passengers"]
Unit = Literal["amount", "minutes", "share"]

WITH_TIME: Group = "With passengers' time"
KEY_OF_OBJECTIVE = {"profit": "profit", "cost": "cost", "travel-time": "mean_travel_time"}
NET_BENEFIT = (
    "Net benefit is fares less cost, less the value of the time that passengers lose against an ideal trip. "
    "It serves to compare plans, and may be negative for a good one. Each amount is rounded on its own."
)


class Headline(NamedTuple):
    key: str  # as in `Result.summary`, where that has the figure
    group: Group
    label: str
    value: float
    unit: Unit = "amount"
    better: int = 0  # 1 if more is better, -1 if less is, 0 if neither
    currency: str = ""
    is_part: bool = False  # of the last figure before it that is not
    is_shown: bool = True  # or else it is kept for programs alone

    @property
    def short_label(self) -> str:
        return "Mean time" if self.key == "mean_travel_time" else self.label

    @property
    def text(self) -> str:
        if self.unit == "share":
            return f"{self.value:.2%}" if self.key == "gap" else percent(self.value)
        if self.unit == "minutes":
            return f"{self.value:z,.2f} min"
        return with_unit(amount(self._rounded(self.value)), self.currency)

    def change_text(self, change: float | None) -> str:
        """A change in this figure, as exact as the figure itself is shown."""
        if change is None:
            return "–"
        if self.unit == "share":
            return f"{signed(round(100 * change, 1))} points"
        if self.unit == "minutes":
            return f"{change:+z,.2f} min"
        return with_unit(signed(self._rounded(change)), self.currency)

    def verdict(self, change: float | None) -> str:
        if not change or not self.better:
            return ""
        return "better" if self.better * change > 0 else "worse"

    def _rounded(self, value: float) -> float:
        return round(value) if 100 <= abs(self.value) < math.inf else value


def headlines(result: Result, *, with_hidden: bool = False) -> list[Headline]:
    return [row for row in (*_money(result), *_service(result), *_passengers(result)) if row.is_shown or with_hidden]


def leading_headlines(result: Result) -> list[Headline]:
    """The few figures that stand above a report, the objective first."""
    money = ["profit", "gap", "cost"]
    if result.instance.parameters.uses_service_model:
        money = ["gap", "ideal_income", "cost", "fares_less_cost"]
    keys = [KEY_OF_OBJECTIVE.get(result.objective, "value"), *money, "mean_travel_time"]
    keys += ["direct_share", "line_count", "fleet", "peak_load" if result.assignment.periods else "load_factor"]
    rows = {row.key: row for row in headlines(result)}
    return [rows[key] for key in dict.fromkeys(keys) if key in rows]


def closed_stations(before: Instance, plan: Plan | None, after: Result) -> list[Station]:
    """Those at which the plan calls and the result does not. They are matched by id."""
    served = {after.instance.stations[station].id for station in calling_points(after.plan)}
    return [own for station in sorted(calling_points(plan)) if (own := before.stations[station]).id not in served]


def closure_sentences(stations: Sequence[Station], whose: str) -> list[str]:
    names = ", ".join(station.label for station in stations)
    return [f"These stations have trains in {whose}, and lose every one: {names}."] if stations else []


def closures_since_today(result: Result) -> list[str]:
    """Trains without demand are a pure cost, so a search all but closes their stations, and calls that a gain."""
    instance, today = result.instance, result.instance.baseline or Plan(())

    def calls(plan: Plan, station: int) -> int:
        return sum(line.frequency for line in plan.lines if station in line.calls)

    few = [n for n in served_without_demand(instance) if 0 < calls(result.plan, n) < calls(today, n) / 4]
    names = ", ".join(instance.stations[station].label for station in few)
    token = f"These stations have no demand in the data, and keep under a quarter of today's trains: {names}."
    return closure_sentences(closed_stations(instance, today, result), "today's plan") + ([token] if few else [])


def footnotes(result: Result) -> list[str]:
    """What a reader must know to read the figures rightly."""
    notes = [*closures_since_today(result), counting_sentence(result.instance.parameters)]
    if result.instance.parameters.uses_service_model:
        notes.append(NET_BENEFIT)
    if caveat := gap_caveat(result):
        notes.append(caveat)
    elif result.gap is not None:
        notes.append("No plan within the rules can earn more than the upper bound. The gap is the distance from it.")
    return notes


def _money(result: Result) -> list[Headline]:
    """In the paper's model, lost time is refunded. Elsewhere it is no money, and stands apart from fares and cost."""
    figures, parameters = result.figures, result.instance.parameters
    cost, penalty = Headline("cost", "Money", "Cost", figures.cost, better=-1), figures.ideal_income - figures.income
    group: Group = WITH_TIME if parameters.uses_service_model else "Money"
    profit = Headline("profit", group, profit_label(parameters), figures.profit, better=1)
    if parameters.uses_service_model:
        rows = [
            Headline("ideal_income", "Money", "Fares", figures.ideal_income),
            cost,
            Headline("fares_less_cost", "Money", "Fares less cost", figures.fares_less_cost, better=1),
            Headline("penalty", group, "Value of time lost", penalty, better=-1),
            Headline("income", group, "Fares less time lost", figures.income, better=1, is_shown=False),
            profit,
        ]
    else:
        rows = [
            profit,
            Headline("ideal_income", group, "Ideal income", figures.ideal_income),
            Headline("penalty", group, "Refunds for delay", penalty, better=-1),
            Headline("income", group, "Income", figures.income, better=1),
            cost,
        ]
    if result.upper_bound is not None and result.objective == "profit":
        rows.append(Headline("upper_bound", group, f"Upper bound on {profit.label.lower()}", result.upper_bound))
    rows = [row._replace(currency=parameters.currency) for row in rows]
    if result.gap is not None and not gap_caveat(result):
        rows.append(Headline("gap", group, "Proven gap", result.gap, "share", -1))
    return rows


def _service(result: Result) -> list[Headline]:
    figures, rows = result.figures, []
    if result.objective not in KEY_OF_OBJECTIVE:
        label = f"Objective: {objective_label(result.objective)}"
        rows.append(Headline("value", "Service", label, result.value, better=1 if result.maximise else -1))
    fullest = Headline("peak_load", "Service", "Fullest train", result.assignment.peak_load, "share")
    return [
        *rows,
        Headline("line_count", "Service", "Lines", figures.line_count),
        Headline("trains", "Service", "Trains each way", figures.trains),
        Headline("fleet", "Service", "Trainsets", figures.fleet, better=-1),
        Headline("train_km", "Service", "Train-km", figures.train_km, better=-1),
        Headline("train_hours", "Service", "Train-hours", figures.train_hours, better=-1),
        Headline("load_factor", "Service", "Load factor", figures.load_factor, "share", 1),
        *([fullest] if result.assignment.periods else []),
    ]


def _passengers(result: Result) -> list[Headline]:
    figures = result.figures
    parts = {
        "riding": figures.mean_riding_time,
        "waiting": figures.mean_waiting_time,
        "changing": figures.mean_changing_time,
    }
    if not result.instance.wait_ticks:
        del parts["waiting"]
    direct, one, two, *more = figures.transfer_shares
    rows = [Headline("mean_travel_time", "Passengers", "Mean travel time", figures.mean_travel_time, "minutes", -1)]
    rows += [
        Headline(f"mean_{name}_time", "Passengers", name, time, "minutes", -1, is_part=True)
        for name, time in parts.items()
    ]
    rows += [
        Headline("mean_ideal_time", "Passengers", "Mean ideal time", figures.mean_ideal_time, "minutes"),
        Headline("direct_share", "Passengers", "No transfer", direct, "share", 1),
        Headline("one_transfer", "Passengers", "1 transfer", one, "share", -1),
        Headline("two_transfers", "Passengers", "2 transfers", two, "share", -1),
    ]
    limit = result.instance.parameters.max_transfers
    if limit is None or limit > 2 or more:
        rows.append(Headline("more_transfers", "Passengers", "3 or more transfers", sum(more), "share", -1))
    return rows
