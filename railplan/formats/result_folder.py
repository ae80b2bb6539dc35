"""Writes a result to a folder, and reads it again."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from attrs import evolve

from railplan import __version__
from railplan.core.errors import InputError
from railplan.core.kernel.day import assign_routes
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.record import TIMETABLE_RULE, Breach
from railplan.core.result import Result
from railplan.formats.atomic import replacing, replacing_files
from railplan.formats.findings import Findings
from railplan.formats.plans.stored import line_records, read_line_records
from railplan.formats.storage.documents import (
    FORMAT,
    TIMETABLE,
    TIMETABLE_CHECKPOINT,
    checked,
    read_document,
    unpacking,
    write_json,
)
from railplan.formats.storage.instance_file import format_for, read_instance_file, write_instance_file
from railplan.formats.storage.routes_file import ROUTE_COLUMNS, read_routes_file, write_routes_file
from railplan.formats.storage.run_record import read_run_table, run_table
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES

if TYPE_CHECKING:
    from railplan.timetable.model.timetable import Timetable

INSTANCE_SUFFIXES = (*WORKBOOK_SUFFIXES, ".zip")
PLAN, ROUTES, INSTANCE, REPORT = FILES = ("plan.json", "routes.csv", "instance.json", "report.html")
CHECKPOINT = "checkpoint.json"  # in place of plan.json, while the folder holds an earlier result
RESULTS = Path("results")


def runner_up_folder(number: int) -> str:
    """Within the result's own folder. They count from 1."""
    return f"runner-up-{number}"


def new_result_folder(name: str) -> Path:
    """Make an unused folder in `results`. Making it at once keeps two runs from choosing the same one."""
    stem = "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in name)[:80] or "plan"
    RESULTS.mkdir(exist_ok=True)
    folder, number = RESULTS / stem, 1
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            number += 1
            folder = RESULTS / f"{stem}.{number}"
        else:
            return folder


def _own_document(path: Path) -> dict[str, Any]:
    """What railplan wrote to this file. It is empty if the file is absent or someone else's."""
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) and {"railplan", "format", "lines"} <= document.keys() else {}


def _is_checkpoint(path: Path) -> bool:
    return _own_document(path).get("checkpoint") is True


def _has_own_header(routes: Path) -> bool:
    with routes.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(200).strip().removesuffix(",period") == ",".join(ROUTE_COLUMNS)


def _has_own_timetable(folder: Path) -> bool:
    return "timetable" in _own_document(folder / PLAN)


def _own_runners_up(folder: Path) -> list[Path]:
    """The folders that still hold the runners-up of the result that is stored here, and no later work."""
    listed, found = _own_document(folder / PLAN).get("runners_up"), []
    for number, figures in enumerate(listed if isinstance(listed, list) else (), 1):
        stored = _own_document((place := folder / runner_up_folder(number)) / PLAN)
        if isinstance(figures, dict) and figures.items() <= stored.items() and "timetable" not in stored:
            found.append(place)
    return found


def check_replaceable(folder: str | PathLike[str], *, with_timetable: bool = False) -> None:
    """Raise `InputError` if saving a result here would replace files that are not those of an earlier run."""
    folder = Path(folder)
    foreign = [name for name in FILES if (folder / name).exists()]
    if _is_checkpoint(folder / PLAN):
        foreign.remove(PLAN)
    elif _own_document(folder / PLAN) and INSTANCE in foreign:
        foreign = [ROUTES] if ROUTES in foreign and not _has_own_header(folder / ROUTES) else []
    if with_timetable and (folder / TIMETABLE).exists() and not _has_own_timetable(folder):
        foreign.append(TIMETABLE)
    own = _own_runners_up(folder)
    others = (place for place in sorted(folder.glob("runner-up-[0-9]")) if place not in own)
    foreign += [place.name for place in others if place.is_file() or any((place / name).exists() for name in FILES)]
    if foreign:
        raise InputError(
            f"Cannot write the result to {folder}: it would replace {', '.join(foreign)}, and no railplan result "
            f"includes {'that file' if len(foreign) == 1 else 'those files'}. Choose another folder, or give --force."
        )


def check_writable(folder: str | PathLike[str]) -> None:
    """Raise `InputError` now if a result could not be saved here later. Nothing is created."""
    folder = Path(folder)
    try:
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"Cannot write the result to {folder}: {nearest} is a file.")
        if taken := [name for name in (*FILES, TIMETABLE) if (folder / name).is_dir()]:
            raise InputError(f"Cannot write the result to {folder}: {taken[0]} is a folder there.")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Cannot write the result to {folder}: {error.strerror}.") from None


def checkpoint_folder(folder: str | PathLike[str] | None) -> Path | None:
    """The folder for a run's checkpoints, if one is named, once it is known to be writable."""
    if folder is None:
        return None
    check_writable(folder)
    return Path(folder)


def _plan_document(result: Result) -> dict[str, Any]:
    instance, assignment = result.instance, result.assignment
    details = zip(assignment.line_km, assignment.seats, assignment.line_costs, assignment.loads, strict=True)
    lines = [
        record | {"km": km, "seats": int(seats), "cost": cost, "loads": loads.round(6).tolist()}
        for record, (km, seats, cost, loads) in zip(line_records(result.plan, instance), details, strict=True)
    ]
    timetable_run = result.timetable and result.timetable.run
    return {
        "format": FORMAT if result.timetable else format_for(instance),
        "railplan": __version__,
        "instance": instance.name,
        **result.summary(),
        "maximise": result.maximise,
        "lines": lines,
        "run": result.run and run_table(result.run, instance),
        **({"timetable_run": run_table(timetable_run, instance)} if timetable_run else {}),
    }


class RenderReport(Protocol):
    def __call__(self, result: Result, *, label: str = "") -> str: ...


def _write_files(result: Result, folder: Path, render_report: RenderReport | None) -> None:
    write_json(folder / PLAN, _plan_document(result))
    write_routes_file(folder / ROUTES, result.routes, result.instance, result.plan)
    write_instance_file(folder / INSTANCE, result.instance)
    if result.timetable:
        from railplan.formats.timetable_file import write_timetable_file

        write_timetable_file(folder / TIMETABLE, result.timetable.periods)
    for number, other in enumerate(result.runners_up, 1):
        (place := folder / runner_up_folder(number)).mkdir()
        _write_files(other, place, render_report and partial(render_report, label=f"runner-up {number}"))
    if render_report:
        (folder / REPORT).write_text(render_report(result), encoding="utf-8")


def save_result(
    result: Result,
    folder: str | PathLike[str],
    render_report: RenderReport | None = None,
    *,
    force: bool = False,
) -> Path:
    """Replace the folder's result files together, or not at all."""
    folder = Path(folder)
    check_writable(folder)
    if not force:
        check_replaceable(folder, with_timetable=result.timetable is not None)
    obsolete = [REPORT, CHECKPOINT] if _is_checkpoint(folder / CHECKPOINT) else [REPORT]
    obsolete += [TIMETABLE] if _has_own_timetable(folder) else []
    obsolete += [TIMETABLE_CHECKPOINT] if result.timetable else []
    earlier = _own_runners_up(folder)
    obsolete += [f"{place.name}/{name}" for place in earlier for name in FILES]
    with replacing_files(folder, obsolete) as stage:
        _write_files(result, stage, render_report)
    for place in earlier:
        with suppress(OSError):  # it is in use again, or holds a user's files
            place.rmdir()
    return folder


def save_checkpoint(folder: Path, plan: Plan, instance: Instance, figures: Mapping[str, Any]) -> Path:
    """Write the lines and trains of an unfinished run. Nothing is replaced but an earlier checkpoint."""
    free = [path for path in (folder / PLAN, folder / CHECKPOINT) if not path.exists() or _is_checkpoint(path)]
    if not free:
        raise InputError(f"{PLAN} and {CHECKPOINT} are both taken.")
    heading = {"format": format_for(instance), "railplan": __version__, "checkpoint": True, "instance": instance.name}
    today = {"today": line_records(instance.baseline, instance)} if instance.baseline else {}
    with replacing(free[0]) as path:
        write_json(path, {**heading, **figures, "lines": line_records(plan, instance), **today})
    return free[0]


def checkpoint_in(source: object) -> Path | None:
    """The checkpoint that a run left when it was killed, if this is one or is a folder with one."""
    if not isinstance(source, str | PathLike):
        return None
    return next(filter(_is_checkpoint, (Path(source, PLAN), Path(source, CHECKPOINT), Path(source))), None)


def today_in(checkpoint: Path, instance: Instance) -> Plan | None:
    """Today's plan of the run that was killed; if the checkpoint has none, the instance's own."""
    if (records := read_document(checkpoint).get("today")) is None:
        return instance.baseline
    findings = Findings()
    plan = read_line_records(records, f"{checkpoint}, today's plan", instance, findings)
    findings.require_none()
    return plan


def timetable_in(source: object, *, or_checkpoint: bool = False) -> Path | None:
    """The timetable beside a stored plan, if there is one."""
    if not isinstance(source, str | PathLike) or (path := plan_path(source)).name not in (PLAN, CHECKPOINT):
        return None
    names = (TIMETABLE_CHECKPOINT, TIMETABLE) if or_checkpoint else (TIMETABLE,)
    return next(filter(Path.is_file, map(path.with_name, names)), None)


def _breach(record: dict[str, Any]) -> Breach:
    amount = checked(record["amount"], float, None)
    return Breach(checked(record["rule"], str), math.inf if amount is None else amount, checked(record["message"], str))


def plan_path(source: str | PathLike[str]) -> Path:
    return Path(source) / PLAN if Path(source).is_dir() else Path(source)


def _advice(folder: str | PathLike[str]) -> str:
    is_instance = Path(folder, "links.csv").is_file() or Path(folder).suffix.lower() in INSTANCE_SUFFIXES
    return f" For its own lines, run `railplan evaluate {folder} baseline --out DIR` first." if is_instance else ""


def _stored_timetable(path: Path, document: dict[str, Any], instance: Instance, plan: Plan) -> Timetable:
    from railplan.formats.timetable_file import read_timetable_file
    from railplan.timetable.model.timetable import TimetableFigures

    timetable, stated = read_timetable_file(path.parent / TIMETABLE, instance, plan), document["timetable"]
    is_sound = not any(period.faults for period in timetable.periods.values())
    is_excused = any(breach["rule"] == TIMETABLE_RULE for breach in document["breaches"])
    if not math.isclose(checked(stated["loss"], float), timetable.figures.loss, rel_tol=1e-9) or not (
        is_sound or is_excused
    ):
        raise InputError(
            f"{path} does not fit the {TIMETABLE} beside it. If that was edited, run `railplan evaluate` on the folder."
        )
    today = {key: checked(value, float) for key, value in stated.get("today", {}).items()}
    run = document.get("timetable_run")
    return evolve(
        timetable,
        wishes_met=tuple(checked(text, str) for text in stated.get("wishes_met", ())),
        today=TimetableFigures(**today) if today else None,
        today_is_feasible=checked(stated.get("today_is_feasible", True), bool),
        today_was_rounded=checked(stated.get("today_was_rounded", False), bool),
        run=run and read_run_table(run, str(path), instance),
    )


def _stored_runners_up(folder: Path) -> tuple[Result, ...]:
    """Up to the first that was removed or edited, so that each keeps the number of its folder."""
    found, own = list[Result](), _own_runners_up(folder)
    with suppress(InputError):
        while (place := folder / runner_up_folder(len(found) + 1)) in own:
            found.append(load_result(place))
    return tuple(found)


def load_result(folder: str | PathLike[str], *, with_timetable: bool = True) -> Result:
    """A stored result, from its folder or its `plan.json`. The kernel works out its figures again."""
    path = plan_path(folder)
    if not path.is_file() or path.suffix.lower() in INSTANCE_SUFFIXES:
        raise InputError(
            f"{folder} is no result: give a folder that `solve --out` or `evaluate --out` wrote." + _advice(folder)
        )
    document, findings = read_document(path), Findings()
    if document.get("checkpoint") is True:
        raise InputError(
            f"{path} is the checkpoint of a run that did not finish. Go on from it with `railplan solve --start`, "
            "or make a result of it with `railplan evaluate`."
        )
    instance = read_instance_file(path.parent / INSTANCE)
    plan = read_line_records(document.get("lines"), str(path), instance, findings)
    findings.require_none()
    routes = read_routes_file(path.parent / ROUTES, instance, plan)
    advice = f"{path} does not fit the files beside it. If it was edited, run `railplan evaluate` on it."
    try:
        assignment = assign_routes(instance, plan, routes)
    except InputError as error:
        raise InputError(f"{advice} {error}") from None
    with unpacking(path):
        stated, profit = checked(document["profit"], float), assignment.figures.profit
        if not math.isclose(stated, profit, rel_tol=1e-9, abs_tol=1e-6 * instance.ideal_income):
            raise InputError(f"{advice} It states a profit of {stated:,.2f}, and the profit is {profit:,.2f}.")
        value = checked(document["value"], float, None)
        has_timetable = with_timetable and "timetable" in document
        return Result(
            assignment=assignment,
            objective=checked(document["objective"], str),
            value=math.nan if value is None else value,
            maximise=checked(document["maximise"], bool),
            breaches=tuple(map(_breach, document["breaches"])),
            upper_bound=checked(document["upper_bound"], float, None),
            run=None if document["run"] is None else read_run_table(document["run"], str(path), instance),
            timetable=_stored_timetable(path, document, instance, plan) if has_timetable else None,
            runners_up=_stored_runners_up(path.parent),
        )


def stored_routes(source: object, instance: Instance, plan: Plan) -> Routes | None:
    """The routes stored beside a plan, if there are any and they still hold for this instance and plan."""
    if not isinstance(source, str | PathLike) or (path := plan_path(source)).name != PLAN:
        return None
    try:
        routes = read_routes_file(path.parent / ROUTES, instance, plan)
        if not instance.periods:  # those of each period are checked when it is seated
            ServiceNetwork(instance, plan).check(routes)
    except (InputError, OSError):
        return None
    return routes
