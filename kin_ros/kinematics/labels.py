"""Configuration labels: on which side of each singularity an arm is.

The Jacobian's determinant is a product of a shoulder, an elbow and a wrist factor. A label is their signs.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.jit import Floats, kernel
from kin_ros.kinematics.forward import RECORD, SLIDES, Frame, point_velocity
from kin_ros.model.names import suggestion

Vector: TypeAlias = tuple[float, float, float]

WORDS = (("front", "back"), ("up", "down"), ("noflip", "flip"))
"""The words for a positive and a negative shoulder, elbow and wrist factor."""

ON_THE_FENCE = 1e-9
"""A factor this small is zero: the arm gets the first word, and answers to both."""


class Order(IntEnum):
    """Which joint the position of the wrist fixes first."""

    SHOULDER_FIRST = 0
    ELBOW_FIRST = 1
    TOGETHER = 2
    PLANAR = 3


_SHOULDER_FIRST, _ELBOW_FIRST, _PLANAR = (
    float(Order.SHOULDER_FIRST),
    float(Order.ELBOW_FIRST),
    float(Order.PLANAR),
)


@dataclass(frozen=True, eq=False)
class LabelRule:
    """What `branch_factors` needs to know of an arm.

    Attributes:
        order: How its position problem falls apart.
        point: (3,) the point that problem is about, in the base frame with the joints at zero.
        normal: For a revolute joint 2, two neighbouring joints sweep a surface whose normal is this mix
            of axis 2 and of the way from there to the point.
        articulated: Axes 2 and 3 are parallel, so that "up" can mean above the line shoulder to wrist.
        elbow_to_axis_4: That line ends on axis 4 rather than at ``point``.
        scara: Joints 1 and 2 are the ones that look like a shoulder and an elbow.
    """

    order: Order
    point: Array
    normal: tuple[float, float] = (1.0, 0.0)
    articulated: bool = False
    elbow_to_axis_4: bool = False
    scara: bool = False


def parse_configuration(text: str, parts: tuple[int, ...]) -> dict[int, float]:
    """Return the sign asked of each factor, for an arm that has the factors ``parts``.

    Raises:
        InvalidInputError: A word is unknown for this arm, or two contradict each other.
    """
    if not isinstance(text, str):
        raise InvalidInputError(f"configuration must be text such as 'front up noflip', not {text!r:.60}")
    known = {word: (part, 1.0 - 2.0 * side) for part in parts for side, word in enumerate(WORDS[part])}
    wanted: dict[int, float] = {}
    for word in re.findall(r"[^\s,;:=_/-]+", re.sub(r"\bno[\s_-]flip", "noflip", text.lower())):
        if word in ("shoulder", "elbow", "wrist"):
            continue
        if not known:
            raise InvalidInputError(f"this arm has no configuration labels, so give a seed, not {text!r:.60}")
        if word not in known:
            raise InvalidInputError(f"unknown configuration word {word!r:.40}{suggestion(word, known)}")
        part, sign = known[word]
        if wanted.setdefault(part, sign) != sign:
            raise InvalidInputError(f"configuration asks for both {' and '.join(WORDS[part])}")
    if text.strip() and not wanted:
        raise InvalidInputError(f"configuration {text!r:.60} names no side, as 'elbow up' would")
    return wanted


@kernel
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _direction(axes: Floats, joint: int) -> Vector:
    return axes[6 * joint + 3], axes[6 * joint + 4], axes[6 * joint + 5]


@kernel
def _from_axis_2(axes: Floats, x: float, y: float, z: float) -> Vector:
    return x - axes[6], y - axes[7], z - axes[8]


@kernel
def branch_factors(chain: Floats, rule: Floats, axes: Floats, tool: Frame) -> Vector:
    """Return the shoulder, elbow and wrist factor, from a packed rule and what `joint_axes` gives."""
    order, u, v, w, along, outward, articulated, to_axis_4, scara = rule[:9]
    x = tool[3] + tool[0] * u + tool[1] * v + tool[2] * w
    y = tool[7] + tool[4] * u + tool[5] * v + tool[6] * w
    z = tool[11] + tool[8] * u + tool[9] * v + tool[10] * w
    z1, z2 = _direction(axes, 0), _direction(axes, 1)
    first = point_velocity(chain, axes, 0, x, y, z)
    second = point_velocity(chain, axes, 1, x, y, z)
    if order == _PLANAR:
        bend = -_dot(_cross(first, second), z2 if chain[SLIDES] else z1)
        return bend, bend, 0.0
    third = point_velocity(chain, axes, 2, x, y, z)

    reach = _from_axis_2(axes, x, y, z)
    normal = (
        along * z2[0] + outward * reach[0],
        along * z2[1] + outward * reach[1],
        along * z2[2] + outward * reach[2],
    )
    if chain[RECORD + SLIDES] and order in (_SHOULDER_FIRST, _ELBOW_FIRST):
        partner = 2 if order == _SHOULDER_FIRST else 0
        normal = _direction(axes, partner)
        if chain[RECORD * partner + SLIDES]:
            normal = _cross(z2, normal)

    shoulder = _dot(first, normal)
    if articulated:
        if to_axis_4:
            reach = _from_axis_2(axes, axes[18], axes[19], axes[20])
        elbow = _dot(_cross(reach, _from_axis_2(axes, axes[12], axes[13], axes[14])), z2)
        if (_dot(reach, _cross(z1, z2)) < -ON_THE_FENCE) != (z1[2] < -0.5):
            elbow = -elbow
    elif scara:
        shoulder, elbow = _dot(third, normal), -_dot(_cross(first, second), z1)
    elif order == _ELBOW_FIRST:
        shoulder, elbow = _dot(_cross(first, second), normal), _dot(third, normal)
    else:
        elbow = _dot(_cross(second, third), normal if order == _SHOULDER_FIRST else first)
    wrist = _dot(_cross(_direction(axes, 3), _direction(axes, 5)), _direction(axes, 4))
    return rule[9] * shoulder, rule[10] * elbow, rule[11] * wrist
