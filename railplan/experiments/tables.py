"""A comparison in the console."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rich.console import Console, Group, RenderableType
from rich.table import Table

from railplan.experiments.runs import Run
from railplan.experiments.statistics import PairedTest, Summary, describe, written
from railplan.views.analyses.headlines import NET_BENEFIT
from railplan.views.console.output import ACCENT, UNWRAPPED, plain, show, table

if TYPE_CHECKING:
    from railplan.experiments.comparison import Comparison

FEWEST_PAIRS_TO_TELL = 6  # with fewer, no p is below 0.05


def name_of(run: Run) -> str:
    instance, setting, variant, seed = run.label
    return ", ".join(filter(None, [instance, describe(setting), variant, f"seed {seed}"]))


def number(value: float | None, digits: int = 5) -> str:
    if value is None:
        return "–"
    unit, letter = next((pair for pair in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if abs(value) >= pair[0]), (1, ""))
    scaled = value / unit
    return f"{scaled:.{max(digits - len(f'{abs(scaled):.0f}'), 0)}f}{letter}"


def _verdict(test: PairedTest | None) -> list[str]:
    return ["", ""] if test is None else [f"{test.advantage:+.2%}", "<0.001" if test.p < 0.001 else f"{test.p:.3f}"]


def _instance(rows: Sequence[Summary], comparison: Comparison) -> Iterator[RenderableType]:
    """The objective's table, and one of the further figures, so that each fits a terminal."""
    own = (run for run in comparison.runs if run.label.instance == rows[0].instance)
    named = min(own, key=lambda run: bool(run.error)).name_of
    objectives = list(dict.fromkeys(named(row.objective) for row in rows if row.objective))
    settings = {describe(run.label.setting): run.label.setting for run in comparison.runs}
    words = [*(key for key, _ in settings[rows[0].setting]), "variant"]
    if len(objectives) > 1:
        words.append("objective")
    tested = any(row.test for row in rows)
    numbers = ["runs", "best", "mean", "sd", "gain", "time", "cand/s", *(["lead", "p"] if tested else [])]
    values = table(None, words, numbers)
    figures = table(None, words, list(map(named, comparison.figures)))
    for row in rows:
        names = [*(written(value) for _, value in settings[row.setting]), row.variant]
        if len(objectives) > 1:
            names.append(named(row.objective or ""))
        cells = [
            str(row.runs) if row.feasible == row.runs else f"{row.feasible}/{row.runs}",
            *(number(row.best), number(row.mean), number(row.spread, 2)),
            "–" if row.gain is None else f"{row.gain:+.1%}",
            "–" if row.seconds is None else f"{row.seconds:.1f}s",
            number(row.candidates_per_second, 2),
            *(_verdict(row.test) if tested else []),
        ]
        values.add_row(*map(plain, names + cells))
        figures.add_row(*map(plain, [*names, *map(number, row.figures.values())]))
    yield Group(plain(": ".join(filter(None, [rows[0].instance, ", ".join(objectives)])), ACCENT), values)
    if comparison.figures:
        yield figures


def _pairs(tests: Sequence[PairedTest]) -> Table:
    grid = table("All runs, paired", ["variant", "against"], ["wins", "ties", "losses", "lead", "p (Holm)"])
    for test in tests:
        counts = map(str, (test.wins, test.ties, test.losses))
        grid.add_row(*map(plain, [test.variant, test.against, *counts, *_verdict(test)]))
    return grid


def _notes(comparison: Comparison) -> Iterator[str]:
    rows = comparison.summaries
    yield "gain: over the run's first plan. cand/s: candidates scored in a second."
    shown = {*comparison.figures, *(row.objective for row in rows)}
    if "profit" in shown and any(run.profit_label != "profit" for run in comparison.runs):
        yield NET_BENEFIT
    if tests := [row.test for row in rows if row.test]:
        yield f"lead: over {comparison.baseline}; above 0 is better. p: Wilcoxon's signed-rank test, paired by seed."
        if any(test.wins + test.ties + test.losses < FEWEST_PAIRS_TO_TELL for test in tests):
            yield f"With fewer than {FEWEST_PAIRS_TO_TELL} pairs, p cannot fall below 0.05."
    if any(row.feasible < row.runs for row in rows):
        yield "runs: the feasible ones, of all. Only they count."
    advised = {run.label.variant: advice for run in comparison.runs if (advice := run.figures.get("speed_advice"))}
    for variant, advice in advised.items():
        yield f"{variant}: {' '.join(advice)}"


def print_comparison(comparison: Comparison, console: Console) -> None:
    blocks: list[RenderableType] = []
    for name in dict.fromkeys(row.instance for row in comparison.summaries):
        blocks += _instance([row for row in comparison.summaries if row.instance == name], comparison)
    if comparison.tests:
        blocks.append(_pairs(comparison.tests))
    show_uncut(console, blocks, [plain(note, "dim") for note in _notes(comparison)])


def show_uncut(console: Console, blocks: Sequence[RenderableType], notes: Sequence[RenderableType]) -> None:
    """Rich would cut the numbers of a wide table short. A row that the terminal wraps loses nothing."""
    unbounded = console.options.update_width(UNWRAPPED)
    console.width = max(console.width, *(console.measure(block, options=unbounded).maximum for block in blocks))
    show(console, *blocks, *([Group(*notes)] if notes else []))


def as_text(comparison: Comparison) -> str:
    text = io.StringIO()
    print_comparison(comparison, Console(file=text, width=UNWRAPPED, force_jupyter=False, force_terminal=False))
    return text.getvalue().rstrip()
