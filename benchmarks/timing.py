"""The timer and the table row that all benchmarks share."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the table.

    Attributes:
        work: What was measured.
        ours: Our figure.
        beside: What it is compared with, if anything.
        theirs: That figure, in the same unit.
        at_most: The target for ours / theirs, or for ours where there is nothing beside it.
        unit: "s", which is printed with a fitting prefix, or any other unit.
        solved: The share of answers that passed the check: ours, then theirs.
    """

    work: str
    ours: float
    beside: str = ""
    theirs: float | None = None
    at_most: float | None = None
    unit: str = "s"
    solved: tuple[float, ...] = ()

    def cells(self) -> list[str]:
        """Return the texts under `HEADINGS`."""
        measure = self.ours if self.theirs is None else self.ours / self.theirs
        target = ""
        if self.at_most is not None:
            bound = self._amount(self.at_most) if self.theirs is None else f"{self.at_most:.3g}"
            target = f"≤ {bound}: {'met' if measure <= self.at_most else 'MISSED'}"
        beside, ratio = "", ""
        if self.theirs is not None:
            beside, ratio = f"{self.beside}: {self._amount(self.theirs)}", f"{measure:.3g}"
        solved = " / ".join(f"{100 * share:.4g}%" for share in self.solved)
        return [self.work, self._amount(self.ours), beside, ratio, target, solved]

    def _amount(self, value: float) -> str:
        if self.unit != "s":
            return f"{value:.3g} {self.unit}"
        scale, unit = (1.0, "s") if value >= 0.9995 else (1e3, "ms") if value >= 0.9995e-3 else (1e6, "µs")
        return f"{value * scale:.3g} {unit}"


HEADINGS = ["Work", "kin_ros", "Beside", "Ratio", "Target", "Solved"]


def race(*runs: Callable[[], object], rounds: int = 9) -> list[float]:
    """Return each call's best time (s). They take turns, so that a busy spell slows them all alike."""
    best = [float("inf")] * len(runs)
    for _ in range(rounds):
        for index, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
