"""Loading a robot by name or path, with its calibration and tool."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.errors import InvalidInputError
from kin_ros.model.chain import RobotModel
from kin_ros.model.files.calibration import with_calibration
from kin_ros.model.files.quantities import PLAUSIBLE_LENGTH
from kin_ros.model.files.robot_file import read_robot_file
from kin_ros.model.files.shipped import find_robot_file
from kin_ros.spatial import as_pose, pose_from_xyz_rpy
from kin_ros.spatial.checks import as_finite

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def load_model(
    name_or_path: str | os.PathLike[str],
    calibration: str | os.PathLike[str] | None = None,
    tool: ArrayLike | None = None,
) -> RobotModel:
    """Read a robot.

    Args:
        name_or_path: One of `shipped_robots`, or the path of a robot file.
        calibration: Path of a file written by ``ur_calibration``, whose joint origins replace the robot's.
        tool: The tool frame in ``tool0``, in place of the file's: a (4, 4) pose, or x, y, z (m) with or
            without roll, pitch, yaw (rad).

    Raises:
        ModelError: A file is missing, wrong or ambiguous.
        InvalidInputError: An argument is not what is described above.
    """
    if not isinstance(name_or_path, (str, os.PathLike)):
        raise InvalidInputError(f"the robot must be a name or a path, got {name_or_path!r:.80}")
    if calibration is not None and not isinstance(calibration, (str, os.PathLike)):
        raise InvalidInputError(f"the calibration must be a path, got {calibration!r:.80}")
    model = read_robot_file(find_robot_file(name_or_path))
    if calibration:
        model = with_calibration(model, Path(os.path.expanduser(calibration)))
    return model if tool is None else replace(model, T_tool0_tcp=frozen(_tool_pose(tool)))


def _tool_pose(tool: ArrayLike) -> Array:
    values = as_finite(tool, None, "the tool")
    if values.shape == (4, 4):
        pose = as_pose(values, "the tool")
    elif values.shape in ((3,), (6,)):
        pose = pose_from_xyz_rpy(values[:3], values[3:] if values.size == 6 else np.zeros(3))
        if np.abs(values[3:]).max(initial=0.0) > 6.3:
            raise InvalidInputError(f"the tool's rpy {values[3:].tolist()} looks like degrees; give radians")
    else:
        raise InvalidInputError(
            f"the tool must be a 4x4 pose, 'x y z' or 'x y z roll pitch yaw', got shape {values.shape}"
        )
    if np.abs(pose[:3, 3]).max() > PLAUSIBLE_LENGTH:
        raise InvalidInputError(
            f"the tool's offset {pose[:3, 3].tolist()} looks like millimetres; give metres"
        )
    return pose
