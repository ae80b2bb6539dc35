"""The report: one HTML file that works offline."""

import base64
import hashlib
from importlib.resources import files
from os import PathLike
from pathlib import Path

import tomli_w

from railplan import __version__
from railplan.core.errors import InputError
from railplan.core.record import RunRecord
from railplan.core.result import Result
from railplan.formats.atomic import replacing
from railplan.formats.loading import require_free
from railplan.views.analyses.advice import opening
from railplan.views.analyses.assumptions import rules_in_words
from railplan.views.analyses.convergence import chart
from railplan.views.analyses.day import fullest_sentence, through_the_day
from railplan.views.analyses.difference import diff, own_difference
from railplan.views.analyses.headlines import footnotes, headlines, leading_headlines
from railplan.views.analyses.journeys import busiest_transfer_stations, worst_pairs
from railplan.views.analyses.line_table import chosen_lines, line_rows
from railplan.views.analyses.names import station_names
from railplan.views.analyses.runners_up import choices, shared_changes
from railplan.views.analyses.sources import TODAY, PlanSource, ResultSource, as_result, has_baseline
from railplan.views.analyses.stop_patterns import MOST_LINES, pattern_charts
from railplan.views.drawing import draw
from railplan.views.report.payload import payload
from railplan.views.report.templating import templates
from railplan.views.report.twin_maps import twin_maps

SIGNATURE = b">Made with railplan "
SCRIPTS = ("elements", "data", "labels", "viewport", "map", "panel", "tables", "main")  # joined into one module
TIMETABLE_SCRIPTS = tuple(f"timetable/{name}" for name in ("trains", "corridor", "diagram", "clock", "choices"))


def render_report(result: Result, baseline: PlanSource | None = None, *, label: str = "") -> str:
    """The page. Without a `baseline`, it compares with the one that `diff` would choose.

    A `label` in the heading tells it from the other reports of one run.
    """
    assignment, run = result.assignment, result.run
    if baseline is None:
        difference = own_difference(result) if has_baseline(result) else None
    else:
        difference = diff(baseline, result)
    is_today = difference is not None and difference.label == TODAY and not difference.changed_lines
    summary = opening(result, difference)
    if is_today:
        difference = None
    drawing, names, rows = draw(assignment), station_names(result.instance), line_rows(assignment)
    data, timetable = payload(assignment, drawing, rows, difference), None
    scripts, styles = list(SCRIPTS), ["page"]
    if result.timetable:
        from railplan.views.report.timetable import timetable_part

        timetable = timetable_part(result, result.timetable)
        data["timetable"] = timetable.data
        scripts[-1:-1] = TIMETABLE_SCRIPTS  # the last one says that the page is ready
        styles.append("timetable")
    script = "\n".join(_asset(f"scripts/{name}.js") for name in scripts)
    sources_of_notices = result.instance, run, result.timetable and result.timetable.run
    page = templates().get_template("page.html")
    return page.render(
        version=__version__,
        label=label,
        style="\n".join(_asset(f"{name}.css") for name in styles),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data,
        timetable=timetable,
        result=result,
        instance=result.instance,
        parameters=result.instance.parameters,
        station_names=names,
        alphabetical=sorted(((name, index) for index, name in enumerate(names)), key=lambda entry: entry[0].casefold()),
        drawing=drawing,
        headlines=headlines(result),
        leading=leading_headlines(result),
        footnotes=footnotes(result),
        is_today=is_today,
        opening=summary,
        twins=twin_maps(difference, drawing)
        if difference and difference.is_like_for_like and difference.changed_lines
        else None,
        choices=choices(difference),
        shared_changes=shared_changes(difference) if difference and result.runners_up else "",
        rows=rows,
        spans=(spans := through_the_day(assignment) if assignment.periods else []),
        periods=[next(row for _, row in spans if row.name == name) for name in assignment.periods],
        earlier_intervals=difference.earlier_intervals if difference else {},
        fullest=fullest_sentence(assignment),
        pattern_charts=pattern_charts(result.plan, chosen_lines(assignment, None, MOST_LINES)),
        rules=rules_in_words(result),
        notices=dict.fromkeys(notice for source in sources_of_notices if source for notice in source.notices),
        most_lost=worst_pairs(assignment),
        furthest=worst_pairs(assignment, relative=True),
        transfer_stations=busiest_transfer_stations(assignment),
        difference=difference,
        run=run,
        chart=run and chart(run, result.value),
        command=run and _repeat_command(run),
        config=run and tomli_w.dumps(run.config),
    )


def write_report(
    result: ResultSource,
    path: str | PathLike[str] | None = None,
    *,
    baseline: PlanSource | None = None,
    force: bool = False,
) -> Path:
    """Write the report of a result or a result folder. The default path is `report.html`, in that folder or here.

    A page there that railplan did not write raises `InputError`, unless `force` is true.
    """
    loaded = as_result(result)
    folder = Path() if isinstance(result, Result) else Path(result)
    target = Path(path) if path is not None else (folder if folder.is_dir() else folder.parent) / "report.html"
    if target.is_dir():
        raise InputError(f"{target} is a folder. Name the file to write, such as {target / 'report.html'}.")
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report's name ends in .html, and {target} does not.")
    is_foreign = target.is_file() and target.stat().st_size and SIGNATURE not in target.read_bytes()
    require_free(target, force or not is_foreign)
    page = render_report(loaded, baseline)
    with replacing(target) as temporary:
        temporary.write_text(page, encoding="utf-8")
    return target


def _asset(name: str) -> str:
    return files("railplan.views.report").joinpath(name).read_text("utf-8")


def _repeat_command(run: RunRecord) -> str:
    budget = {"--iterations": run.iterations, "--time-limit": run.time_limit}
    flags = {"--seed": run.seed, "--workers": run.workers} | budget
    given = " ".join(f"{flag} {str(value).removesuffix('.0')}" for flag, value in flags.items() if value is not None)
    timetable = " --timetable" if run.with_timetables else ""
    return f"railplan solve instance.json --config config.toml{timetable} {given} --out repeated"
