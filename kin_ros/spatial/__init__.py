"""Rotations, poses, screws and the equations of IK, in metres and radians."""

from kin_ros.spatial.checks import as_pose, as_rotation
from kin_ros.spatial.equations import solve_cos, solve_cos_sin, solve_cos_sin_pair, solve_sin, wrap_angle
from kin_ros.spatial.euler import (
    EulerSolutions,
    rotation_from_euler,
    rotation_from_rpy,
    rotation_to_euler,
    rotation_to_rpy,
)
from kin_ros.spatial.rotations import (
    rotation_from_axis_angle,
    rotation_from_quaternion_xyzw,
    rotation_from_rodrigues,
    rotation_from_rotation_vector,
    rotation_to_axis_angle,
    rotation_to_quaternion_xyzw,
    rotation_to_rodrigues,
    rotation_to_rotation_vector,
    rotation_x,
    rotation_y,
    rotation_z,
    skew,
)
from kin_ros.spatial.screws import Screw, pose_from_screw, pose_to_screw
from kin_ros.spatial.transforms import (
    invert,
    pose_from_ur,
    pose_from_xyz_quaternion,
    pose_from_xyz_rotation,
    pose_from_xyz_rotation_vector,
    pose_from_xyz_rpy,
    pose_to_ur,
    transform_points,
)

__all__ = [
    "EulerSolutions",
    "Screw",
    "as_pose",
    "as_rotation",
    "invert",
    "pose_from_screw",
    "pose_from_ur",
    "pose_from_xyz_quaternion",
    "pose_from_xyz_rotation",
    "pose_from_xyz_rotation_vector",
    "pose_from_xyz_rpy",
    "pose_to_screw",
    "pose_to_ur",
    "rotation_from_axis_angle",
    "rotation_from_euler",
    "rotation_from_quaternion_xyzw",
    "rotation_from_rodrigues",
    "rotation_from_rotation_vector",
    "rotation_from_rpy",
    "rotation_to_axis_angle",
    "rotation_to_euler",
    "rotation_to_quaternion_xyzw",
    "rotation_to_rodrigues",
    "rotation_to_rotation_vector",
    "rotation_to_rpy",
    "rotation_x",
    "rotation_y",
    "rotation_z",
    "skew",
    "solve_cos",
    "solve_cos_sin",
    "solve_cos_sin_pair",
    "solve_sin",
    "transform_points",
    "wrap_angle",
]
