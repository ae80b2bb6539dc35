"""The keys of a config."""

from railplan.core.model.parameters import KEYS

# Keys that hold one plugin, and keys that hold a table of plugins, with the kind of each.
RUN_PLUGINS = {"objective": "objective", "start": "start", "polish": "polisher", "tidy": "polisher"}
SEARCH_PLUGINS = {
    kind: kind for kind in ("search", "scorer", "acceptance", "pricing", "selection", "disturbance", "sharing")
}
PLUGIN_TABLES = {"moves": "move", "stop": "stop", "constraints": "constraint"}
OPTIONAL_PLUGINS = ("polish", "tidy", "pricing", "disturbance", "sharing")

SETTINGS = ("seed", "time_limit", "iterations", "workers", "bound")
SEARCH_KEYS = (*SEARCH_PLUGINS, "moves", "stop")
PHASE_KEYS = ("name", "share", *SEARCH_KEYS)
MOVE_KEYS = ("use", "weight", "waiting_factor", "evaluator", "sample")
TOP_KEYS = ("extends", "plugins", *SETTINGS, *RUN_PLUGINS, *SEARCH_KEYS, "phases", "parameters", "constraints")
PARAMETERS = KEYS

FIRST_OPTION = "<first>"  # stands for a plugin's first option until its class is known
