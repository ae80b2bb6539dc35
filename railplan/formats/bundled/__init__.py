"""The example instances that come with the package."""

from pathlib import Path

DESCRIPTION = (
    "This is a model-made reconstruction of China's high-speed corridors, not the paper's data: "
    "distances are approximate and the demand is random."
)


def examples() -> dict[str, Path]:
    """The folder of each example, by name."""
    return {links.parent.name: links.parent for links in sorted(Path(__file__).parent.glob("*/links.csv"))}
