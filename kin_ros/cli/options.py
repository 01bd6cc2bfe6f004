"""Options that several commands share: the robot, joint values and poses."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

import numpy as np

from kin_ros import spatial
from kin_ros.cli.output import brief
from kin_ros.cli.parser import LARGEST_ANGLE, UsageError, number
from kin_ros.errors import InvalidInputError
from kin_ros.view.extras import require_extra

if TYPE_CHECKING:
    from collections.abc import Sequence
    from pathlib import Path

    from kin_ros.arrays import Array
    from kin_ros.robot import Robot
    from kin_ros.view.units import Units

DEFAULT_ROBOT = "ur5e"
PICTURE_FORMATS = (".png", ".svg", ".pdf")


def add_robot(parser: argparse.ArgumentParser) -> None:
    """Add ``--robot``, ``--calibration`` and ``--tool``."""
    group = parser.add_argument_group("robot")
    group.add_argument(
        "--robot", metavar="NAME|PATH", help=f"a shipped robot or a robot file (default: {DEFAULT_ROBOT})"
    )
    group.add_argument("--calibration", metavar="PATH", help="the file that ur_calibration wrote")
    group.add_argument(
        "--tool",
        nargs="+",
        type=number,
        metavar="N",
        help="the tool frame on tool0, in place of the file's: X Y Z [ROLL PITCH YAW]",
    )


def add_format(parser: argparse.ArgumentParser, *, json: bool = True) -> None:
    """Add ``--deg`` and ``--json``."""
    parser.add_argument("--deg", action="store_true", help="read and print angles in degrees, not radians")
    if json:
        parser.add_argument("--json", action="store_true", help="print JSON, for programs")


def add_namespace(parser: argparse._ActionsContainer) -> None:
    """Add ``--namespace``."""
    parser.add_argument(
        "--namespace", default="", metavar="NAME", help="the ROS namespace of the arm's nodes"
    )


def add_tf_prefix(parser: argparse.ArgumentParser) -> None:
    """Add ``--tf-prefix``."""
    parser.add_argument(
        "--tf-prefix", default="", metavar="TEXT", help="put before each joint and frame name"
    )


def add_pose(parser: argparse.ArgumentParser, without_orientation: str) -> None:
    """Add ``--xyz`` and the three ways of typing an orientation."""
    group = parser.add_argument_group("pose of the tool", f"With --xyz alone, {without_orientation}.")
    for option, names, meaning in (
        ("--xyz", "X Y Z", "position in metres"),
        ("--rpy", "R P Y", "roll, pitch and yaw, about the fixed x, y and z"),
        ("--quat", "X Y Z W", "a quaternion, in the order ROS uses"),
        ("--rotvec", "RX RY RZ", "a rotation vector, as the UR pendant shows"),
    ):
        metavar = tuple(names.split())
        group.add_argument(option, nargs=len(metavar), type=number, metavar=metavar, help=meaning)


def read_tool(args: argparse.Namespace) -> Array | None:
    """Return ``--tool`` as a (4, 4) pose, if it was given."""
    if args.tool is None:
        return None
    if len(args.tool) not in (3, 6):
        raise UsageError(
            f"--tool takes X Y Z or X Y Z ROLL PITCH YAW, not {len(args.tool)} numbers; "
            "joint values go before it"
        )
    return spatial.pose_from_xyz_rpy(args.tool[:3], _angles(args.tool[3:] or [0, 0, 0], args))


def load_robot(args: argparse.Namespace) -> Robot:
    """Load the robot that the options name."""
    from kin_ros.robot import Robot

    return Robot.load(robot_name(args), calibration=args.calibration, tool=read_tool(args))


def robot_name(args: argparse.Namespace) -> str:
    """Return ``--robot``, or the default."""
    return DEFAULT_ROBOT if args.robot is None else str(args.robot)


def read_joints(values: Sequence[float], robot: Robot, units: Units, what: str) -> Array:
    """Return typed joint values in rad and m. ``what`` names them in an error."""
    if len(values) != robot.dof:
        raise InvalidInputError(
            f"{robot.name} has {robot.dof} joints, but {what} has {len(values)} "
            f"value{'' if len(values) == 1 else 's'}"
        )
    q: Array = np.array(values) / units.joint_scale
    return q


def read_pose(args: argparse.Namespace) -> Array | None:
    """Return the typed pose as (4, 4), a position alone as (3,), or None if there is neither."""
    given = [f"--{name}" for name in ("rpy", "quat", "rotvec") if getattr(args, name) is not None]
    if len(given) > 1:
        raise UsageError(f"{' and '.join(given)} each give the orientation: use one of them")
    if args.xyz is None:
        if given:
            raise UsageError(f"{given[0]} needs a position too: add --xyz X Y Z")
        return None
    if args.rpy is not None:
        return spatial.pose_from_xyz_rpy(args.xyz, _angles(args.rpy, args))
    if args.quat is not None:
        return spatial.pose_from_xyz_quaternion(args.xyz, args.quat)
    if args.rotvec is not None:
        return spatial.pose_from_xyz_rotation_vector(args.xyz, _angles(args.rotvec, args))
    return np.array(args.xyz)


def check_output(path: Path, other_formats: tuple[str, ...] = ()) -> None:
    """Refuse early a file that cannot be written as a picture or in one of ``other_formats``."""
    formats = (*PICTURE_FORMATS, *other_formats)
    if path.suffix.lower() not in formats:
        raise UsageError(f"cannot tell the format of {path}: end its name with {', '.join(formats)}")
    if not path.parent.is_dir():
        raise InvalidInputError(f"cannot write {path}: there is no folder {path.parent}")
    if path.suffix.lower() in PICTURE_FORMATS:
        require_extra("plot")


def _angles(values: Sequence[float], args: argparse.Namespace) -> Array:
    if args.deg:
        return np.radians(values)
    if max(map(abs, values)) > LARGEST_ANGLE:
        raise UsageError(f"the orientation {brief(values)} looks like degrees; add --deg, or type radians")
    return np.array(values, dtype=float)
