"""The built-in objectives and constraints."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.core.problem import Profit
from railplan.rules import (
    calls,
    connections,
    fixed,
    line_count,
    line_size,
    operation,
    resources,
    train_counts,
    train_types,
)
from railplan.rules.objectives import Cost, TravelTime


@hookimpl
def railplan_objectives() -> Classes:
    return {"profit": Profit, "cost": Cost, "travel-time": TravelTime}


@hookimpl
def railplan_constraints() -> Classes:
    return {
        "min_lines": line_count.MinLines,
        "max_lines": line_count.MaxLines,
        "max_part_time_lines": line_count.MaxPartTimeLines,
        "min_stations": line_size.MinStations,
        "max_stations": line_size.MaxStations,
        "min_length_km": line_size.MinLength,
        "max_length_km": line_size.MaxLength,
        "min_duration_min": line_size.MinDuration,
        "max_duration_min": line_size.MaxDuration,
        "terminals": operation.Terminals,
        "forbidden_turns": operation.ForbiddenTurns,
        "min_line_trains": train_counts.MinLineTrains,
        "max_line_trains": train_counts.MaxLineTrains,
        "one_train_type": train_types.OneTrainType,
        "forbidden_types": train_types.ForbiddenTypes,
        "min_link_trains": train_counts.MinLinkTrains,
        "max_link_trains": train_counts.MaxLinkTrains,
        "min_link_trains_per_hour": train_counts.MinLinkTrainsPerHour,
        "max_link_trains_per_hour": train_counts.MaxLinkTrainsPerHour,
        "budget": resources.CostBudget,
        "max_fleet": resources.MaxFleet,
        "min_calls": calls.MinCalls,
        "min_calls_per_hour": calls.MinCallsPerHour,
        "may_close": calls.MayClose,
        "fixed_lines": fixed.FixedLines,
        "max_changed_lines": fixed.MaxChangedLines,
        "direct_pairs": connections.DirectPairs,
        "min_direct_share": connections.MinDirectShare,
        "connected": connections.Connected,
    }
