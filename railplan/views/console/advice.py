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
    """Figures and changes have a table each, since side by side they would leave each other no room."""
    plans = choices(difference)
    numbers, words = table("Runners-up", ["Folder"], list(plans[0].figures)), table(None, ["Folder", "Changes"], [])
    for folder, changes, figures in plans:
        numbers.add_row(folder or "this plan", *map(plain, figures.values()))
        if folder:
            words.add_row(folder, Text("\n").join(map(plain, changes)))
    return Group(numbers, Text(), words, plain(shared_changes(difference)))
