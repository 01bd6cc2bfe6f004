"""Checks on joint vectors that come from a caller."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError, JointLimitError
from kin_ros.model.chain import Joint, RobotModel
from kin_ros.spatial.checks import is_small_and_below

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SENSOR_NOISE_RAD = 1e-3
SENSOR_NOISE_M = 1e-4
LIMIT_ROUNDING = 1e-9
"""How far past a limit (rad or m) a value may be and still count as on it."""

LARGEST_VALUE = 1e8


def as_numbers(values: ArrayLike, what: str) -> Array:
    """Return ``values`` as a writable, C-ordered array of finite floats; it may be the caller's own."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO":
            raise TypeError
        array = array.astype(float, order="C", copy=not (array.flags.writeable and array.flags.aligned))
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"{what} must be an array of real numbers, not {values!r:.80}") from None
    if is_small_and_below(array, LARGEST_VALUE):
        return array
    # Two reductions, since a mask would be an eighth as large as a big batch.
    if not (array.min() > -LARGEST_VALUE and array.max() < LARGEST_VALUE):
        index = np.argwhere(~(np.abs(np.atleast_1d(array)) < LARGEST_VALUE))[0].tolist()
        raise InvalidInputError(
            f"{what} must be finite and below {LARGEST_VALUE:g}, "
            f"but entry {index} is {np.atleast_1d(array)[tuple(index)]}"
        )
    return array


def as_joints(model: RobotModel, q: ArrayLike, what: str = "joints", *, many: bool = False) -> Array:
    """Return ``q`` as (n,) finite floats, or with ``many`` also as (N, n).

    Raises:
        InvalidInputError: It has another shape, or is not finite.
    """
    joints = as_numbers(q, what)
    dof = len(model.joints)
    if joints.shape[-1:] != (dof,) or joints.ndim > 1 + many:
        got = len(joints) if joints.ndim == 1 else f"shape {joints.shape}"
        raise InvalidInputError(f"{what} must have {dof} values, one per joint of {model.name}; got {got}")
    return joints


def require_within_limits(model: RobotModel, q: Array, what: str, slack: bool = False) -> None:
    """Raise JointLimitError if a value of ``q`` (n,) is outside its limits; ``slack`` allows sensor noise."""
    for joint, value in zip(model.joints, q.tolist(), strict=True):
        noise = SENSOR_NOISE_M if joint.prismatic else SENSOR_NOISE_RAD
        margin = LIMIT_ROUNDING + slack * noise
        if not joint.lower - margin <= value <= joint.upper + margin:
            raise limit_error(joint, value, f"{what} is outside the joint limits")


def limit_error(joint: Joint, value: float, problem: str) -> JointLimitError:
    """Return the error for a joint that would need ``value``; ``problem`` opens its message."""
    if joint.prismatic:
        detail = f"{value:.6g} m, and its limits are {joint.lower:.6g} to {joint.upper:.6g} m"
    else:
        detail = (
            f"{value:.6g} rad ({math.degrees(value):.1f}°), and its limits are {joint.lower:.6g} to "
            f"{joint.upper:.6g} rad ({math.degrees(joint.lower):.1f}° to {math.degrees(joint.upper):.1f}°)"
        )
    return JointLimitError(
        f"{problem}: {joint.name} would be at {detail}",
        joint=joint.name,
        value=value,
        limits=(joint.lower, joint.upper),
    )
