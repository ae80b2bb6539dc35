"""What can change in a plan."""

from railplan.core.hookspecs import Classes, hookimpl
from railplan.moves.calls import ChangeService, SwapCalls, ToggleCall
from railplan.moves.ends import Branch, Extend, Redirect, Reduce, Slide
from railplan.moves.exchanges import HandOver, Join, Split, SwapTails
from railplan.moves.frequencies import ChangeFrequency, ChangeType, Merge, MoveTrain
from railplan.moves.periods import ChangeHours, ShiftTrains
from railplan.moves.relieve import Relieve
from railplan.moves.reroute import Reorder, Reroute
from railplan.moves.restore import Restore
from railplan.moves.whole_lines import Insert, Remove, Replace, ShortTurn


@hookimpl
def railplan_moves() -> Classes:
    return {
        "reduce": Reduce,
        "extend": Extend,
        "slide": Slide,
        "redirect": Redirect,
        "branch": Branch,
        "reroute": Reroute,
        "reorder": Reorder,
        "remove": Remove,
        "insert": Insert,
        "replace": Replace,
        "short-turn": ShortTurn,
        "split": Split,
        "join": Join,
        "swap-tails": SwapTails,
        "hand-over": HandOver,
        "change-frequency": ChangeFrequency,
        "move-train": MoveTrain,
        "merge": Merge,
        "change-type": ChangeType,
        "shift-trains": ShiftTrains,
        "change-hours": ChangeHours,
        "toggle-call": ToggleCall,
        "swap-calls": SwapCalls,
        "change-service": ChangeService,
        "relieve": Relieve,
        "restore": Restore,
    }
