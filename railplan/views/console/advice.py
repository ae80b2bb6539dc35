"""What a plan brings against today's, and its runners-up."""

from rich.console import Group, RenderableType
from rich.text import Text

from railplan.views.analyses.advice import Paragraph
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.runners_up import choices, shared_changes
from railplan.views.console.output import ACCENT, plain, table


def in_short(paragraphs: list[Paragraph], *, is_feasible: bool = True) -> RenderableType:
    rows = (Text.assemble(plain(f"{heading}. ", "bold"), plain(text)) for heading, text in paragraphs)
    return Group(Text("In short" if is_feasible else "In short, for a plan that is infeasible", ACCENT), *rows)


def runners_up_table(difference: Difference) -> RenderableType:
    """A plan's figures stand below its changes, since columns for them would leave those no room."""
    rows = table("Runners-up", ["Folder", "Changes"], [])
    for folder, changes, figures in choices(difference):
        told = map(plain, changes if folder else ["as above"])
        in_a_row = plain("; ".join(f"{heading} {text}" for heading, text in figures.items()), "dim")
        rows.add_row(folder or "this plan", Text("\n").join([*told, in_a_row]))
    return Group(rows, plain(shared_changes(difference)))
