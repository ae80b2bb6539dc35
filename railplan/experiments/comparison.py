"""What `compare` returns."""

from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import frozen

from railplan.experiments import statistics
from railplan.experiments.runs import Run
from railplan.experiments.statistics import PairedTest, Summary
from railplan.experiments.trial import SCENARIO

_NOT_COLUMNS = (
    "variant",
    "seed",
    "feasible",
    "maximise",
    "breaches",
    "transfer_shares",
    "plugins",
    "speed_advice",
    "periods",
)


@frozen(slots=False, repr=False)
class Comparison:
    """The runs of an experiment. Printed, it is the tables of `railplan compare`."""

    runs: tuple[Run, ...]
    baseline: str
    figures: tuple[str, ...]  # whose means the summaries hold
    folder: Path
    notices: tuple[str, ...] = ()

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run.error]

    @cached_property
    def summaries(self) -> list[Summary]:
        return statistics.summaries(self.runs, self.baseline, self.figures)

    @cached_property
    def tests(self) -> list[PairedTest]:
        """Every two variants over all instances and settings, with Holm's correction."""
        return statistics.all_pairs(self.runs)

    def rows(self) -> list[dict[str, Any]]:
        """One row a run, all with the same keys, as `runs.csv` holds them and `pandas.DataFrame` takes them."""
        rows = [self._row(run) for run in self.runs]
        columns = dict.fromkeys(column for row in rows for column in row)
        return [columns | row for row in rows]

    def _row(self, run: Run) -> dict[str, Any]:
        instance, setting, variant, seed = run.label
        swept = {
            key if key == SCENARIO else f"sweep.{key}": (
                value if isinstance(value, int | float) else statistics.written(value)
            )
            for key, value in setting
        }
        folder = run.folder and run.folder.relative_to(self.folder).as_posix()
        return (
            {"instance": instance, "variant": variant, **swept, "seed": seed, "status": run.status, "gain": run.gain}
            | {"folder": folder, "error": run.error}
            | {key: value for key, value in run.figures.items() if key not in _NOT_COLUMNS}
        )

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "runs": len(self.runs),
            "reused": sum(run.reused for run in self.runs),
            "failures": [self._row(run) for run in self.failures],
            "summaries": [row._asdict() | {"test": row.test and row.test._asdict()} for row in self.summaries],
            "tests": [test._asdict() for test in self.tests],
            "out": str(self.folder),
        }

    def __repr__(self) -> str:
        from railplan.experiments.tables import as_text

        return as_text(self)
