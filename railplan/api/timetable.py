"""Finding a timetable."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from railplan.api.result import Result, as_public
from railplan.core import result as plain
from railplan.core.record import Progress
from railplan.formats.result_folder import checkpoint_folder
from railplan.formats.timpasslib import read_library_instance, read_library_times, write_library_times
from railplan.plugins.config import Config, ConfigSource, load_config
from railplan.plugins.presets import FOR_TIMETABLES
from railplan.running.setup import settings_over, workers_for
from railplan.running.signals import on_first_signal
from railplan.running.team import Team
from railplan.running.timetabling.given import TimetableSource, stored_lines, timetabled
from railplan.running.timetabling.networks import NetworkSearches, before_the_check, time_limit_for
from railplan.running.timetabling.stages import Stages
from railplan.timetable.model.library import LibraryTimetable


def timetable_config(source: ConfigSource, overrides: Mapping[str, Any], plugins: Iterable[object]) -> Config:
    """A file or a mapping is laid over the preset for timetables. A preset's name stands alone."""
    is_whole = isinstance(source, Config) or (isinstance(source, str) and not Path(source).suffix)
    return load_config(source, overrides, plugins, preset=None if is_whole else FOR_TIMETABLES)


def find_timetable(
    result: plain.Result | str | PathLike[str],
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    start: TimetableSource | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Result:
    """Give the lines of a result their minutes. The result that comes back has them as its `timetable`.

    The arguments are those of `solve`. `start` is an earlier timetable: a result, its folder, or a `timetable.csv`.
    Without one, the search starts afresh, but does not end worse than the result's own timetable.
    Lines that fit no regular interval are rounded to one, which a notice of the result's instance tells.

    If no timetable is found, the result has the nearest one, is not `feasible`, and its `breaches` say why.
    """
    changes = settings_over(overrides, seed=seed, time_limit=time_limit, iterations=iterations, workers=workers)
    chosen, folder = timetable_config(config, changes, plugins), checkpoint_folder(checkpoint)
    with Team(workers_for(chosen)) as team:
        notices: list[str] = []
        given = result if isinstance(result, plain.Result) else stored_lines(result, notices.append)
        with on_first_signal(team.stop):
            return as_public(lambda: timetabled(given, chosen, team, start, progress, folder, notices))


def solve_timpasslib(
    folder: str | PathLike[str],
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    start: str | PathLike[str] | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> LibraryTimetable:
    """Find a timetable for an instance of TimPassLib. `start` is a file of times, or a folder with `Timetable.csv`.

    The best timetable so far is kept as `Timetable.csv` in the folder `checkpoint`, and so is the last.
    """
    changes = settings_over(overrides, seed=seed, time_limit=time_limit, iterations=iterations, workers=workers)
    chosen, out = timetable_config(config, changes, plugins), checkpoint_folder(checkpoint)
    with Team(workers_for(chosen)) as team:
        stages = Stages(None, progress)
        instance, notices = read_library_instance(Path(folder))
        network, searches = instance.network, NetworkSearches(chosen, team, stages, out)
        stages.time_limit = time_limit_for(chosen, network.size)
        searches.notices += notices
        if chosen.constraints or chosen.parameters:
            searches.notices.append(
                "A TimPassLib instance has its own rules, so the config's constraints and parameters were not used."
            )
        times = searches.first_times(network) if start is None else read_library_times(Path(start), instance)
        with on_first_signal(team.stop):
            searches.warm_up()
            times = searches.search(
                network,
                times,
                "timetable",
                before_the_check(stages.left(), [network]),
                is_resumed=start is not None,
                save=lambda folder, best: write_library_times(folder, instance, best),
            )
    try:
        if out is not None:
            write_library_times(out, instance, times)
    except OSError as error:
        searches.notices.append(f"The last timetable could not be written to {out}: {error.strerror}.")
    timetable = LibraryTimetable(instance, times, searches.record())
    if searches.error:
        searches.error.result = timetable
        raise searches.error
    return timetable


def score_timpasslib(
    folder: str | PathLike[str], timetable: str | PathLike[str], notify: Callable[[str], None] = lambda _: None
) -> LibraryTimetable:
    instance, notices = read_library_instance(Path(folder))
    for notice in notices:
        notify(notice)
    return LibraryTimetable(instance, read_library_times(Path(timetable), instance))
