"""Reads a native instance from a folder or a workbook."""

from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.draft import Draft
from railplan.formats.findings import Findings, quoted
from railplan.formats.native.demand import read_chosen_demand, read_demand, read_demand_by_period
from railplan.formats.native.links import read_links
from railplan.formats.native.parameters import read_parameter_file, read_parameter_sheet
from railplan.formats.native.periods import drop_if_unused, read_periods
from railplan.formats.native.rules import with_rules
from railplan.formats.native.stations import read_stations
from railplan.formats.options import ReadOptions
from railplan.formats.plans.baseline import with_baseline
from railplan.formats.plans.reading import read_plan_file
from railplan.formats.plans.typed import read_typed_sheet
from railplan.formats.tables.files import Tables, WorkbookTables, folder_tables, lone_workbook, pick, table_files
from railplan.formats.tables.sheet import Sheet


def read_tables(tables: Tables, draft: Draft, absent: str, folder: Path | None) -> None:
    """`absent` says that a table is not there, with `{}` for its name. The folder may hold `parameters.toml`."""

    def required(name: str) -> Sheet:
        if (sheet := tables(name)) is None:
            can_choose = name == "demand" and absent.startswith("sheet")
            advice = " Choose another with --sheet NAME." if can_choose else ""
            raise InputError(f"{draft.source} has no {absent.format(name)}.{advice}")
        return sheet

    with draft.findings.collecting():
        if stations := tables("stations"):
            read_stations(stations, draft)
    with draft.findings.collecting():
        read_links(required("links"), draft)
    with draft.findings.collecting():
        if parameters := tables("parameters"):
            read_parameter_sheet(parameters, draft)
    periods, listed = None, None
    with draft.findings.collecting():
        if periods := tables("periods"):
            listed = read_periods(periods, draft)
    if folder:
        read_parameter_file(folder, draft)
    with draft.findings.collecting():
        if draft.directory.stations and not read_chosen_demand(draft) and not read_demand_by_period(tables, draft):
            read_demand(required("demand"), draft)
    if periods and listed and listed is draft.parameters["periods"]:  # and not those of parameters.toml
        drop_if_unused(periods, draft)


def read_folder(folder: Path, options: ReadOptions) -> Instance:
    draft = Draft(folder.resolve().name, folder, options)
    tables = folder_tables(folder, options.encoding, draft.findings, options.sheet)
    read_tables(tables, draft, "{}.csv", folder)
    instance = draft.finish()

    def read_lines(findings: Findings) -> Plan | None:
        name = pick("lines", table_files(folder), folder)
        return None if name is None else read_plan_file(folder / name, instance, findings, options.encoding, None)

    return draft.in_window(with_rules(with_baseline(instance, read_lines), tables("rules"), draft))


def read_workbook(path: Path, options: ReadOptions) -> Instance:
    """`path` is the workbook, or a folder that holds it and perhaps `parameters.toml` and rules."""
    book = lone_workbook(path) or path
    draft, tables = Draft(book.stem, book, options), WorkbookTables(book, options.sheet)
    read_tables(tables, draft, "sheet named '{}'", path if path.is_dir() else None)
    instance = draft.finish()

    def read_lines(findings: Findings) -> Plan | None:
        sheet = tables("lines")
        return None if sheet is None else read_typed_sheet(sheet, instance, findings)

    rules = tables("rules")
    if path.is_dir() and pick("rules", table_files(path), path) not in (None, book.name):
        if rules:
            raise InputError(f"{path} has rules in a file and on a sheet of {book.name}. Keep one.")
        rules = folder_tables(path, options.encoding, draft.findings)("rules")
    instance = draft.in_window(with_rules(with_baseline(instance, read_lines), rules, draft))
    if not tables.unread:
        return instance
    notice = f"{book}: sheets not read: {', '.join(map(quoted, tables.unread))}."
    return evolve(instance, notices=(*instance.notices, notice))
