"""Plan a move without ROS and without moving anything. Print a summary, and write a plot, CSV or JSON."""

from __future__ import annotations

import argparse
import csv
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros import jit, motion, view
from kin_ros.cli import goal, options
from kin_ros.cli.output import as_json, fixed, joint_cells, print_json, table
from kin_ros.cli.parser import UsageError, number
from kin_ros.cli.refusal import in_own_terms
from kin_ros.errors import InvalidInputError
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array

EXAMPLES = """\
kin_ros plan --deg 90 -60 60 -90 -90 0 --profile cubic -o move.png
kin_ros plan --linear --xyz 0 0 -0.2 --relative base --speed 0.05 -o down.csv
kin_ros plan --robot puma560 --start 0 0 0 0 0.5 0 --home --json
"""

MAX_ROWS = 1_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--linear", action="store_true", help="a straight line (moveL), not a joint move")
    parser.add_argument(
        "--start", nargs="+", type=number, metavar="JOINT", help="where to start (default: home)"
    )
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="write a .png, .svg, .pdf, .csv or .json file; may be repeated",
    )
    parser.add_argument(
        "--period", type=number, default=0.01, metavar="SECONDS", help="between CSV rows (0.01)"
    )
    parser.add_argument(
        "--check-collisions", action="store_true", help="refuse a move through the arm, its floor or a box"
    )
    goal.add_target(parser, "a line keeps its orientation and a joint move leaves it free")
    goal.add_joint_options(parser)
    goal.add_linear_options(parser)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    jit.disable()
    if args.start and not (args.joints or args.xyz or args.home):
        raise UsageError("there is no target: its joint values go before --start, which took all the numbers")
    goal.check_usage(args, linear=args.linear)
    for path in args.output:
        options.check_output(path, (".csv", ".json"))
    robot = options.load_robot(args)
    units = Units(robot, degrees=args.deg)
    start = robot.home if args.start is None else options.read_joints(args.start, robot, units, "--start")
    wanted = goal.read_goal(args, robot, units, robot.fk(start), linear=args.linear)
    planner = motion.move_l if args.linear else motion.move_j
    move = planner(robot, start, wanted.target, check_collisions=args.check_collisions, **wanted.keywords)

    for path in args.output:
        if path.suffix.lower() == ".csv":
            _write_csv(path, robot, move, units, args.period)
        elif path.suffix.lower() == ".json":
            path.write_text(as_json(_document(robot, move, units)) + "\n", encoding="utf-8")
        else:
            view.plot_trajectory(robot, move, degrees=args.deg).savefig(path)
    if args.json:
        print_json(_document(robot, move, units))
        return
    print(_summary(robot, move, units, "moveL" if args.linear else "moveJ"))
    for path in args.output:
        print(f"Wrote {path}")


def _summary(robot: Robot, move: Trajectory, units: Units, kind: str) -> str:
    times = np.union1d(np.linspace(0, move.duration, 500), (move.times[1:] + move.times[:-1]) / 2)
    q, qd, qdd = move.sample(times)
    travel = np.linalg.norm(np.diff(robot.fk(q)[:, :3, 3], axis=0), axis=1).sum()
    rows = [["joint", "from", "to", "", "speed", "acceleration"]]
    for name, first, last, unit, speed, acceleration in zip(
        robot.joint_names,
        joint_cells(q[0], units),
        joint_cells(q[-1], units),
        units.joint_units,
        np.abs(qd).max(axis=0) / robot.velocity_limits,
        np.abs(qdd).max(axis=0) / robot.acceleration_limits,
        strict=True,
    ):
        rows.append([name, first, last, unit, f"{speed:.0%}", f"{acceleration:.0%}"])
    lines = [
        f"{robot.name}: {kind} of {move.duration:.3f} s; the tool travels {travel:.3f} m",
        table(rows, "<>><>>", indent="  "),
        "Speed and acceleration are peaks, as shares of each joint's limit.",
    ]
    if move.slowed:
        lines.append("The tool slows down where a joint would pass one of them.")
    return "\n".join([*lines, *(f"Note: {in_own_terms(note)}" for note in move.notes)])


def _document(robot: Robot, move: Trajectory, units: Units) -> dict[str, Any]:
    """The points that a controller would be sent."""
    return {
        "robot": robot.name,
        "angle_unit": units.angle,
        "joint_names": robot.joint_names,
        "duration": move.duration,
        "slowed": move.slowed,
        "notes": move.notes,
        "times": move.times,
        "positions": move.positions * units.joint_scale,
        "velocities": move.velocities * units.joint_scale,
    }


def _row_times(duration: float, period: float) -> Array:
    shortest = max(duration / MAX_ROWS, 1e-6)
    if not shortest <= period < np.inf:
        raise InvalidInputError(f"--period is {period:g} s; for this move it must be {shortest:g} s or more")
    return np.append(np.arange(0, duration - 1e-7, period), duration)


def _write_csv(path: Path, robot: Robot, move: Trajectory, units: Units, period: float) -> None:
    times = _row_times(move.duration, period)
    q, qd, qdd = move.sample(times)
    # No heading starts with a joint's name, which a spreadsheet could take for a formula.
    headings = [
        f"{quantity} {name} ({unit}{per})"
        for quantity, per in (("position", ""), ("velocity", "/s"), ("acceleration", "/s^2"))
        for name, unit in zip(robot.joint_names, units.joint_units, strict=True)
    ]
    scale = units.joint_scale
    rows = np.column_stack([times, q * scale, qd * scale, qdd * scale, robot.fk(q)[:, :3, 3]])
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["time (s)", *headings, *(f"tool {axis} (m)" for axis in "xyz")])
        writer.writerows([fixed(value, 9) for value in row] for row in rows)
