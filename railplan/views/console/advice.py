"""What a plan brings against today's, and its runners-up."""

from rich.console import Group, RenderableType
from rich.text import Text

from railplan.core.result import Result
from railplan.views.analyses.advice import Paragraph
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.headlines import headlines
from railplan.views.analyses.runners_up import runners_up, shared_changes
from railplan.views.console.output import ACCENT, plain, table


def in_short(paragraphs: list[Paragraph]) -> RenderableType:
    rows = (Text.assemble(plain(f"{heading}. ", "bold"), plain(text)) for heading, text in paragraphs)
    return Group(Text("In short", ACCENT), *rows)


def runners_up_table(difference: Difference) -> RenderableType:
    figures = difference.effect_figures[:3]
    rows = table("Runners-up", ["Folder", "Changes"], [figure.short_label for figure in figures])

    def cells(result: Result) -> list[Text]:
        own = {row.key: row for row in headlines(result)}
        return [plain(own[figure.key].text) for figure in figures]

    rows.add_row("this plan", "as above", *cells(difference.after))
    for folder, result, changes in runners_up(difference):
        rows.add_row(folder, Text("\n").join(map(plain, changes)), *cells(result))
    return Group(rows, plain(shared_changes(difference)))
