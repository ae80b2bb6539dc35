"""Where a key belongs that was written in the wrong place."""

from railplan.core.errors import InputError
from railplan.moves import railplan_moves
from railplan.plugins.config.keys import PARAMETERS, TOP_KEYS
from railplan.rules import railplan_constraints

ON_A_SHEET = "or on an instance's sheet named Rules"


def refuse_if_misplaced(key: str) -> None:
    """For a key that is unknown where it stands. It raises `InputError` if the key is known elsewhere."""
    name = key.removeprefix("constraints.").partition(".")[0]
    if name in PARAMETERS:
        places = "the config's [parameters], or among an instance's parameters"
        raise InputError(f"{name} is a model parameter: it belongs in {places}.")
    if name in railplan_constraints():
        raise InputError(f"{name} is a constraint: it belongs in a config's [constraints], {ON_A_SHEET}.")
    if name in railplan_moves():
        raise InputError(f"{name} is a move: it belongs in a config's [moves].")
    if name in TOP_KEYS:
        elsewhere = f", {ON_A_SHEET}" if name in ("objective", "constraints") else ""
        raise InputError(f"{name} belongs at the top of a config, above its first [table]{elsewhere}.")
