"""The example instances that come with the package."""

from pathlib import Path

_DESCRIPTIONS = {
    "china": (
        "This is a model-made reconstruction of China's high-speed corridors, not the paper's data: "
        "distances are approximate and the demand is random."
    ),
    "regional": "This is a model-made example: the region, its demand, its costs and today's lines are invented.",
}


def description(example: str) -> str:
    """Where the example's data come from."""
    return _DESCRIPTIONS[example.partition("-")[0]]


def examples() -> dict[str, Path]:
    """The folder of each example, by name."""
    return {links.parent.name: links.parent for links in sorted(Path(__file__).parent.glob("*/links.csv"))}
