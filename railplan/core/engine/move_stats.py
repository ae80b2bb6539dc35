"""How each move has fared."""

from attrs import define


@define
class MoveStats:
    """`tried` counts candidates that were scored; `gain` sums the improvements on the current plan."""

    tried: int = 0
    accepted: int = 0
    improved: int = 0
    new_best: int = 0
    gain: float = 0.0
