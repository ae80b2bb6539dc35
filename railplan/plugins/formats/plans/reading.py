"""Tells the kinds of plan file apart."""

from pathlib import Path

from railplan.core.errors import InputError
from railplan.core.instance import Instance
from railplan.core.plan import Plan
from railplan.plugins.formats.findings import Findings
from railplan.plugins.formats.lintim.concept import read_concept
from railplan.plugins.formats.lintim.files import CONCEPT
from railplan.plugins.formats.plans.route_sets import find_route_sets, read_route_set
from railplan.plugins.formats.plans.stored import read_line_records
from railplan.plugins.formats.plans.typed import read_typed_sheet, read_typed_text
from railplan.plugins.formats.storage.documents import parse_document
from railplan.plugins.formats.tables.files import read_sheet
from railplan.plugins.formats.tables.text import read_text
from railplan.plugins.formats.tables.workbook import WORKBOOK_SUFFIXES

_IN_FOLDERS = ("plan.json", "lines.csv", CONCEPT.path)


def _file_in(folder: Path) -> Path:
    for name in _IN_FOLDERS:
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"{folder} holds no plan: it has no {' or '.join(_IN_FOLDERS)}.")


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
        return read_line_records(parse_document(text, label).get("lines"), label, instance, findings)
    if sets := find_route_sets(text):
        return read_route_set(sets, route_set, label, instance, findings)
    if route_set is not None:
        raise InputError(f"{label} is no file of route sets, so it has no set {route_set!r}.")
    return read_typed_text(text, label, instance, findings)
