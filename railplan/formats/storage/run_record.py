"""The record of a search, as `plan.json` holds it."""

from typing import Any

from attrs import asdict, fields_dict

from railplan.core.engine.meter import PluginTime
from railplan.core.engine.move_stats import MoveStats
from railplan.core.model.instance import Instance
from railplan.core.record import RunRecord, TracePoint
from railplan.formats.findings import Findings
from railplan.formats.plans.stored import line_records, read_line_records
from railplan.formats.storage.documents import checked

_PLAIN: dict[str, tuple[type | None, ...]] = {
    "variant": (str,),
    "seed": (int,),
    "workers": (int,),
    "iterations": (int, None),
    "time_limit": (float, None),
    "seconds": (float,),
    "search_seconds": (float,),
    "candidates": (int,),
    "stopped_by": (str,),
    "start_value": (float, None),
    "search_value": (float, None),
    "config": (dict,),
}
_ONLY_IF_TRUE = ("was_resumed", "with_timetables")


def run_table(run: RunRecord, instance: Instance) -> dict[str, Any]:
    return {key: getattr(run, key) for key in _PLAIN} | {
        "moves": {name: asdict(stats) for name, stats in run.moves.items()},
        "plugins": [asdict(plugin) for plugin in run.plugins],
        "speed_advice": run.speed_advice,
        "start": line_records(run.start, instance),
        "start_was_given": run.start_was_given,
        **{key: True for key in _ONLY_IF_TRUE if getattr(run, key)},
        "trace": run.trace,
        "notes": run.notes,
        "notices": run.notices,
    }


def _point(seconds: object, candidates: object, current: object, best: object) -> TracePoint:
    return TracePoint(
        checked(seconds, float), checked(candidates, int), checked(current, float, None), checked(best, float, None)
    )


def _plugin_time(kind: object, name: object, calls: object, seconds: object) -> PluginTime:
    return PluginTime(checked(kind, str), checked(name, str), checked(calls, int), checked(seconds, float))


def read_run_table(table: dict[str, Any], label: str, instance: Instance) -> RunRecord:
    findings = Findings()
    start = read_line_records(table["start"], label, instance, findings)
    findings.require_none()
    return RunRecord(
        **{key: checked(table[key], *types) for key, types in _PLAIN.items()},
        start=start,
        start_was_given=checked(table.get("start_was_given", False), bool),
        **{key: checked(table.get(key, False), bool) for key in _ONLY_IF_TRUE},
        plugins=tuple(_plugin_time(**plugin) for plugin in table.get("plugins", ())),
        speed_advice=tuple(checked(advice, str) for advice in table.get("speed_advice", ())),
        notices=tuple(checked(notice, str) for notice in table.get("notices", ())),
        notes=tuple(checked(notes, dict) for notes in table.get("notes", ())),
        trace=tuple(_point(*point) for point in table["trace"]),
        moves={
            name: MoveStats(**{key: checked(stats[key], float, None) or 0 for key in fields_dict(MoveStats)})
            for name, stats in table["moves"].items()
        },
    )
