"""Last touches to the best plan."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.strategies.polish.exact import ExactPolish
from railplan.strategies.polish.tidy import Tidy


@hookimpl
def railplan_polishers() -> Classes:
    return {"exact": ExactPolish, "tidy": Tidy}
