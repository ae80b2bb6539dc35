"""Running an experiment."""

from codecs import BOM_UTF8
from collections.abc import Callable, Iterable
from contextlib import closing
from os import PathLike
from pathlib import Path

from railplan.api.rescue import cause_of
from railplan.core.errors import InputError, RailplanError
from railplan.experiments.comparison import Comparison
from railplan.experiments.documents import DocumentSource
from railplan.experiments.executors import run_locally, run_on_dask
from railplan.experiments.experiment import read_experiment
from railplan.experiments.runs import RECORD, Run, store, stored
from railplan.experiments.trial import Trial
from railplan.formats.answer_folder import AnswerFolder
from railplan.formats.result_folder import check_writable
from railplan.formats.spreadsheet import write_csv

FOLDER = AnswerFolder("comparison.json", ("runs.csv", "plots/convergence-*.png", "plots/sweep-*.png"))


def compare(
    experiment: DocumentSource,
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[object] = (),
    progress: Callable[[Run, int, int], None] | None = None,
    force: bool = False,
) -> Comparison:
    """Run variants × instances × seeds from a TOML file, or from a mapping of the same shape.

    Each finished run is stored in `out` (by default `results/NAME`), and reused while its inputs stay the same. `jobs`
    runs take place at a time on this machine, unless `scheduler` gives the address of a Dask cluster. `progress` is
    called with each run as it ends, the number that have ended, and the total. A failed run is among the
    comparison's `failures`, and is tried again the next time. A table or plot in `out` that is the user's own
    raises `InputError`, unless `force` is true.
    """
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs must be a whole number from 1, not {jobs!r}.")
    if jobs and scheduler:
        raise InputError("Give jobs or a scheduler, not both: a cluster runs as many at a time as it has threads.")
    plan = read_experiment(experiment, plugins)
    folder = Path("results", plan.name) if out is None else Path(out)
    check_writable(folder / "runs" / "probe")
    force = force or _is_unrecorded(folder)
    FOLDER.check(folder, force=force)
    runs = {trial: run for trial in plan.trials if (run := stored(trial, folder / "runs", reused=True))}
    waiting: dict[str, list[Trial]] = {}  # variants that are the same share their runs
    for trial in sorted(plan.trials, key=lambda trial: trial.label.seed):  # so that a slow spell hits all variants
        if trial not in runs:
            waiting.setdefault(trial.key, []).append(trial)
    if to_do := [trials[0] for trials in waiting.values()]:
        with closing(run_on_dask(to_do, scheduler) if scheduler else run_locally(to_do, jobs)) as answers:
            for done, answer in answers:
                if not isinstance(answer, str):
                    store(done, answer, folder / "runs")
                error = answer if isinstance(answer, str) else "Its folder could not be read back."
                for trial in waiting[done.key]:
                    runs[trial] = stored(trial, folder / "runs", reused=False) or Run(trial.label, error=error)
                    if progress:
                        progress(runs[trial], len(runs), len(plan.trials))

    comparison = Comparison(
        tuple(map(runs.__getitem__, plan.trials)), plan.baseline, plan.figures, folder, plan.notices
    )
    _write(comparison, force)
    return comparison


def _is_unrecorded(folder: Path) -> bool:
    """Releases 0.1 and 0.2 kept no record of their files, which are known by the table's header."""
    table = folder / "runs.csv"
    if (folder / FOLDER.record).exists() or not table.is_file() or not any(folder.glob(f"runs/*/{RECORD}")):
        return False
    return table.read_bytes().removeprefix(BOM_UTF8).startswith(b"instance,variant,")


def _write(comparison: Comparison, force: bool) -> None:
    from railplan.experiments.plots import write_plots

    rows = comparison.rows()
    try:
        with FOLDER.writing(comparison.folder, {}, force=force) as stage:
            write_csv(stage / "runs.csv", list(rows[0]), [list(row.values()) for row in rows])
            write_plots(comparison.runs, stage / "plots")
    except (OSError, InputError) as cause:
        error = RailplanError(
            f"runs.csv and the plots were not written to {comparison.folder}: {cause_of(cause)}. The runs are stored, "
            "so the same command goes on from them."
        )
        error.result = comparison
        raise error from None
