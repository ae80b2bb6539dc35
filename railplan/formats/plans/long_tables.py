"""Plans that take several rows for a line: one for each link, or one for each station."""

from collections import defaultdict
from collections.abc import Sequence

from railplan.core.errors import InputError
from railplan.formats.findings import Findings, quoted
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet


def chained(links: Sequence[tuple[str, str]]) -> list[str]:
    """The path that these links form, in whatever order and direction they are listed."""
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for a, b in links:
        neighbours[a].add(b)
        neighbours[b].add(a)
    if forks := [station for station, adjacent in neighbours.items() if len(adjacent) > 2]:
        raise InputError(f"the line's links branch at {quoted(forks[0])}. Give each branch its own id.")
    path = [station for station, adjacent in neighbours.items() if len(adjacent) == 1][:1]
    while path and (onward := neighbours[path[-1]] - set(path[-2:])):
        path += onward
    if len(path) < len(neighbours):
        raise InputError("the line's links do not form one path with two ends.")
    first, second = links[0]
    return path if path.index(first) <= path.index(second) else path[::-1]


def in_order(rows: Sequence[Row], place: int | None) -> list[Row]:
    """The rows by the numbers in this column, if there is one."""
    if place is None:
        return list(rows)
    numbers = Numbers(row.cell(place) for row in rows)
    try:
        by_number = {numbers.signed(row.cell(place)): row for row in rows}
    except InputError as error:
        raise InputError(f"a station's place in the line {error}") from None
    if len(by_number) < len(rows):
        raise InputError("two of the line's stations have the same place in it.")
    return [row for _, row in sorted(by_number.items())]


def by_line(sheet: Sheet, rows: Sequence[Row], place: int, findings: Findings) -> list[list[Row]]:
    """The rows of each line. An empty id continues the line above, as under merged cells."""
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        if name := row.cell(place) or name:
            groups.setdefault(name, []).append(row)
        else:
            findings.problem(f"{sheet.place(row)}: the line's id is missing.")
    return list(groups.values())


def shared_cell(rows: Sequence[Row], place: int | None, titles: Sequence[str]) -> str:
    """What the rows of one line say in a column that is about the whole line."""
    texts = list(dict.fromkeys(filter(None, (row.cell(place) for row in rows))))
    if place is not None and len(texts) > 1:
        raise InputError(f"the line's rows differ in {quoted(titles[place])}: {quoted(texts[0])}, {quoted(texts[1])}.")
    return texts[0] if texts else ""
