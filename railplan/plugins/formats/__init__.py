"""Readers of instances and plans, and writers of results."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.plugins.formats import readers


@hookimpl
def railplan_readers() -> Classes:
    """In the order in which they are asked whether they recognise a path."""
    return {"tndp": readers.Tndp, "tables": readers.Tables, "result": readers.StoredResult, "xlsx": readers.Excel}
