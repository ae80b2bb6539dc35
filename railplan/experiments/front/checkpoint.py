"""The checkpoint of a front: that of a plan, with all the others beside it."""

from collections.abc import Sequence
from pathlib import Path

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings
from railplan.formats.plans.stored import line_records, read_line_records
from railplan.formats.result_folder import save_checkpoint
from railplan.formats.storage.documents import checked, read_document, unpacking


def save_front_checkpoint(folder: Path, plans: Sequence[Plan], instance: Instance) -> Path:
    records = [{"lines": line_records(plan, instance)} for plan in plans]
    return save_checkpoint(folder, plans[0], instance, {"plans": records})


def checkpoint_plans(path: Path, instance: Instance) -> list[Plan]:
    """The checkpoint of a `solve` has one."""
    document, findings = read_document(path), Findings()
    with unpacking(path):
        records = checked(document.get("plans", [document]), list)
        plans = [read_line_records(record["lines"], str(path), instance, findings) for record in records]
    findings.require_none()
    return plans
