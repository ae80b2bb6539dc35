"""The difference between two plans, as tables."""

from rich.console import Console, Group, RenderableType
from rich.text import Text

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.views.analyses.difference import Difference, Shift
from railplan.views.analyses.names import path_name
from railplan.views.console.output import ACCENT, BAD, GOOD, plain, show, table
from railplan.views.console.summary import NARROW, breaches
from railplan.views.wording import amount, minutes, train_mix

STYLES = {"better": GOOD, "worse": BAD, "": ""}


def print_difference(difference: Difference, console: Console) -> None:
    instance = difference.after.instance
    blocks = [
        _figures(difference, wide=console.width >= NARROW),
        _lines(difference),
        _shift(instance, difference.gains, "gain"),
        _shift(instance, difference.losses, "lose"),
    ]
    for result, name in ((difference.before, "The baseline"), (difference.after, "The plan")):
        if result.breaches:
            blocks.append(breaches(result, name))
    show(console, *blocks)


def _figures(difference: Difference, *, wide: bool) -> RenderableType:
    rows = table(None, ["Figure"], ["Before", "Now", "Change", "", ""] if wide else ["Now", "Change"])
    for row in difference.figures:
        change = [Text(text, STYLES[row.verdict]) for text in (row.text, row.relative, row.verdict)]
        cells = [Text(row.before.text), Text(row.after.text), *change]
        rows.add_row(plain(row.after.label), *(cells if wide else cells[1:3]))
    return Group(plain(f"Changes from {difference.label}", ACCENT), rows)


def _lines(difference: Difference) -> RenderableType:
    def cells(instance: Instance, line: Line) -> list[Text]:
        return [plain(line.id or "", "bold"), plain(path_name(line.stops, instance)), plain(train_mix(line.trains))]

    rows = table(None, ["Change", "Line", "Stations", "Trains"])
    for kind, before, after in difference.lines:
        if kind == "kept":
            continue
        if after is not None:
            rows.add_row(kind, *cells(difference.after.instance, after))
        if before is not None:
            rows.add_row(
                "  was" if after else kind, *cells(difference.before.instance, before), style="dim" if after else ""
            )
    title = Text("Lines: " + ", ".join(f"{count} {kind}" for kind, count in difference.line_counts.items()), ACCENT)
    return Group(title, rows) if rows.row_count else title


def _shift(instance: Instance, shift: Shift, verb: str) -> RenderableType:
    title = Text(f"Pairs that {verb} time: {shift.pairs:,}, with {amount(shift.passengers)} passengers", ACCENT)
    rows = table(None, ["Pair"], ["Passengers", "Minutes before", "Now"])
    for pair in shift.largest:
        name = plain(path_name((pair.origin, pair.destination), instance))
        rows.add_row(name, amount(pair.passengers), minutes(pair.before), minutes(pair.after))
    return Group(title, rows) if shift.largest else title
