"""The options that describe a move, for ``plan``, ``move-j`` and ``move-l``."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros.cli import options
from kin_ros.cli.parser import UsageError, number
from kin_ros.motion import Joints

if TYPE_CHECKING:
    from kin_ros.arrays import Array
    from kin_ros.robot import Robot
    from kin_ros.view.units import Units

USAGE = "%(prog)s (JOINT ... | --xyz X Y Z [ORIENTATION] | --home) [options]"

TIMING = ("profile", "velocity_scale", "acceleration_scale", "duration")
JOINT_ONLY = ("configuration",)
LINEAR_ONLY = ("relative", "position_only", "speed", "acceleration", "angular_speed", "angular_acceleration")


@dataclass(frozen=True)
class Goal:
    """A target, and the keywords for ``move_j`` or ``move_l``, in SI units."""

    target: Array | Joints
    keywords: dict[str, Any]


def add_target(parser: argparse.ArgumentParser, without_orientation: str) -> None:
    """Add the ways of naming a target, and the timing that every move has."""
    parser.usage = USAGE
    parser.add_argument(
        "joints", nargs="*", type=number, metavar="JOINT", help="target values, from base to tip"
    )
    parser.add_argument(
        "--joints",
        action="store_true",
        dest="surely_joints",
        help="the values are joints, whatever they look like",
    )
    parser.add_argument("--home", action="store_true", help="take the robot's home as the target")
    options.add_format(parser)
    options.add_pose(parser, without_orientation)
    group = parser.add_argument_group("timing")
    group.add_argument("--profile", metavar="NAME", help="the time law: lspb (default), cubic or quintic")
    for option, metavar, meaning in (
        ("--velocity-scale", "S", "share of the joints' speed limits to use, 0 < S <= 1"),
        ("--acceleration-scale", "S", "share of their acceleration limits"),
        ("--duration", "SECONDS", "how long to take (default: the shortest allowed)"),
    ):
        group.add_argument(option, type=number, metavar=metavar, help=meaning)


def add_joint_options(parser: argparse.ArgumentParser) -> None:
    """Add what only a joint move takes."""
    parser.add_argument_group("joint move").add_argument(
        "--configuration", metavar="WORDS", help='the branch for a pose, as "front up" (default: the nearest)'
    )


def add_linear_options(parser: argparse.ArgumentParser) -> None:
    """Add what only a straight line takes."""
    group = parser.add_argument_group("straight line")
    group.add_argument(
        "--relative", choices=("base", "tool"), help="the pose is an offset, along this frame's axes"
    )
    group.add_argument(
        "--position-only",
        action="store_true",
        default=None,
        help="let the tool turn as it must, as an arm of few joints needs",
    )
    for option, meaning in (
        ("--speed", "of the tool, in m/s"),
        ("--acceleration", "of the tool, in m/s²"),
        ("--angular-speed", "of the tool, in rad/s or deg/s"),
        ("--angular-acceleration", "of the tool, in rad/s² or deg/s²"),
    ):
        group.add_argument(option, type=number, metavar="N", help=meaning)


def check_usage(args: argparse.Namespace, *, linear: bool) -> None:
    """Refuse options that contradict each other, before a robot is loaded or looked for."""
    has_pose = options.read_pose(args) is not None
    if bool(args.joints) + has_pose + args.home != 1:
        raise UsageError("give one target: joint values, a pose with --xyz, or --home")
    if args.surely_joints and not args.joints:
        raise UsageError("--joints needs the joint values")
    for name in JOINT_ONLY if linear else LINEAR_ONLY:
        if getattr(args, name, None) is not None:
            way_out = "a line keeps the branch it starts on" if linear else "add --linear"
            raise UsageError(f"--{name.replace('_', '-')} is not for this kind of move: {way_out}")
    for name in ("relative", "configuration", "frame"):
        if getattr(args, name, None) and not has_pose:
            raise UsageError(f"--{name} needs a pose, given with --xyz")


def read_goal(args: argparse.Namespace, robot: Robot, units: Units, T_tool: Array, *, linear: bool) -> Goal:
    """Return the move that the options describe, for a tool that starts at ``T_tool`` in their frame."""
    names = TIMING + (LINEAR_ONLY if linear else JOINT_ONLY)
    keywords = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    for name in {"angular_speed", "angular_acceleration"}.intersection(keywords):
        keywords[name] /= units.angle_scale
    target = options.read_pose(args)
    if target is None:
        target = robot.home if args.home else options.read_joints(args.joints, robot, units, "the target")
        if args.home or args.surely_joints or args.deg:
            return Goal(Joints(target), keywords)
    elif target.ndim == 1:
        position = target
        target = np.array(T_tool) if linear and not args.relative else np.eye(4)
        target[:3, 3] = position
        if not linear:
            keywords["position_only"] = True
    return Goal(target, keywords)
