"""Tells the kinds of plan file apart."""

from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.headways import is_for_other_hours, with_same_headways
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings
from railplan.formats.lintim.concept import read_concept
from railplan.formats.lintim.files import CONCEPT
from railplan.formats.plans.route_sets import find_route_sets, read_route_set
from railplan.formats.plans.stored import line_records, read_line_records
from railplan.formats.plans.typed import read_typed_sheet, read_typed_text
from railplan.formats.storage.documents import parse_document
from railplan.formats.storage.instance_file import read_instance_file
from railplan.formats.tables.files import read_sheet
from railplan.formats.tables.text import read_text
from railplan.formats.tables.workbook import WORKBOOK_SUFFIXES

_IN_FOLDERS = ("plan.json", "lines.csv", CONCEPT.path)


def _file_in(folder: Path) -> Path:
    for name in _IN_FOLDERS:
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"{folder} holds no plan: it has no {' or '.join(_IN_FOLDERS)}.")


def _read_json(document: dict[str, Any], path: Path, instance: Instance, findings: Findings) -> Plan:
    """The lines of a result keep their headways if it was made for other periods."""
    records, new, beside = document.get("lines"), instance.parameters, path.with_name("instance.json")
    may_differ = new.periods or new.undivided_min or document.get("format") == 3
    if may_differ and path.name == "plan.json" and not document.get("checkpoint") and beside.is_file():
        stored = read_instance_file(beside)
        if is_for_other_hours(stored.parameters, new):
            plan = with_same_headways(read_line_records(records, str(path), stored, findings), stored.parameters, new)
            records = line_records(plan, stored)
            findings.notice(
                f"{path} was made for other periods, so its lines keep their headways as nearly as they can."
            )
    return read_line_records(records, str(path), instance, findings)


def read_plan_file(
    path: Path, instance: Instance, findings: Findings, encoding: str | None, route_set: str | None
) -> Plan:
    path = _file_in(path) if path.is_dir() else path
    label, suffix = str(path), path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        return read_typed_sheet(read_sheet(path, "lines", encoding, findings), instance, findings)
    if suffix == ".lin":
        return read_concept(path, instance, findings, encoding)
    text = read_text(path, encoding, findings)
    if suffix == ".json" or text.lstrip().startswith("{"):
        return _read_json(parse_document(text, label), path, instance, findings)
    if sets := find_route_sets(text):
        return read_route_set(sets, route_set, label, instance, findings)
    if route_set is not None:
        raise InputError(f"{label} is no file of route sets, so it has no set {route_set!r}.")
    return read_typed_text(text, label, instance, findings)
