"""Print every set of joint values that puts the tool at a pose, nearest to the seed first.

Branches outside the joint limits are listed last, with ! on the values at fault. The command fails
if no branch is within the limits.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from kin_ros import jit
from kin_ros.cli import options
from kin_ros.cli.output import joint_cells, print_json, table
from kin_ros.cli.parser import UsageError, number
from kin_ros.view.branches import find_branches, joints_outside_limits, notes_on
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from kin_ros import IkSolution, Robot

EXAMPLES = """\
kin_ros ik --deg --xyz -0.4 -0.2 0.3 --rpy 180 0 0
kin_ros ik --xyz -0.4 -0.2 0.3 --quat 0 1 0 0 --configuration up --json
kin_ros ik --robot puma560 --xyz 0.5 0.2 0.1 --rotvec 3.1416 0 0
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --xyz X Y Z [--rpy R P Y | --quat X Y Z W | --rotvec RX RY RZ] [options]"
    options.add_format(parser)
    options.add_pose(parser, "the orientation is free, and spare joints keep the seed's values")
    group = parser.add_argument_group("choice of branch")
    group.add_argument(
        "--seed", nargs="+", type=number, metavar="JOINT", help="joints to stay near (default: home)"
    )
    group.add_argument(
        "--configuration", default="", metavar="WORDS", help='only branches with these labels, as "front up"'
    )
    group.add_argument(
        "--ignore-limits", action="store_true", help="succeed even if no branch is within the joint limits"
    )
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    jit.disable()
    target = options.read_pose(args)
    if target is None:
        raise UsageError("give the position with --xyz X Y Z")
    robot = options.load_robot(args)
    units = Units(robot, degrees=args.deg)
    seed = robot.home if args.seed is None else options.read_joints(args.seed, robot, units, "--seed")
    branches, refusal = find_branches(robot, target, seed, args.configuration)
    if branches and not args.json:
        print(_branch_table(robot, branches, units))
    if refusal is not None and not (branches and args.ignore_limits):
        raise refusal
    if args.json:
        solutions = [
            {
                "positions": branch.positions * units.joint_scale,
                "configuration": branch.configuration,
                "within_limits": branch.within_limits,
                "singular": branch.singular,
                "approximate": branch.approximate,
            }
            for branch in branches
        ]
        print_json(
            {
                "robot": robot.name,
                "angle_unit": units.angle,
                "joint_names": robot.joint_names,
                "solutions": solutions,
            }
        )


def _branch_table(robot: Robot, branches: list[IkSolution], units: Units) -> str:
    headings = [f"q{number} ({unit}) " for number, unit in enumerate(units.joint_units, 1)]
    rows = [["configuration", *headings, ""]]
    for branch in branches:
        outside = joints_outside_limits(robot, branch.positions)
        cells = [
            cell + ("!" if name in outside else " ")
            for cell, name in zip(joint_cells(branch.positions, units), robot.joint_names, strict=True)
        ]
        rows.append([branch.configuration or "-", *cells, "; ".join(notes_on(robot, branch))])
    usable = sum(branch.within_limits for branch in branches)
    count = "1 branch" if len(branches) == 1 else f"{len(branches)} branches"
    title = f"{robot.name}: {count}, {usable} within the limits, nearest first"
    return title + "\n" + table(rows, "<" + ">" * robot.dof + "<", indent="  ")
