"""Numbers and names as readers see them."""

import unicodedata
from collections.abc import Mapping

from railplan.core.record import RunRecord

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_OVERRIDES
        else char
        for char in text
    )


def amount(value: float | None) -> str:
    """A number of any size, with no more decimals than matter."""
    if value is None:
        return "–"
    size = abs(value)
    return (
        f"{value:z,.0f}" if size >= 1000 else f"{value:z.2f}".rstrip("0").rstrip(".") if size >= 1 else f"{value:z.3g}"
    )


def percent(share: float) -> str:
    return f"{share:z.1%}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def train_mix(trains: Mapping[str, int] | None) -> str:
    return " + ".join(f"{count} {name}" for name, count in (trains or {}).items())


def objective_label(objective: str) -> str:
    return objective.replace("-", " ").replace("_", " ")


def run_sentence(run: RunRecord) -> str:
    endings = {"budget": "", "interrupt": " It was interrupted.", "error": " An error ended it."}
    return (
        f"The {run.variant} search scored {counted(run.candidates, 'candidate')} in {run.seconds:,.1f} s, "
        f"with seed {run.seed} and {counted(run.workers, 'worker')}."
        + endings.get(run.stopped_by, f" The rule {run.stopped_by} stopped it.")
    )
