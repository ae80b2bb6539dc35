"""The kinds of plugin, and the attributes without which each cannot work."""

REQUIRED: dict[str, tuple[str, ...]] = {
    "move": ("propose",),
    "evaluator": ("promise",),
    "scorer": ("score",),
    "start": ("build",),
    "search": ("run",),
    "acceptance": ("accept",),
    "pricing": ("prices",),
    "selection": ("choose",),
    "disturbance": ("disturb",),
    "stop": ("done",),
    "sharing": ("merge", "rounds"),
    "polisher": ("polish",),
    "objective": ("measure", "maximise"),
    "constraint": ("bind", "conflicts", "line_excess", "plan_excess", "excess", "unit", "explain", "needs_trains"),
    "reader": ("recognises", "read"),
    "writer": ("write",),
    "preset": (),
}
KINDS = tuple(REQUIRED)


def plural(kind: str) -> str:
    return "searches" if kind == "search" else f"{kind}s"


def hook_name(kind: str) -> str:
    return f"railplan_{plural(kind)}"


def lacks(kind: str, plugin: object) -> str | None:
    """Why this object is no plugin of this kind, or None if it may be one."""
    missing = [name for name in REQUIRED[kind] if not hasattr(plugin, name)]
    if not missing:
        return None
    return "it is no subclass of railplan.Constraint" if kind == "constraint" else f"it has no `{missing[0]}`"
