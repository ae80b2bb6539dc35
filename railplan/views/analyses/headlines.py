"""The headline figures of a result, named and formatted once for every view."""

from typing import Literal, NamedTuple

from railplan.core.result import Result
from railplan.views.wording import amount, objective_label, percent

Group = Literal["Money", "Service", "Passengers"]
Unit = Literal["amount", "minutes", "share"]


class Headline(NamedTuple):
    key: str  # as in `Result.summary`, where that has the figure
    group: Group
    label: str
    value: float
    unit: Unit = "amount"
    better: int = 0  # 1 if more is better, -1 if less is, 0 if neither

    @property
    def text(self) -> str:
        if self.unit == "share":
            return f"{self.value:.2%}" if self.key == "gap" else percent(self.value)
        return f"{self.value:,.2f} min" if self.unit == "minutes" else amount(self.value)


def headlines(result: Result) -> list[Headline]:
    figures = result.figures
    rows = [
        Headline("profit", "Money", "Profit", figures.profit, better=1),
        Headline("ideal_income", "Money", "Ideal income", figures.ideal_income),
        Headline("penalty", "Money", "Refunds for delay", figures.ideal_income - figures.income, better=-1),
        Headline("income", "Money", "Income", figures.income, better=1),
        Headline("cost", "Money", "Cost", figures.cost, better=-1),
    ]
    if result.upper_bound is not None:
        rows.append(Headline("upper_bound", "Money", "Upper bound on profit", result.upper_bound))
    if result.gap is not None:
        rows.append(Headline("gap", "Money", "Proven gap", result.gap, "share", -1))
    if result.objective not in ("profit", "cost", "travel-time"):
        label = f"Objective: {objective_label(result.objective)}"
        rows.append(Headline("value", "Service", label, result.value, better=1 if result.maximise else -1))
    direct, one, two, *more = figures.transfer_shares
    rows += [
        Headline("line_count", "Service", "Lines", figures.line_count),
        Headline("trains", "Service", "Trains", figures.trains),
        Headline("train_km", "Service", "Train-km", figures.train_km, better=-1),
        Headline("load_factor", "Service", "Load factor", figures.load_factor, "share", 1),
        Headline("mean_travel_time", "Passengers", "Mean travel time", figures.mean_travel_time, "minutes", -1),
        Headline("mean_ideal_time", "Passengers", "Mean ideal time", figures.mean_ideal_time, "minutes"),
        Headline("direct_share", "Passengers", "No transfer", direct, "share", 1),
        Headline("one_transfer", "Passengers", "1 transfer", one, "share", -1),
        Headline("two_transfers", "Passengers", "2 transfers", two, "share", -1),
    ]
    limit = result.instance.parameters.max_transfers
    if limit is None or limit > 2 or more:
        rows.append(Headline("more_transfers", "Passengers", "3 or more transfers", sum(more), "share", -1))
    return rows
