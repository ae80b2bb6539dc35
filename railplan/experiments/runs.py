"""A finished run, and its folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import field, frozen

from railplan.api.result import Result
from railplan.core.record import TracePoint
from railplan.experiments.trial import Label, Trial
from railplan.formats.atomic import replacing
from railplan.views.wording import profit_label

RECORD = "run.json"  # written last: a folder without it is no finished run


@frozen
class Run:
    """`figures` holds what `solve --json` prints, and `trains.TYPE`. A run that failed has an `error` instead."""

    label: Label
    figures: Mapping[str, Any] = field(factory=dict)
    trace: tuple[TracePoint, ...] = ()
    folder: Path | None = None  # a result folder
    error: str | None = None
    reused: bool = False
    profit_label: str = "profit"  # what views call that figure on this run's instance

    def name_of(self, figure: str) -> str:
        return self.profit_label if figure == "profit" else figure

    @property
    def status(self) -> str:
        return "failed" if self.error else "feasible" if self.figures["feasible"] else "infeasible"

    @property
    def value(self) -> float:
        return float(self.figures["value"])

    @property
    def sign(self) -> int:
        """1 if a higher value is better, or else −1."""
        return 1 if self.figures["maximise"] else -1

    @property
    def gain(self) -> float | None:
        """The improvement on the first plan, as a share of that plan's value. None if either was infeasible."""
        start = self.figures.get("start_value")
        return self.sign * (self.value - start) / abs(start) if start and self.status == "feasible" else None


def store(trial: Trial, result: Result, runs: Path) -> None:
    assert result.run is not None
    folder = result.save(runs / trial.key, report=False, force=True)
    trains = zip(result.instance.parameters.trains, result.assignment.train_counts.sum(axis=0).tolist(), strict=True)
    figures = result.summary() | {"maximise": result.maximise} | {f"trains.{kind.name}": n for kind, n in trains}
    with replacing(folder / RECORD) as path:
        path.write_text(json.dumps({"figures": figures, "trace": result.run.trace}), "utf-8")


def stored(trial: Trial, runs: Path, *, reused: bool) -> Run | None:
    """The finished run with this trial's inputs. One that cannot be read counts as not done."""
    folder = runs / trial.key
    try:
        record = json.loads((folder / RECORD).read_text("utf-8"))
        trace = tuple(TracePoint(*point) for point in record["trace"])
        figures = {key: record["figures"][key] for key in ("feasible", "value", "maximise")} | record["figures"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    figures["variant"], label = trial.label.variant, profit_label(trial.instance.parameters).lower()
    return Run(trial.label, figures, trace, folder, reused=reused, profit_label=label)
