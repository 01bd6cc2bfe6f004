"""Exact kinematics and pendant-style motion for any DH arm."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kin_ros.errors import (
    ExecutionError,
    InvalidInputError,
    JointLimitError,
    KinRosError,
    KinRosWarning,
    ModelError,
    PathError,
    UnreachableError,
)

if TYPE_CHECKING:
    from kin_ros import model, motion, ros, spatial, view  # noqa: F401
    from kin_ros.kinematics.solution import IkSolution
    from kin_ros.motion import Joints, Trajectory, Waypoint, move_j, move_l, move_path
    from kin_ros.robot import Robot

__all__ = [
    "ExecutionError",
    "IkSolution",
    "InvalidInputError",
    "JointLimitError",
    "Joints",
    "KinRosError",
    "KinRosWarning",
    "ModelError",
    "PathError",
    "Robot",
    "Trajectory",
    "UnreachableError",
    "Waypoint",
    "move_j",
    "move_l",
    "move_path",
    "spatial",
]

_HOMES = {"Robot": "robot", "IkSolution": "kinematics.solution"}
_SUBPACKAGES = ("model", "motion", "ros", "spatial", "view")


def __getattr__(name: str) -> Any:
    """Import each part at its first use, so that a short command pays only for what it needs."""
    if name == "__version__":
        return _version()
    if name in _SUBPACKAGES:
        return import_module(f"kin_ros.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'kin_ros' has no attribute {name!r}")
    module = import_module(f"kin_ros.{_HOMES.get(name, 'motion')}")
    globals()[name] = getattr(module, name)
    return globals()[name]


def _version() -> str:
    from xml.etree import ElementTree

    from kin_ros.resources import share_directory

    return ElementTree.parse(share_directory() / "package.xml").findtext("version", "")


def __dir__() -> list[str]:
    return __all__
