"""Last touches to the best plan."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.polish.exact import ExactPolish


@hookimpl
def railplan_polishers() -> Classes:
    return {"exact": ExactPolish}
