"""The launch arguments that several launch files have, and reading them."""

from __future__ import annotations

from pathlib import Path

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument

from kin_ros.errors import InvalidInputError

_DESCRIPTIONS = {
    "robot": "A shipped robot's name, or the path of a robot file.",
    "calibration": "Kinematics file written by ur_calibration; empty for the nominal geometry.",
    "tool": "Tool centre point on tool0, as 'x y z [roll pitch yaw]' in m and rad; empty for the file's.",
    "namespace": "Namespace of the nodes, and so of their topics, services and actions.",
    "tf_prefix": "Put before every joint and frame name.",
    "params_file": "ROS parameter file for the kin_ros nodes; the launch arguments override it.",
    "rviz": "Start RViz 2.",
    "use_sim_time": "Follow /clock.",
    "localhost_only": "Keep the nodes' traffic on this computer, where no real robot can hear it.",
}


def declare(**defaults: str | bool | None) -> list[DeclareLaunchArgument]:
    """Declare shared arguments by name, each with its default; None makes it required."""
    return [argument(name, default, _DESCRIPTIONS[name]) for name, default in defaults.items()]


def argument(name: str, default: str | bool | None, description: str) -> DeclareLaunchArgument:
    """Declare one argument."""
    value = str(default).lower() if isinstance(default, bool) else default
    return DeclareLaunchArgument(name, default_value=value, description=description)


def text(context: LaunchContext, name: str) -> str:
    """Return an argument's value."""
    return str(context.launch_configurations[name])


def flag(context: LaunchContext, name: str) -> bool:
    """Return the value of a true-or-false argument, refusing anything that is neither."""
    value = text(context, name)
    if value.lower() not in ("true", "false", "1", "0"):
        raise InvalidInputError(f"{name} must be true or false, not {value!r}")
    return value.lower() in ("true", "1")


def existing_file(context: LaunchContext, name: str) -> str:
    """Return the absolute path that an argument names, or "" if it is empty."""
    value = text(context, name)
    if not value:
        return ""
    path = Path(value).expanduser().absolute()
    if not path.is_file():
        raise InvalidInputError(f"{name}: there is no file {path}")
    return str(path)
