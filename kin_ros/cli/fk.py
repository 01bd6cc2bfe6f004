"""Print the pose of the tool, in the base frame, for given joint values."""

from __future__ import annotations

import argparse
import sys

from kin_ros import jit
from kin_ros.cli import options
from kin_ros.cli.output import pose_fields, pose_table, print_json
from kin_ros.cli.parser import UsageError, number
from kin_ros.view.branches import joints_outside_limits
from kin_ros.view.units import Units

EXAMPLES = """\
kin_ros fk --deg 0 -90 -90 0 90 0
kin_ros fk --robot puma560 --json 0 0 0 0 0 0
kin_ros fk --deg 0 -90 90 -90 -90 0 --tool 0 0 0.15
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s JOINT ... [options]"
    parser.add_argument(
        "joints", nargs="*", type=number, metavar="JOINT", help="one value a joint, from base to tip"
    )
    options.add_format(parser)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    jit.disable()
    robot = options.load_robot(args)
    if not args.joints:
        raise UsageError(f"give {robot.dof} joint values, for {', '.join(robot.joint_names)}")
    units = Units(robot, degrees=args.deg)
    q = options.read_joints(args.joints, robot, units, "the command")
    T_base_tool = robot.fk(q)
    model = robot.model
    outside = joints_outside_limits(robot, q)
    if args.json:
        print_json(
            {
                "robot": robot.name,
                "frame": model.base_frame,
                "angle_unit": units.angle,
                **pose_fields(T_base_tool, units),
                "matrix": T_base_tool,
                "outside_limits": outside,
            }
        )
        return
    print(f"{robot.name}: {model.tool_frame} in {model.base_frame}")
    print(pose_table(T_base_tool, units, indent="  "))
    if outside:
        hint = "" if args.deg else " If the values are in degrees, add --deg."
        print(f"Note: outside the limits: {', '.join(outside)}.{hint}", file=sys.stderr)
