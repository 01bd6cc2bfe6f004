"""What to pass to the launch file of Universal Robots' driver, which differs between its releases."""

from __future__ import annotations

import shlex
from collections.abc import Collection

import numpy as np

from kin_ros.errors import InvalidInputError
from kin_ros.model import load_model, shipped_robots

_RELEASES_WITH_SCALED_CONTROLLER = ("humble", "iron", "jazzy", "kilted")
_MOCK_ARGUMENTS = ("use_mock_hardware", "use_fake_hardware")
_SAME_SIZE = 0.01  # m; the closest two shipped models differ by 0.024.
# Given directly, these would reach the driver alone, or be overridden without a word.
_OUR_NAME_FOR = {
    "initial_joint_controller": "controller",
    "kinematics_params_file": "calibration",
    "launch_rviz": "rviz",
    "use_fake_hardware": "use_mock_hardware",
}


def usual_controller(distribution: str) -> str:
    """Return the trajectory controller that the driver of a ROS distribution starts by default."""
    scaled = distribution in _RELEASES_WITH_SCALED_CONTROLLER
    return "scaled_joint_trajectory_controller" if scaled else "joint_trajectory_controller"


def refuse_driver_names(given: Collection[str]) -> None:
    """Raise if one of the given launch arguments is the driver's name for one of ours."""
    for theirs, ours in _OUR_NAME_FOR.items():
        if theirs in given:
            raise InvalidInputError(
                f"give {ours}:= instead of {theirs}:=, so that kin_ros and the driver agree"
            )


def require_same_model(robot: str, ur_type: str) -> None:
    """Raise if ``ur_type`` is a shipped model, and ``robot`` (a name or a path) is an arm of another size."""
    if ur_type not in shipped_robots():
        return
    ours, theirs = _length_at_zero(robot), _length_at_zero(ur_type)
    if abs(ours - theirs) > _SAME_SIZE:
        raise InvalidInputError(
            f"robot:={robot} is no {ur_type}: with its joints at zero, tool0 is {ours:.3f} m from its foot "
            f"and not {theirs:.3f} m; give the real arm's model as both robot:= and ur_type:="
        )


def _length_at_zero(robot: str) -> float:
    model = load_model(robot)
    T_root_tool0 = np.linalg.multi_dot(
        [*(joint.T_parent_joint for joint in model.joints), model.T_link_tool0]
    )
    return float(np.linalg.norm(T_root_tool0[:3, 3]))


def driver_arguments(
    declared: Collection[str],
    *,
    robot_ip: str,
    ur_type: str,
    tf_prefix: str,
    controller: str,
    calibration: str,
    mock: bool,
    verify_robot_model: str = "true",
) -> dict[str, str]:
    """Return the arguments for ur_control.launch.py.

    Args:
        declared: Names of the arguments that the installed ur_control.launch.py declares.
        robot_ip: Address of the robot.
        ur_type: The driver's name of the model.
        tf_prefix: Prefix of joint and frame names.
        controller: Name of the trajectory controller to activate.
        calibration: Absolute path of a kinematics file, or "" for the nominal one.
        mock: Whether to run without a robot.
        verify_robot_model: Whether the driver is to end if the robot is no ``ur_type``.
    """
    mock_names = [name for name in _MOCK_ARGUMENTS if name in declared]
    if mock and not mock_names:
        # Launch ignores an argument that nobody declares, and the real arm would move.
        raise InvalidInputError(f"this ur_robot_driver has neither {' nor '.join(_MOCK_ARGUMENTS)}")
    arguments = {
        "robot_ip": robot_ip,
        "ur_type": ur_type,
        "tf_prefix": tf_prefix,
        "initial_joint_controller": controller,
        "launch_rviz": "false",
        # Most releases declare this in an included file, or not at all; those without it ignore it.
        "verify_robot_model": verify_robot_model,
        **dict.fromkeys(mock_names, "true" if mock else "false"),
    }
    if calibration:
        # The driver pastes this into a command line.
        arguments["kinematics_params_file"] = shlex.quote(calibration)
    return arguments
