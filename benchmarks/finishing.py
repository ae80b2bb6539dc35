"""Peers choose lines. Their trains and ties are set as the default's are."""

import time

from railplan import Config, Plan
from railplan.core.kernel.assignment import Assignment
from railplan.core.problem import LineProblem
from railplan.running.given_lines import balanced


def finished(lines: Plan, problem: LineProblem, config: Config, deadline: float) -> Assignment:
    assignment = balanced(lines, problem)
    if config.polish and (left := deadline - time.monotonic()) > 0:
        assignment = config.polish.plugin.polish(assignment, problem, left, lambda: False)
    return assignment
