"""A front in the console."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from railplan.core.kernel.assignment import Figures
from railplan.experiments.front.blend import AXES
from railplan.experiments.tables import show_uncut
from railplan.formats.findings import counted, printable
from railplan.views.analyses.advice import ABOUT_AS_GOOD, left_out
from railplan.views.analyses.headlines import NET_BENEFIT
from railplan.views.console.output import ACCENT, plain, table
from railplan.views.wording import amount, counting_sentence, listed, money, percent, profit_label, with_unit

if TYPE_CHECKING:
    from railplan.experiments.front.front import Front

MOST_ROWS = 12
MORE_MONEY = 1.1  # times today's cost
FARES_LESS_COST = "fares_less_cost"
MONEY = ("cost", "profit", FARES_LESS_COST)


def opening_command(folder: Path, number: int) -> str:
    """The command that makes a whole result, with its report, of one of a front's plans."""
    files = [folder / "instance.json", folder / "plans" / f"{number}.json", "--config", folder / "config.toml"]
    return shlex.join(["railplan", "evaluate", *map(str, files)])


def column_titles(front: Front) -> list[str]:
    outlay, *others = (title_of(name, front) for name in (front.against, *_others(front)))
    return [outlay, "Mean travel time", *others, "No transfer"]


def label_of(name: str, front: Front) -> str:
    if name == FARES_LESS_COST:
        return "Fares less cost"
    return profit_label(front.instance.parameters) if name == "profit" else AXES[name].label


def title_of(name: str, front: Front) -> str:
    """With its currency, if it is money."""
    currency = front.instance.parameters.currency if name in MONEY else ""
    return label_of(name, front) + (f" ({currency})" if currency else "")


def _others(front: Front) -> list[str]:
    """Trains that the search did not weigh would only distract."""
    result = FARES_LESS_COST if front.instance.parameters.uses_service_model else "profit"
    names = ("cost", result, "line_count", "fleet") if AXES[front.against].needs_trains else ("line_count",)
    return [name for name in names if name != front.against]


def cells(front: Front, figures: Figures) -> list[str]:
    outlay, *others = (amount(getattr(figures, name)) for name in (front.against, *_others(front)))
    return [outlay, f"{figures.mean_travel_time:,.2f} min", *others, percent(figures.direct_share)]


def named_plans(front: Front) -> list[tuple[int, str]]:
    """The plans that beat today's in one figure at no loss in the other, and a dearer one, each with a sentence."""
    if front.today is None:
        return []
    name, now, sentences = label_of(front.against, front).lower(), front.today.figures, []
    currency = front.instance.parameters.currency if front.against in MONEY else ""
    quickest, cheapest = front.beside_today
    if quickest and (saved := now.mean_travel_time - front.plans[quickest - 1].figures.mean_travel_time) > 0.005:
        sentences.append((quickest, f"saves {saved:,.2f} minutes a trip, and is no worse than today's in {name}"))
    if cheapest and (own := getattr(front.plans[cheapest - 1].figures, front.against)) != getattr(now, front.against):
        change = f"from {amount(getattr(now, front.against))} to {with_unit(amount(own), currency)}"
        sentences.append((cheapest, f"takes the {name} {change}, and is on average no slower than today's"))
    if front.against == "cost" and (dearer := _for_more_money(front, now)):
        sentences.append(dearer)
    return [(number, f"Plan {number} {text}.{_more_trainsets(front, number, now)}") for number, text in sentences]


def _for_more_money(front: Front, today: Figures) -> tuple[int, str] | None:
    """The dearer plan whose cost is nearest to a tenth more than today's."""
    dearer = {
        number: own
        for number, (_, own) in enumerate(front.plans, 1)
        if own.cost > today.cost * (1 + ABOUT_AS_GOOD) and own.mean_travel_time < today.mean_travel_time - 0.005
    }
    if not dearer:
        return None
    number = min(dearer, key=lambda own: abs(dearer[own].cost - MORE_MONEY * today.cost))
    more, saved = dearer[number].cost - today.cost, today.mean_travel_time - dearer[number].mean_travel_time
    return (
        number,
        f"costs {money(more, front.instance.parameters)} more than today's, and saves {saved:,.2f} minutes a trip",
    )


def _more_trainsets(front: Front, number: int, today: Figures) -> str:
    fleet = front.plans[number - 1].figures.fleet
    is_told = fleet > today.fleet and "fleet" in _others(front)
    return f" It needs {fleet:,} trainsets instead of {today.fleet:,}." if is_told else ""


def verdicts(front: Front) -> list[str]:
    """What the front offers against today's plan, in sentences."""
    sentences = [text for _, text in named_plans(front)]
    if front.today and not front.today.feasible:
        rules = ", ".join(dict.fromkeys(breach.rule for breach in front.today.breaches))
        sentences.insert(0, f"Today's plan breaks these rules, so it may lie beyond the front: {rules}.")
    return sentences


def caveat(front: Front) -> str:
    parameters = front.instance.parameters
    sentences = ["A gain over today's plan is a gain in the model only."] if front.today else []
    if rules := [rule.name for rule in front.config.constraints]:
        sentences.insert(0, f"The curve ends where these rules allow no more: {listed(rules)}.")
    sentences += [left_out(parameters), counting_sentence(parameters)]
    return " ".join(
        [*sentences, NET_BENEFIT] if front.against == "profit" and parameters.uses_service_model else sentences
    )


def print_front(front: Front, console: Console) -> None:
    numbers = sorted({*front.spread(MOST_ROWS), *filter(None, front.beside_today), *dict(named_plans(front))})
    grid = table(None, ["Plan"], map(printable, column_titles(front)))
    for number in numbers:
        grid.add_row(str(number), *cells(front, front.plans[number - 1].figures))
    if front.today:
        grid.add_row("today", *cells(front, front.today.figures), style="bold")
    title = f"{front.instance.name}: {counted(len(front.plans), 'plan')} that no other beats"
    notes = verdicts(front)
    if len(numbers) < len(front.plans):
        notes.append(f"{len(numbers)} plans are shown. front.csv has them all.")
    show_uncut(console, [plain(title, ACCENT), grid], [*map(plain, notes), plain(caveat(front), "dim")])
