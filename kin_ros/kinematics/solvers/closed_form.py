"""What a closed form consists of, once it has been fitted to a chain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from kin_ros.jit import Floats
from kin_ros.kinematics.forward import Frame
from kin_ros.kinematics.labels import LabelRule
from kin_ros.kinematics.solvers.roots import Leeway

Outcome: TypeAlias = tuple[int, float, bool]
"""The number of branches written, the least miss of those left out, and whether a joint was free."""

Solve: TypeAlias = Callable[[Floats, Frame, Floats, Leeway, Floats], Outcome]
"""A kernel ``solve(geometry, pose, seed, leeway, found)`` that writes six joint values a branch."""


@dataclass(frozen=True, eq=False)
class ClosedForm:
    """A six-joint closed form with the numbers of one arm.

    Attributes:
        family: The kind of arm, in words.
        solve: The kernel.
        geometry: The numbers it reads.
        defect: How far the arm is from the ideal that they describe, in rad or arm sizes.
        branches: The most solutions a pose has.
        labels: How to tell them apart.
    """

    family: str
    solve: Solve
    geometry: list[float]
    defect: float
    branches: int
    labels: LabelRule
