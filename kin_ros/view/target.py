"""The target in the browser view: its pose, its IK branches and the one that is chosen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.errors import InvalidInputError
from kin_ros.motion import branch_choice
from kin_ros.view.branches import find_branches, notes_on

if TYPE_CHECKING:
    from kin_ros import Robot
    from kin_ros.arrays import Array
    from kin_ros.kinematics.collision import CollisionChecker


@dataclass(frozen=True)
class Branches:
    """What IK and the guard make of a target.

    Attributes:
        usable: Joint values by label, nearest to the seed first: within the limits and clear of contact.
        refused: The joint values of the other branches.
        summary: A sentence that counts them, or that says why none is usable.
    """

    usable: dict[str, Array]
    refused: list[Array]
    summary: str


def sort_branches(robot: Robot, guard: CollisionChecker, target: Array, seed: Array) -> Branches:
    """Solve ``target``, a (4, 4) pose or a (3,) position, and sort the usable branches from the rest."""
    try:
        found, refusal = find_branches(robot, target, seed)
    except InvalidInputError as error:
        return Branches({}, [], str(error))
    usable: dict[str, Array] = {}
    refused, contacts = [], []
    for branch in found:
        contact = guard.first_contact(branch.positions[None]) if branch.within_limits else None
        if contact is not None:
            contacts.append(contact)
        if contact is not None or not branch.within_limits:
            refused.append(branch.positions)
            continue
        label = ", ".join([branch.configuration or "solution", *notes_on(robot, branch)])
        usable[f"{label} ({len(usable) + 1})" if label in usable else label] = branch.positions
    if not usable:
        return Branches(
            {}, refused, str(refusal or f"every branch within the limits collides: {contacts[0]}")
        )
    counts = {
        "usable": len(usable),
        "past a joint limit": len(refused) - len(contacts),
        "in collision": len(contacts),
    }
    summary = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return Branches(usable, refused, f"IK branches: {summary}")


def default_branch(
    robot: Robot, q: Array, T_base_target: Array, position_only: bool, branches: Branches
) -> tuple[str | None, str]:
    """Return the usable branch that `move_j` would prefer from the joints ``q``; or None, and the reason."""
    choice = branch_choice.Branches(robot, q, T_base_target, position_only=position_only)
    preferred = (
        label
        for end in choice.ends
        for label, joints in branches.usable.items()
        if np.allclose(joints, end, rtol=0.0, atol=1e-6)
    )
    label = next(preferred, next(iter(branches.usable)))
    if choice.is_unasked_swing(branches.usable[label]):
        reason = "this short move would become a swing. If you mean that, pick a branch"
        return None, f"{branches.summary}. The nearest way is barred, so {reason}"
    return label, ""
