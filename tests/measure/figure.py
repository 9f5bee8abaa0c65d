"""A measured figure and its limits."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass
class Figure:
    name: str
    value: float
    limit: float
    """Tests fail above this."""
    goal: float

    @property
    def holds(self) -> bool:
        return bool(self.value <= self.limit)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cell(value: object) -> str:
        return f"{value:.3f}"[:5].rstrip(".") if isinstance(value, float) else str(value)

    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(cell, line)) + " |\n" for line in lines)


def table(figures: Iterable[Figure]) -> str:
    rows = [(f.name, float(f.value), f"{f.limit:g}".replace("inf", "none"), f"{f.goal:g}") for f in figures]
    return markdown(["Figure", "Measured", "Limit", "Goal"], rows)
