"""What to do about a plugin that slowed the search, so that a slow idea is not taken for a bad one."""

from collections.abc import Sequence

from railplan.core.engine.meter import PluginTime
from railplan.core.engine.phase import Phase
from railplan.core.engine.protocols import HasCutoff

LEAST_SECONDS = 0.5  # a shorter search has too few samples to judge
MUCH = 0.3  # of a search's time
MEANT_TO_TAKE_TIME = ("scorer", "search")

VIEW = "If it reads loads or routes from the view, the kernel works them out again after every accepted change."
REMEDIES = {
    "move": f"{VIEW} Give it a lower weight, or judge the idea apart from its speed, at an equal number of iterations.",
    "evaluator": f"{VIEW} Give its move a smaller 'sample'.",
    "sharing": "That includes waiting for other workers. Give it fewer 'rounds', or use no more workers than cores.",
    "display": "The function that shows the progress should return quickly.",
}
OTHERWISE = "Work out once, in prepare() or a constraint's bind(), whatever does not depend on the plan."


def speed_advice(plugins: Sequence[PluginTime], phases: Sequence[Phase]) -> tuple[str, ...]:
    total = sum(plugin.seconds for plugin in plugins)
    if total < LEAST_SECONDS:
        return ()
    advice = [
        f"The {plugin.kind} {plugin.name!r} took {plugin.seconds / total:.0%} of the search's time, "
        f"in {plugin.calls:,} calls. {REMEDIES.get(plugin.kind, OTHERWISE)}"
        for plugin in plugins
        if plugin.seconds > MUCH * total and plugin.kind not in MEANT_TO_TAKE_TIME
    ]
    scoring = sum(plugin.seconds for plugin in plugins if plugin.kind == "scorer") / total
    asked = {plugin.name for plugin in plugins if plugin.kind == "acceptance"}
    for acceptance in (phase.acceptance for phase in phases):
        is_users_own = not type(acceptance.plugin).__module__.startswith("railplan.")
        if (
            is_users_own
            and acceptance.name in asked
            and scoring > MUCH
            and not isinstance(acceptance.plugin, HasCutoff)
        ):
            advice.append(
                f"The scorer took {scoring:.0%} of the search's time, and the acceptance {acceptance.name!r} has no "
                "method cutoff(search). Add one that gives the lowest value which it would accept, so that the scorer "
                "can give up early on worse candidates."
            )
    return tuple(dict.fromkeys(advice))
