"""Checks a config's model parameters as far as that is possible without the instance."""

from typing import Any

from railplan.core.model.parameters import ITEM_CLASSES, UNLIMITED, check_change, require_meant, table_keys, with_value
from railplan.plugins.config.keys import PARAMETERS
from railplan.plugins.config.misplaced import refuse_if_misplaced
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.options import written


def check_parameter(key: str, value: Any) -> None:
    """Raise `InputError` if this change is wrong whatever the other parameters are, or belongs elsewhere."""
    if key.partition(".")[0] not in PARAMETERS:
        refuse_if_misplaced(key)
    check_change(key, value)


def checked_parameters(node: Node) -> dict[str, Any]:
    """Changes for `Parameters.updated`, whose effect does not depend on their order.

    To that end, a dotted key is written into an earlier table that it is a part of.
    """
    changes: dict[str, Any] = {}
    for key, entry in node.table.items():
        value = UNLIMITED if key == "max_transfers" and entry.value is None else written(entry.plain)
        if key in ITEM_CLASSES and entry.is_table:
            for item in entry.table.values():
                item.allow_only([*table_keys(ITEM_CLASSES[key]), *(own for own in item.table if own in PARAMETERS)])
        whole = next((earlier for earlier in changes if key.startswith(f"{earlier}.")), None)
        with entry.placing_errors():
            check_parameter(key, value)
            if whole in ITEM_CLASSES:  # the config names all types or services, so the name can be checked too
                require_meant(key, changes[whole], {key: value})
        if whole is None:
            changes[key] = value
        else:
            changes[whole] = with_value(changes[whole], key.removeprefix(f"{whole}.").split("."), value)
    return changes
