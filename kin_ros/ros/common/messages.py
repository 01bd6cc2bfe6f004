"""Poses, joint vectors and trajectories, to messages and back."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Pose, PoseStamped
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from kin_ros.arrays import Array
from kin_ros.errors import InvalidInputError
from kin_ros.interruption import checkpoint
from kin_ros.kinematics.checks import as_joints
from kin_ros.model import RobotModel
from kin_ros.model.names import suggestion
from kin_ros.motion import Trajectory
from kin_ros.spatial import pose_from_xyz_quaternion, rotation_to_quaternion_xyzw
from kin_ros.spatial.checks import as_finite

_BILLION = 1_000_000_000
_QUATERNION_ROUNDING = 0.015  # (0.7, 0.7) is off by 0.01.


def nanoseconds(time: Time | Duration) -> int:
    """Return a time or a duration in whole nanoseconds."""
    return int(time.sec * _BILLION + time.nanosec)


def seconds(time: Time | Duration) -> float:
    """Return a time or a duration in seconds."""
    return nanoseconds(time) / _BILLION


def time_message(kind: type[Time] | type[Duration], total_nanoseconds: int) -> Any:
    """Return a ``Time`` or a ``Duration``."""
    whole, rest = divmod(total_nanoseconds, _BILLION)
    return kind(sec=whole, nanosec=rest)


def floats(values: Array) -> array[float]:
    """Return a vector of doubles in the form that a message takes without checking each element."""
    return array("d", values.tobytes())


def point_from_message(point: Any) -> Array:
    """Return the finite (3,) vector of a ``Point`` or a ``Vector3``."""
    return as_finite((point.x, point.y, point.z), (3,), "the position")


def pose_from_parts(position: Any, orientation: Any) -> Array:
    """Return the (4, 4) pose with a message's position and quaternion."""
    quaternion = (orientation.x, orientation.y, orientation.z, orientation.w)
    return pose_from_xyz_quaternion((position.x, position.y, position.z), quaternion)


def pose_from_message(pose: Pose, *, position_only: bool = False) -> Array:
    """Return a ``Pose`` as (4, 4). With ``position_only`` its quaternion may be anything."""
    return pose_from_parts(pose.position, (Pose() if position_only else pose).orientation)


def doubt_about_quaternion(orientation: Any) -> str:
    """Return a warning about a request's quaternion that is not of length 1; "" if it is.

    Raises:
        InvalidInputError: It has length 1 without its w, which ROS fills in as 1 where it is left out.
    """
    vector_length = math.hypot(orientation.x, orientation.y, orientation.z)
    length = math.hypot(vector_length, orientation.w)
    if not abs(length - 1.0) > _QUATERNION_ROUNDING:
        return ""
    numbers = f"({orientation.x:g}, {orientation.y:g}, {orientation.z:g}, {orientation.w:g})"
    if orientation.w == 1.0 and abs(vector_length - 1.0) <= _QUATERNION_ROUNDING:
        raise InvalidInputError(
            f"the quaternion {numbers} has length {length:.3g}, and ROS sets w to 1 where it is left out; "
            "give w: 0 for a half turn, or else all four numbers of a unit quaternion"
        )
    advice = "; ROS sets w to 1 where it is left out" if orientation.w == 1.0 else ""
    return f"the quaternion {numbers} has length {length:.3g}, and was scaled to 1{advice}"


def fill_pose(T: Array, position: Any, orientation: Any) -> None:
    """Write a (4, 4) pose into a message's position and quaternion."""
    position.x, position.y, position.z = T[:3, 3].tolist()
    orientation.x, orientation.y, orientation.z, orientation.w = rotation_to_quaternion_xyzw(
        T[:3, :3]
    ).tolist()


def pose_message(T: Array, frame: str, stamp: Time | None = None) -> PoseStamped:
    """Return a (4, 4) pose in ``frame`` as a message."""
    message = PoseStamped()
    message.header.frame_id = frame
    if stamp is not None:
        message.header.stamp = stamp
    fill_pose(T, message.pose.position, message.pose.orientation)
    return message


def joints_from_message(model: RobotModel, values: Sequence[float], names: Sequence[str], what: str) -> Array:
    """Return (n,) finite joints in model order from ``values`` in the order of ``names``, if any.

    Raises:
        InvalidInputError: A name is unknown, repeated or missing, or the values are wrong.
    """
    own = [joint.name for joint in model.joints]
    for name in names:
        if name not in own:
            raise InvalidInputError(f"{model.name} has no joint {name!r:.100}{suggestion(name, own)}")
    if names and sorted(names) != sorted(own):
        raise InvalidInputError(
            f"joint_names must name each of {', '.join(own)} once; got {len(names)} names"
        )
    joints = as_joints(model, np.array(values), what)
    return joints[[names.index(name) for name in own]] if names else joints


def trajectory_message(trajectory: Trajectory) -> JointTrajectory:
    """Return points as a message. It has no accelerations, so a controller joins them with cubic pieces."""
    points = []
    for t, q, qd in zip(trajectory.times_ns.tolist(), trajectory.positions, trajectory.velocities):
        checkpoint()
        time = time_message(Duration, t)
        points.append(JointTrajectoryPoint(positions=floats(q), velocities=floats(qd), time_from_start=time))
    return JointTrajectory(joint_names=list(trajectory.joint_names), points=points)


def trajectory_from_result(result: Any) -> Trajectory:
    """Return the trajectory in a move's successful result, whose status has its notes, one a line."""
    points = result.trajectory.points
    return Trajectory(
        result.trajectory.joint_names,
        [nanoseconds(point.time_from_start) for point in points],
        [point.positions for point in points],
        [point.velocities for point in points],
        result.slowed,
        result.status.message.splitlines(),
    )
