"""Markdown tables."""

from collections.abc import Iterable, Mapping


def table(rows: Iterable[Mapping[str, object]]) -> str:
    """Rows map headers to cells."""
    rows = list(rows)
    if not rows:
        return "No finished runs."
    lines = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    header, *body = (f"| {' | '.join(cells)} |" for cells in lines)
    return "\n".join([header, "|---" * len(rows[0]) + "|", *body])


def shown(value: float | None, form: str, unit: float = 1) -> str:
    return "–" if value is None else format(value / unit, form)


def millions(value: float | None) -> str:
    return shown(value, ".3f" if value is not None and abs(value) < 1e7 else ".2f", 1e6)


def lead(value: float | None, over: float | None) -> str:
    return "–" if value is None or not over else f"{(value - over) / abs(over):+.2%}"
