"""A console on which users' text stays text."""

import io
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from railplan.formats.findings import printable

UNWRAPPED = 10_000  # the width of a file or a pipe, where a row should stay one line
GOOD, BAD, ACCENT = "cyan", "dark_orange", "bold cyan"  # told apart without red and green


def open_console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
        stream.reconfigure(errors="replace")  # a name that the encoding lacks must not cost the result
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = UNWRAPPED
    return console


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def table(title: str | None, left: Iterable[str], right: Iterable[str] = ()) -> Table:
    """A table with columns of words, which wrap, and then columns of numbers, which do not."""
    result = Table(
        title=title,
        title_justify="left",
        title_style=ACCENT,
        box=box.SIMPLE_HEAD,
        border_style="dim",
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for header in left:
        result.add_column(header, overflow="fold")
    for header in right:
        result.add_column(header, justify="right", no_wrap=True)
    return result


def show(console: Console, *blocks: RenderableType) -> None:
    """Print blocks with an empty line between them, and without spaces at the ends of lines in a file."""
    for index, block in enumerate(blocks):
        if index:
            console.line()
        if console.is_terminal:
            console.print(block)
        else:
            for line in console.render_lines(block, pad=False):
                console.out("".join(segment.text for segment in line).rstrip())
