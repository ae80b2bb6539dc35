"""Numbers and names as readers see them."""

import math
from collections.abc import Mapping

from railplan.core.record import RunRecord
from railplan.formats.findings import counted, printable


def shortened(name: str, longest: int) -> str:
    text = printable(name)
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def amount(value: float | None) -> str:
    """A number of any size, with no more decimals than matter."""
    if value is None or not math.isfinite(value):
        return "–"
    value = round(value, 6)  # sums of floats leave dust
    size = abs(value)
    return (
        f"{value:z,.0f}" if size >= 1000 else f"{value:z.2f}".rstrip("0").rstrip(".") if size >= 1 else f"{value:z.3g}"
    )


def percent(share: float) -> str:
    return f"{share:z.1%}"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def train_mix(trains: Mapping[str, int] | None) -> str:
    return " + ".join(f"{count} × {name}" for name, count in (trains or {}).items())


def objective_label(objective: str) -> str:
    return objective.replace("-", " ").replace("_", " ")


def run_sentence(run: RunRecord) -> str:
    endings = {"budget": "", "interrupt": " It was interrupted.", "error": " An error ended it."}
    return (
        f"The {run.variant} search scored {counted(run.candidates, 'candidate')} in {run.seconds:,.1f} s, "
        f"with seed {run.seed} and {counted(run.workers, 'worker')}."
        + endings.get(run.stopped_by, f" The rule {run.stopped_by} stopped it.")
    )


def signed(value: float) -> str:
    return f"+{amount(value)}" if value > 0 else amount(value)


def minutes(value: float) -> str:
    return amount(round(value, 1)) if math.isfinite(value) else "no route"


def hours(value: float) -> str:
    return f"{value:,.1f}" if math.isfinite(value) else "–"


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None
