"""Today's lines, which an instance may come with."""

from collections.abc import Callable

from attrs import evolve

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.findings import Findings

LEFT_OUT = "Today's lines were left out."


def with_baseline(instance: Instance, read: Callable[[Findings], Plan | None]) -> Instance:
    """Planning needs no baseline, so a faulty one is left out with a notice."""
    findings, plan = Findings(), None
    with findings.collecting():
        plan = read(findings)
    if findings.problems:
        return evolve(instance, notices=(*instance.notices, f"{LEFT_OUT} {findings.problems[0]}"))
    if plan is None or not plan.lines:
        return instance
    return evolve(instance, baseline=plan, notices=instance.notices + findings.notices)
