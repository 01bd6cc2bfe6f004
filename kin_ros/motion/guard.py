"""Refusing moves that would put the arm through itself, the floor or a keep-out box."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import PathError
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.collision import CollisionChecker, Contact
from kin_ros.motion.section import Section

if TYPE_CHECKING:
    from kin_ros.robot import Robot

_CHORD_ERROR = 2e-5
"""How far (rad or m) the straight steps that are checked may be from the joints' curved path."""

# Models are immutable and compared by identity.
checker_for = lru_cache(maxsize=8)(CollisionChecker)


def nearest_clear(robot: Robot, start: Array, ends: list[Array]) -> tuple[Array, PathError | None]:
    """Return the first of ``ends`` that a joint move from ``start`` reaches without contact.

    With it comes the refusal of the move to the very first, if that is another.

    Raises:
        PathError: There is none; it describes the move to the first.
    """
    contacts: list[Contact] = []
    for end in ends:
        contact = checker_for(robot.model).first_contact_along(np.array([start, end]))
        if contact is None:
            return end, _refusal(contacts[0], contacts[0].index + contacts[0].fraction) if contacts else None
        contacts.append(contact)
    others = f", and so do the moves to the other {len(ends) - 1} IK branches" if len(ends) > 1 else ""
    raise _refusal(contacts[0], contacts[0].index + contacts[0].fraction, others)


def require_clear(robot: Robot, sections: list[Section]) -> None:
    """Raise PathError at the first contact along the sections."""
    checker = checker_for(robot.model)
    if not checker.active:
        return
    splines = []
    for section in sections:
        checkpoint()
        pieces = section.spline.pieces()
        sag = pieces.peaks()[1].max(axis=1) * pieces.width[:, 0] ** 2 / 8.0
        splines.append(section.spline.at(section.spline.finer_places(np.sqrt(sag / _CHORD_ERROR))))
    # One polyline, since only the move's own start may be in contact.
    contact = checker.first_contact_along(np.concatenate([spline.joints for spline in splines]))
    if contact is None:
        return
    row = contact.index + contact.fraction
    for section, spline in zip(sections, splines):
        if row < len(spline.places):
            place = float(np.interp(row, np.arange(len(spline.places)), spline.places))
            raise section.origin.locate(_refusal(contact, place))
        row -= len(spline.places)


def _refusal(contact: Contact, fraction: float, others: str = "") -> PathError:
    part, obstacle = contact.parts
    if contact.from_start:
        message = (
            f"the arm starts in contact, with {part} in collision with {obstacle}, and the move "
            f"fails to back out{others}; back straight out first, the way it went in"
        )
    else:
        message = (
            f"the move brings {part} into collision with {obstacle}{others}; "
            "choose another target, or go round by waypoints"
        )
    return PathError(message, cause="collision", fraction=float(fraction))
