"""A front in the console."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from railplan.core.kernel.assignment import Figures
from railplan.experiments.front.blend import AXES
from railplan.experiments.tables import show_uncut
from railplan.formats.findings import counted
from railplan.views.console.output import ACCENT, plain, table
from railplan.views.wording import amount, percent

if TYPE_CHECKING:
    from railplan.experiments.front.front import Front

MOST_ROWS = 12


def opening_command(folder: Path, number: int) -> str:
    """The command that makes a whole result, with its report, of one of a front's plans."""
    files = [folder / "instance.json", folder / "plans" / f"{number}.json", "--config", folder / "config.toml"]
    return shlex.join(["railplan", "evaluate", *map(str, files)])


def column_titles(front: Front) -> list[str]:
    return [
        AXES[front.against].label,
        "Mean travel time",
        *(AXES[name].label for name in _others(front)),
        "No transfer",
    ]


def _others(front: Front) -> list[str]:
    """Trains that the search did not weigh would only distract."""
    names = ("cost", "profit", "line_count", "fleet") if AXES[front.against].needs_trains else ("line_count",)
    return [name for name in names if name != front.against]


def cells(front: Front, figures: Figures) -> list[str]:
    outlay, *others = (amount(getattr(figures, name)) for name in (front.against, *_others(front)))
    return [outlay, f"{figures.mean_travel_time:,.2f} min", *others, percent(figures.direct_share)]


def verdicts(front: Front) -> list[str]:
    """What the front offers against today's plan, in sentences."""
    if front.today is None:
        return []
    name, now = AXES[front.against].label.lower(), front.today.figures
    sentences = []
    if not front.today.feasible:
        rules = ", ".join(dict.fromkeys(breach.rule for breach in front.today.breaches))
        sentences.append(f"Today's plan breaks these rules, so it may lie beyond the front: {rules}.")
    quickest, cheapest = front.beside_today
    if quickest and (saved := now.mean_travel_time - front.plans[quickest - 1].figures.mean_travel_time) > 0.005:
        sentences.append(f"Plan {quickest} saves {saved:,.2f} minutes a trip, and is no worse than today's in {name}.")
    if cheapest and (own := getattr(front.plans[cheapest - 1].figures, front.against)) != getattr(now, front.against):
        change = f"from {amount(getattr(now, front.against))} to {amount(own)}"
        sentences.append(f"Plan {cheapest} takes the {name} {change}, and is no slower than today's.")
    return sentences


def print_front(front: Front, console: Console) -> None:
    numbers = sorted({*front.spread(MOST_ROWS), *filter(None, front.beside_today)})
    grid = table(None, ["Plan"], column_titles(front))
    for number in numbers:
        grid.add_row(str(number), *cells(front, front.plans[number - 1].figures))
    if front.today:
        grid.add_row("today", *cells(front, front.today.figures), style="bold")
    title = f"{front.instance.name}: {counted(len(front.plans), 'plan')} that no other beats"
    notes = verdicts(front)
    if len(numbers) < len(front.plans):
        notes.append(f"{len(numbers)} plans are shown. front.csv has them all.")
    show_uncut(console, [plain(title, ACCENT), grid], [plain(note) for note in notes])
