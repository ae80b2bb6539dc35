"""The difference between two plans, as tables."""

from rich.console import Console, Group, RenderableType
from rich.text import Text

from railplan.views.analyses.advice import estimate_in_words, timetables_in_words
from railplan.views.analyses.change_effects import Step
from railplan.views.analyses.difference import Difference, Shift
from railplan.views.analyses.headlines import Headline
from railplan.views.analyses.line_changes import LineChange, kind_of
from railplan.views.analyses.names import path_name
from railplan.views.console.advice import in_short
from railplan.views.console.output import ACCENT, BAD, GOOD, plain, show, table
from railplan.views.console.summary import MOST_LINES, NARROW, breaches, figure_label
from railplan.views.wording import minutes, people

STYLES = {"better": GOOD, "worse": BAD, "": ""}


def print_difference(difference: Difference, console: Console) -> None:
    blocks = [
        _figures(difference, wide=console.width >= NARROW),
        _lines(difference, wide=console.width >= NARROW),
        _shift(difference, difference.gains, "gain"),
        _shift(difference, difference.losses, "lose"),
    ]
    if difference.before.timetable and difference.is_like_for_like:
        blocks[:0] = [in_short([both])] if (both := timetables_in_words(difference.after, difference)) else []
    for result, name in ((difference.before, "The baseline"), (difference.after, "The plan")):
        if result.breaches:
            blocks.append(breaches(result, name))
    show(console, *blocks)


def _figures(difference: Difference, *, wide: bool) -> RenderableType:
    rows = table(None, ["Figure"], ["Before", "Now", "Change", "", ""] if wide else ["Now", "Change"])
    for row in (row for row in difference.figures if row.after.is_shown):
        change = [plain(text, STYLES[row.verdict]) for text in (row.text, row.relative, row.verdict)]
        cells = [plain(row.before.text), plain(row.after.text), *change]
        rows.add_row(figure_label(row.after), *(cells if wide else cells[1:3]))
    notes = [plain(note, "dim") for note in difference.caveats]
    if difference.ridership and difference.changed_lines:
        notes.insert(0, plain(estimate_in_words(difference)))
    return Group(plain(f"Changes from {difference.label}", ACCENT), rows, *notes)


def _change_cell(difference: Difference, change: LineChange) -> Text:
    name, ends, words = difference.describe(change)
    return Text.assemble(plain(name, "bold"), plain(f" {ends}, {change.kind}: {words}"))


def _effects(difference: Difference, *, wide: bool) -> RenderableType:
    objective, figures = difference.effect_figures[0], difference.effect_figures[: 3 if wide else 1]
    has_alone = wide and any(effect.alone for effect in difference.effects)
    headings = [figure.short_label for figure in figures]
    rows = table("What each change brings", ["Change"], [*headings, "Alone"] if has_alone else headings)

    def cell(figure: Headline, step: Step) -> Text:
        change = getattr(step, figure.key)
        return plain(figure.change_text(change), STYLES[figure.verdict(change)])

    for change, in_plan, alone in difference.effects:
        bundle, cells = difference.bundle_of(change), [cell(figure, in_plan) for figure in figures]
        words = Text("\n").join(_change_cell(difference, own) for own in bundle)
        if len(bundle) > 1:
            words = Text.assemble(f"{kind_of(bundle).capitalize()}, as one change:\n", words)
        if in_plan.remark:
            words.append(f" ({in_plan.remark})")
        if alone and has_alone:
            cells.append(cell(objective, alone))
            if alone.remark:
                words.append(f" (alone: {alone.remark})", "dim")
        rows.add_row(words, *cells)
    return Group(rows, plain(difference.effects_note, "dim"))


def _lines(difference: Difference, *, wide: bool) -> RenderableType:
    """The counts, and the changes that the table of effects does not list."""
    parts: list[RenderableType] = [Text(f"Lines: {difference.line_counts_text}", ACCENT)]
    ranked, others = difference.effects, difference.unranked_lines
    if ranked:
        parts += ["", _effects(difference, wide=wide)]
    if others:
        rows = table("Other changes" if ranked else None, ["Change"])
        for change in others[:MOST_LINES]:
            rows.add_row(_change_cell(difference, change))
        parts += ["", rows]
    if len(others) > MOST_LINES:
        parts.append(Text(f"and {len(others) - MOST_LINES:,} more; --json has them all", "dim"))
    return Group(*parts)


def _shift(difference: Difference, shift: Shift, verb: str) -> RenderableType:
    title = Text(f"Pairs that {verb} time: {shift.pairs:,}, with {people(shift.passengers)} passengers", ACCENT)
    rows = table(None, ["Pair"], ["Passengers", "Minutes before", "Now"])
    for pair in shift.largest:
        name = plain(path_name((pair.origin, pair.destination), difference.after.instance) + difference.when(pair))
        rows.add_row(name, people(pair.passengers), minutes(pair.before), minutes(pair.after))
    return Group(title, rows) if shift.largest else title
