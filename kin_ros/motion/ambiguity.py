"""Input that can be read in two ways: a vector that may be joints or a pose, and speeds in a pendant's units.

It is refused only where the other reading is plainly the one meant. Otherwise it is read as documented,
with a warning, and any refusal of the move names the other reading too.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError, KinRosError, KinRosWarning
from kin_ros.kinematics.checks import as_numbers
from kin_ros.model.parts import ToolLimits
from kin_ros.motion.branch_choice import SHORT_ANGLE
from kin_ros.spatial import pose_from_ur
from kin_ros.spatial.transforms import pose_distance

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kin_ros.robot import Robot

_PLAINLY_NEAR, _PLAINLY_FAR = 0.153, 0.303
"""Metres. Joints that, read as a pose, are where the tool is, and lead far away, are not joints."""

_LARGEST_REACH = 3.0
"""Metres. It spares most joint targets a closer look."""


class PendantUnit(NamedTuple):
    """A tool limit's ``unit``, and the ``other`` one, of ``size`` in SI, likely meant ``above`` a value."""

    unit: str
    other: str
    size: float
    above: float


PENDANT_UNITS = {
    "speed": PendantUnit("m/s", "mm/s", 1e-3, above=4.0),
    "acceleration": PendantUnit("m/s²", "mm/s²", 1e-3, above=100.0),
    "angular_speed": PendantUnit("rad/s", "deg/s", math.radians(1.0), above=14.0),
    "angular_acceleration": PendantUnit("rad/s²", "deg/s²", math.radians(1.0), above=100.0),
}
"""No arm of this kind reaches such values."""


class Joints:
    """Marks a target as joint values, in rad or m, so that it is never suspected of being a pose.

    Attributes:
        values: (n,) the joints.
    """

    __slots__ = ("values",)

    def __init__(self, values: ArrayLike) -> None:
        self.values = as_numbers(values, "joints").copy()
        if self.values.ndim != 1:
            raise InvalidInputError(f"Joints takes one value for each joint, got shape {self.values.shape}")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype)

    def __repr__(self) -> str:
        return f"Joints({self.values.tolist()})"


class Ambiguities:
    """Collects what is doubtful in the input of one move.

    Attributes:
        notes: The warnings that have been given, for the result.
    """

    def __init__(self, robot: Robot, position_only: bool = False) -> None:
        self.notes: list[str] = []
        self._robot = robot
        self._position_only = position_only
        self._suspects: list[Array] = []

    def check_limits(self, limits: ToolLimits) -> None:
        """Warn of each tool limit, in SI units or None, that looks like a pendant's number."""
        for (name, pendant), value in zip(PENDANT_UNITS.items(), limits):
            if isinstance(value, Real) and pendant.above < float(value) < math.inf:
                self._warn(
                    f"{name} is {value:g} {pendant.unit}, so only the joints' limits hold the move back; "
                    f"if you mean {pendant.other}, give {float(value) * pendant.size:g}"
                )

    def check_target(self, target: Any, before: Callable[[], Array], is_joint_move: bool) -> None:
        """Look at a target as the caller gave it.

        Args:
            target: Anything; only a bare vector of one number for each joint can be ambiguous.
            before: Returns the (4, 4) tool pose that the move to it starts from.
            is_joint_move: Whether it is the target of `move_j`, where ``position_only`` is for poses alone.

        Raises:
            InvalidInputError: It is plainly no joints.
        """
        values = self._bare_vector(target)
        if values is None:
            return
        if len(values) == 3 and is_joint_move:
            raise InvalidInputError(f"with position_only, the target is ambiguous: {self._forms(values)}")
        self._suspects.append(values)
        T_base_start = before()
        distance = math.dist(values[:3].tolist(), T_base_start[:3, 3].tolist())
        is_near = distance <= _PLAINLY_NEAR
        is_aligned = (
            len(values) == 3 or _angle_to_rotation_vector(T_base_start, *values[3:].tolist()) <= SHORT_ANGLE
        )
        if not (is_near or is_aligned):
            return
        travel = pose_distance(T_base_start, self._robot.fk(values))[0]
        readings = f"read as joints it moves the tool {travel:.2f} m, and read as a pose {distance:.2f} m"
        if is_near and is_aligned and travel >= _PLAINLY_FAR:
            self._suspects.pop()
            raise InvalidInputError(f"the target is ambiguous: {readings}; {self._forms(values)}")
        if (distance < travel or len(values) == 3) and self._is_reachable(values):
            self._warn(f"the target is taken as joints: {readings}; {self._forms(values)}")

    @contextmanager
    def hinting(self) -> Iterator[None]:
        """Add the other readings to any refusal within the block."""
        try:
            yield
        except KinRosError as error:
            self.add_hints(error)
            raise

    def add_hints(self, error: KinRosError) -> None:
        """Add the other readings to a refusal's message."""
        if getattr(error, "status", None) is not None:  # The move was planned, or not given the chance.
            return
        hints = [note for note in self.notes if note not in str(error)]
        if not hints and (values := next(filter(self._is_reachable, self._suspects), None)) is not None:
            hints = [f"a bare list of {len(values)} numbers is taken as joints; {self._forms(values)}"]
        if hints:
            error.args = (f"{error}. Note: {hints[0]}",)

    def _warn(self, note: str) -> None:
        if note not in self.notes and len(self.notes) < 5:  # A long path may repeat one slip throughout.
            self.notes.append(note)
            warnings.warn(note, KinRosWarning, stacklevel=4)

    def _bare_vector(self, target: Any) -> Array | None:
        dof = self._robot.dof
        if not (dof == 6 or (dof == 3 and self._position_only)):
            return None
        if not isinstance(target, (list, tuple, np.ndarray)) or getattr(target, "ndim", 1) != 1:
            return None
        try:
            if len(target) != dof or not math.hypot(target[0], target[1], target[2]) < _LARGEST_REACH:
                return None
            return as_numbers(target, "the target")
        except (TypeError, InvalidInputError):  # The planner has the words for that.
            return None

    def _is_reachable(self, values: Array) -> bool:
        return self._robot.is_reachable(pose_from_ur(values) if len(values) == 6 else values)

    def _forms(self, values: Array) -> str:
        other = "pose_from_xyz_rpy(...) for a position"
        if len(values) == 6:
            other = "pose_from_ur(...) for a position and rotation vector"
        return f"write kin_ros.Joints(...) for joints, or kin_ros.spatial.{other}"


def _angle_to_rotation_vector(T: Array, x: float, y: float, z: float) -> float:
    """Return the angle (rad) between a (4, 4) pose's rotation R and that of a rotation vector θ·k.

    By Rodrigues' formula, 1 + 2·cos(angle) = cos θ·tr R + (1 - cos θ)·kᵀRk + sin θ·k·vee(R - Rᵀ). It is
    written out because every joint target passes through here.
    """
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = T[:3, :3].tolist()
    theta = math.hypot(x, y, z)
    x, y, z = (x / theta, y / theta, z / theta) if theta else (0.0, 0.0, 0.0)
    along = x * (xx * x + xy * y + xz * z) + y * (yx * x + yy * y + yz * z) + z * (zx * x + zy * y + zz * z)
    across = x * (zy - yz) + y * (xz - zx) + z * (yx - xy)
    trace = math.cos(theta) * (xx + yy + zz - along) + along + math.sin(theta) * across
    return math.acos(max(-1.0, min((trace - 1.0) / 2.0, 1.0)))
