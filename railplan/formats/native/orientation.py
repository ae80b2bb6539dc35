"""Whether a matrix has its origins in the rows or in the columns, as far as its titles tell."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railplan.formats.tables.columns import is_total, normal
from railplan.formats.tables.sheet import Row

ROWS, COLUMNS = "rows", "columns"
_ORIGIN, _DESTINATION = "origin", "destination"
_WORDS = {
    _ORIGIN: "from origin origins orig source start entry entries entering boarding boardings ons departure departures "
    "von quelle einstieg einsteiger origine montées 起点 起点站 进站",
    _DESTINATION: "to destination destinations dest target end exit exits exiting alighting alightings offs arrival "
    "arrivals nach ziel ausstieg aussteiger descentes 终点 终点站 出站",
}
_ROLES = {normal(word): role for role, words in _WORDS.items() for word in words.split()}
_FILLERS = ("station", "stations", "stop", "stops", "zone", "id", "code", "name", "total", "all", "sum")
_ACROSS, _DOWN = re.compile(r"-+>|=>|[→►▶⇒]|>\s*$"), re.compile(r"[↓▼⇓]")
_SENTENCE = re.compile(r"\b(row|column)s?\s*(?:are|is|=|:)\s*(?:the\s+)?([^\W\d]+)", re.IGNORECASE)


class Clue(NamedTuple):
    """A title, and the side that it gives the origins."""

    title: str
    origins: str


def _role(title: str) -> str | None:
    """Which end of a trip a title such as `Exit stations` names, if it says nothing else."""
    words = [word for word in map(normal, re.findall(r"[^\W_]+", title)) if word not in _FILLERS]
    return _ROLES.get(words[0]) if len(words) == 1 else None


def is_margin(label: str) -> bool:
    """Whether a row or a column with this label would sum the others, as `Total` and `Entries` do."""
    words = [normal(word) for word in re.findall(r"[^\W_]+", label)]
    counts = any(word.endswith(("s", "steiger", "站")) and word in _ROLES for word in words)
    names_total = any(map(is_total, words))
    if _role(label):
        return counts or names_total
    return is_total(label) or (names_total and all(is_total(w) or w in ("trips", "passengers") for w in words))


def is_side_title(row: Row) -> bool:
    """Whether the row only says what the rows below it are, as pandas writes it."""
    return len(row.cells) == 1 and _role(row.cells[0]) is not None


def _clue(title: str, side: str, whole: str | None = None) -> Iterator[Clue]:
    """What follows if the title names this side's stations, unless an arrow points it along the other."""
    side = ROWS if _DOWN.search(title) else COLUMNS if _ACROSS.search(title) else side
    if role := _role(title):
        yield Clue(whole or title, side if role == _ORIGIN else COLUMNS if side == ROWS else ROWS)


def _title_clues(title: str) -> Iterator[Clue]:
    """From a title that says it all, wherever it stands: `Rows are exits`, or `Entry →`."""
    for side, word in _SENTENCE.findall(title):
        yield from _clue(word, f"{side.lower()}s", title)
    if _ACROSS.search(title) or _DOWN.search(title):
        for part in re.findall(r"[^→►▶⇒↓▼⇓>]+[→►▶⇒↓▼⇓>]", title):
            if re.search(r"[→►▶⇒↓▼⇓>]\W*$", title):  # and not `from → to`, which names no side
                yield from _clue(part, ROWS, title)


def _corner_clues(corner: str, has_side_title: bool) -> Iterator[Clue]:
    parts = re.split(r"\s*[\\/|\n]\s*", corner)
    if len(parts) == 2 and {_role(parts[0]), _role(parts[1])} == {_ORIGIN, _DESTINATION}:
        yield from _clue(parts[0], ROWS, corner)
    elif has_side_title:
        yield from _clue(corner, COLUMNS)
    elif normal(corner) not in ("to", "nach"):  # people write these for the columns too
        yield from _clue(corner, ROWS)


def clues(above: Sequence[Row], titles: Row, rows: Sequence[Row], side: int, first: int) -> list[Clue]:
    """From the rows above the `titles`, and those below. Their labels are at `side`, and their cells from `first`."""
    found: list[Clue] = []
    for row in above:
        for place, title in enumerate(row.cells):
            found += _title_clues(title)
            if place >= first:
                found += _clue(title, COLUMNS)
            elif any(map(_role, row.cells[first:])):
                found += _clue(title, ROWS)
    has_side_title = bool(rows) and is_side_title(rows[0])
    for corner in titles.cells[:first]:
        found += [*_title_clues(corner), *_corner_clues(corner, has_side_title)]
    for row in rows:
        for title in row.cells if is_side_title(row) else row.cells[:side]:
            found += _clue(title, ROWS)
    return found


def margin_clues(column_labels: Sequence[str], row_labels: Sequence[str]) -> list[Clue]:
    """A column of `Exits` sums each row, so the rows are where trips end."""
    return [
        *(clue for label in column_labels for clue in _clue(label, ROWS)),
        *(clue for label in row_labels for clue in _clue(label, COLUMNS)),
    ]
