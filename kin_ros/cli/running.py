"""What the commands that use ROS share: signals, finding the arm, and running a move with progress."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kin_ros import jit, ros
from kin_ros.cli import goal, options
from kin_ros.cli.output import brief, pose_fields, print_json
from kin_ros.cli.parser import number
from kin_ros.cli.refusal import in_own_terms
from kin_ros.errors import ExecutionError, InvalidInputError
from kin_ros.model import load_model
from kin_ros.ros.environment import ensure_ros
from kin_ros.ros.signals import StopSignals
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from kin_ros import Robot
    from kin_ros.ros import Client, Simulation
    from kin_ros.ros.client.client import Progress

BAR_WIDTH = 30


def simulation(
    args: argparse.Namespace, *, namespace: str = "", tf_prefix: str = "", **parameters: float | str
) -> Simulation:
    """Return the four nodes for the robot that the options name, ready to be entered."""
    ensure_ros()
    name = options.robot_name(args)
    print(f"Starting the nodes of a simulated {name} in ROS domain {os.environ.get('ROS_DOMAIN_ID', 0)}")
    return ros.Simulation(
        name,
        namespace=namespace,
        tf_prefix=tf_prefix,
        calibration=args.calibration,
        tool=options.read_tool(args),
        parameters=parameters,
    )


def add_connection(parser: argparse.ArgumentParser) -> None:
    """Add the options that find a running arm."""
    group = parser.add_argument_group("running arm")
    options.add_namespace(group)
    group.add_argument("--robot", metavar="NAME|PATH", help="refuse unless this is the robot that is running")
    group.add_argument(
        "--timeout", type=number, default=5.0, metavar="SECONDS", help="to wait for its nodes (5)"
    )


@contextmanager
def connect(args: argparse.Namespace) -> Iterator[Client]:
    """Yield a client of the running arm."""
    jit.disable()
    with StopSignals(), ros.Client(namespace=args.namespace, timeout=args.timeout) as arm:
        if args.robot is not None:
            require_same_robot(args.robot, arm.robot)
        yield arm


def require_same_robot(wanted: str, running: Robot, way_out: str = "") -> None:
    """Refuse to go on if the user named one robot and another is running."""
    name = load_model(wanted).name
    if name != running.name:
        raise InvalidInputError(f"--robot is {name}, but the arm that is running is {running.name}{way_out}")


@contextmanager
def progress_bar(label: str, *, lines: bool = True) -> Iterator[Callable[[Progress], None]]:
    """Yield an ``on_progress`` callback: a bar on a terminal, and elsewhere ``lines``, one a quarter."""
    on_terminal, quarters = sys.stderr.isatty(), -1

    def show(progress: Progress) -> None:
        nonlocal quarters
        x, y, z = progress.pose[:3, 3]
        text = f"{progress.fraction:4.0%}  tool at {x:6.3f} {y:6.3f} {z:6.3f} m"
        if on_terminal:
            filled = round(BAR_WIDTH * progress.fraction)
            print(f"\r{label} [{'#' * filled:.<{BAR_WIDTH}}] {text}", end="", file=sys.stderr, flush=True)
        elif lines and progress.fraction > 0.0 and int(4 * progress.fraction) > quarters:
            quarters = int(4 * progress.fraction)
            print(f"{label} {text}", file=sys.stderr)

    try:
        yield show
    finally:
        if on_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def add_move_arguments(parser: argparse.ArgumentParser) -> None:
    """Add what ``move-j`` and ``move-l`` have beyond their goal."""
    parser.add_argument(
        "--frame", default="", metavar="NAME", help="the frame of the pose (default: the base)"
    )
    parser.add_argument("--plan-only", action="store_true", help="have the move planned, and move nothing")
    add_connection(parser)


def run_move(args: argparse.Namespace, *, linear: bool) -> None:
    """Send the move that the options describe, show its progress, and say where the arm arrived."""
    goal.check_usage(args, linear=linear)
    kind = "moveL" if linear else "moveJ"
    with connect(args) as arm:
        robot = arm.robot
        units = Units(robot, degrees=args.deg)
        T_frame_tool = arm.fk(frame=args.frame) if args.frame else arm.pose
        wanted = goal.read_goal(args, robot, units, T_frame_tool, linear=linear)
        send = arm.move_l if linear else arm.move_j
        try:
            with progress_bar(kind) as show:
                move = send(
                    wanted.target,
                    frame=args.frame,
                    plan_only=args.plan_only,
                    on_progress=show,
                    **wanted.keywords,
                )
        except KeyboardInterrupt:
            if args.plan_only:
                raise
            arm.stop()  # the client has cancelled the goal; this raises unless the arm is known to be at rest
            at = brief(arm.joints * units.joint_scale)
            raise ExecutionError(f"interrupted; the arm has stopped at {at}", status="CANCELED") from None
        q = move.positions[-1] if args.plan_only else arm.joints
    pose = pose_fields(robot.fk(q), units)
    if args.json:
        print_json(
            {
                "robot": robot.name,
                "angle_unit": units.angle,
                "moved": not args.plan_only,
                "duration": move.duration,
                "slowed": move.slowed,
                "notes": move.notes,
                "joint_names": robot.joint_names,
                "positions": q * units.joint_scale,
                **pose,
            }
        )
        return
    outcome = "is possible; nothing moved" if args.plan_only else "arrived"
    slowed = (
        ", slowed for a joint's limit"
        if move.slowed and not any("slowed" in note for note in move.notes)
        else ""
    )
    print(f"{kind} of {move.duration:.2f} s {outcome}{slowed}")
    for note in move.notes:
        print(f"  note    {in_own_terms(note)}")
    print(f"  joints  {brief(q * units.joint_scale)}")
    print(f"  tool    --xyz {brief(pose['xyz'])} --rpy {brief(pose['rpy'])}")
