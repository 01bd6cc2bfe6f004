"""The kinematics file that Universal Robots' ``ur_calibration`` writes."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import Joint, RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.document import read_document
from kin_ros.model.files.entry import Entry
from kin_ros.spatial import pose_from_xyz_rpy, rotation_to_axis_angle

# Real calibrations move an origin by up to about 1 mm and 0.4 degrees.
MAX_SHIFT = 0.01
MAX_TILT = math.radians(1.5)

_BLOCKS = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
_HALF_TURN = np.diag([-1.0, -1.0, 1.0, 1.0])
_XYZ, _RPY = ("x", "y", "z"), ("roll", "pitch", "yaw")


def with_calibration(model: RobotModel, path: Path) -> RobotModel:
    """Return ``model`` with the joint origins of a calibration file in place of its own.

    Raises:
        ModelError: The file is missing or wrong, or describes another arm.
    """
    root = read_document(path)
    if root.peek("joints") or root.peek("extends"):
        raise root.error("this is a robot file, not the calibration that ur_calibration writes")
    kinematics = root.fields(("kinematics",), required=("kinematics",))["kinematics"].labelled("")
    blocks = kinematics.fields((*_BLOCKS, "hash"), required=_BLOCKS)
    if len(model.joints) != len(_BLOCKS) or any(joint.prismatic for joint in model.joints):
        raise kinematics.error(
            f"a UR calibration needs an arm of six revolute joints, and {model.name} is not"
        )
    joints, T_turn = [], np.eye(4)
    for block, joint in zip(_BLOCKS, model.joints, strict=True):
        origin = T_turn @ _origin(blocks[block])
        # A table such as RoboDK's has the same joints, but some link frames half a turn about their axes.
        turned = block != _BLOCKS[-1] and origin[:3, 0] @ joint.T_parent_joint[:3, 0] < 0.0
        T_turn = _HALF_TURN if turned else np.eye(4)
        origin = frozen(origin @ T_turn)
        _require_near(origin, joint, blocks[block], model.name)
        joints.append(replace(joint, T_parent_joint=origin))
    calibration_hash = blocks["hash"].name() if "hash" in blocks else ""
    return replace(model, joints=tuple(joints), calibration_hash=calibration_hash)


def _origin(block: Entry) -> Array:
    fields = block.fields(_XYZ + _RPY, required=_XYZ + _RPY)
    # The format has no `units`, so a stray value is judged by its distance from the model instead.
    xyz = [quantities.length(fields[key], trust_unit=True) for key in _XYZ]
    return pose_from_xyz_rpy(xyz, [quantities.angle(fields[key], trust_unit=True) for key in _RPY])


def _require_near(origin: Array, joint: Joint, block: Entry, robot: str) -> None:
    # As matrices, since a real forearm has roll, pitch and yaw near (π, π, π), which is no turn at all.
    nominal = joint.T_parent_joint
    shift = float(np.linalg.norm(origin[:3, 3] - nominal[:3, 3]))
    _, tilt = rotation_to_axis_angle(nominal[:3, :3].T @ origin[:3, :3])
    if shift > MAX_SHIFT or tilt > MAX_TILT:
        raise block.error(
            f"lies {shift * 1000:.1f} mm and {math.degrees(tilt):.2f} deg from {joint.name} of {robot}, "
            f"and a calibration may differ by {MAX_SHIFT * 1000:g} mm and {math.degrees(MAX_TILT):g} deg; "
            "the file is damaged or belongs to another type of arm"
        )
