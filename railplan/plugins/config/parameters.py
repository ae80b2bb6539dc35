"""Checks a config's model parameters as far as that is possible without the instance."""

from typing import Any

from attrs import evolve

from railplan.core.model.parameters import LARGEST_NUMBER, UNLIMITED, Parameters, TrainType, table_keys
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.options import written

_LENIENT = Parameters(dwell_min=0, transfer_min=LARGEST_NUMBER)  # any one change passes the cross-checks
_TRAIN_KEYS = table_keys(TrainType)


def checked_parameters(node: Node) -> dict[str, Any]:
    """Changes for `Parameters.updated`, whose effect does not depend on their order."""
    changes: dict[str, Any] = {}
    for key, entry in node.table.items():
        value: Any = UNLIMITED if key == "max_transfers" and entry.value is None else written(entry.plain)
        name, *rest = key.split(".")
        base = _LENIENT
        if key == "trains" and entry.is_table:
            for kind in entry.table.values():
                kind.allow_only(_TRAIN_KEYS)
        elif name == "trains" and rest and "trains" in changes:
            base = base.updated({"trains": changes["trains"]})
            if len(rest) > 1 and rest[0] not in changes["trains"]:
                entry.holding({rest[0]: entry}).allow_only(changes["trains"], "train type")
        elif name == "trains" and rest:  # the instance may have this type
            base = evolve(base, trains=(evolve(base.trains[0], name=rest[0]),))
        with entry.placing_errors():
            updated = base.updated({key: value})
        if name == "services" and rest and "services" in changes:
            changes["services"] = (
                base.updated({"services": changes["services"], key: value}).to_table().get(name, {"local": {}})
            )
        elif name == "trains" and rest and "trains" in changes:
            changes["trains"] = updated.to_table()["trains"]
        elif name == "services" and len(rest) == 1 and not value:
            changes[key] = value
        elif len(rest) == 1:
            changes |= {f"{key}.{part}": number for part, number in value.items()}
        else:
            changes[key] = value
    return changes
