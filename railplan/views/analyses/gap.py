"""Whether the proven gap tells a reader how good the plan is."""

from railplan.core.result import Result
from railplan.views.analyses.sources import search_rules
from railplan.views.wording import objective_label, percent

SMALL_GAP = 0.02  # proves a plan good, whatever the bound leaves out
LARGE_GAP = 0.1
THIN_PROFIT = 0.05  # of the cost
RULES_IN_THE_BOUND = frozenset({"min_link_trains", "max_link_trains", "terminals", "forbidden_turns"})


def gap_caveat(result: Result) -> str | None:
    """A sentence on why the gap is left out of the figures; None if it is shown, or if there is none."""
    reason = _why_it_says_little(result)
    return reason and f"No proven gap is shown, because {reason}."


def _why_it_says_little(result: Result) -> str | None:
    if result.gap is None:
        return None
    if result.beats_its_bound:
        return "this plan earns more than the upper bound, which is therefore wrong"
    profit = objective_label("profit", result.instance.parameters)
    if result.objective != "profit":
        return f"the bound is on {profit}, and this plan was made for {objective_label(result.objective)}"
    if result.profit <= THIN_PROFIT * result.figures.cost:
        return f"it is a share of the {profit}, which is near or below zero here"
    unseen = [name for name in search_rules(result) if name not in RULES_IN_THE_BOUND]
    if unseen and result.gap > SMALL_GAP:
        return f"the bound does not see {', '.join(unseen)}, so the gap would include what the rules cost"
    if result.gap > LARGE_GAP:
        return f"at {percent(result.gap)} it is too wide to tell a weak plan from a loose bound"
    return None
