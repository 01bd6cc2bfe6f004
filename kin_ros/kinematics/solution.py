"""The forms that an answer of inverse kinematics takes."""

from __future__ import annotations

from dataclasses import dataclass

from kin_ros.arrays import Array

EVERY, TO_CHOOSE_FROM, NEAREST = range(3)
"""What `Solver.quick` is asked for: the exact solutions, all that a seed could prefer, or the one it does."""

HANDED_BACK = -1
"""Its count for a pose that needs the thorough search."""


@dataclass(eq=False, slots=True)
class IkSolution:
    """Joint values that reach a target, with what is known about them.

    Attributes:
        positions: (n,) joint values, rad or m, with the whole turns nearest to the seed.
        configuration: Shoulder, elbow and wrist label, such as ``"front up noflip"``. Empty for an arm
            that is solved numerically.
        singular: The arm is at a singular pose or all but, so small moves of the tool can need large ones
            of the joints.
        within_limits: Every joint is within its limits. Always so unless the limits were ignored.
        approximate: The target is just out of reach, and is met to 0.2 mm and 0.001 rad only.
    """

    positions: Array
    configuration: str
    singular: bool
    within_limits: bool
    approximate: bool
