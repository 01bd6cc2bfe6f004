"""Start a simulated arm, call its FK and IK services, run three moves through its actions, and plot them.

The demo takes a ROS domain of its own on this computer, so it cannot reach any other arm.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros import jit, ros
from kin_ros.cli import options
from kin_ros.cli.demo_moves import joints_away_from_home, square_at_home
from kin_ros.cli.output import brief, joint_cells, pose_fields, table
from kin_ros.cli.running import progress_bar, simulation
from kin_ros.errors import KinRosError
from kin_ros.ros.environment import keep_traffic_local
from kin_ros.ros.signals import StopSignals
from kin_ros.view.extras import require_extra
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from collections.abc import Callable

    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array
    from kin_ros.ros import Client
    from kin_ros.ros.client.client import Progress

    Run = tuple[str, Trajectory, Array, Array]

EXAMPLES = """\
kin_ros demo
kin_ros demo --robot puma560 --plot puma560.png
"""

DEFAULT_PLOT = Path("kin_ros_demo.png")
SCALES = {"velocity_scale": 0.3, "acceleration_scale": 0.5}
"""Slow enough to watch, and for LSPB to reach its cruising speed."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", type=Path, metavar="FILE", help=f"where to save the plot ({DEFAULT_PLOT})")
    options.add_format(parser, json=False)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    if args.plot:
        options.check_output(args.plot)
    jit.disable()
    robot = options.load_robot(args)
    keep_traffic_local(own_domain=True)
    with StopSignals(), simulation(args, discovery_time=1.0), ros.Client() as arm:
        away = joints_away_from_home(robot)
        _show_kinematics(arm, away, Units(robot, degrees=args.deg))
        print("\n3. moveJ there and back (action kin_ros/move_j)")
        runs = [
            _record(arm, "cubic", arm.move_j, away, profile="cubic"),
            _record(arm, "LSPB", arm.move_j, robot.home, profile="lspb"),
        ]
        runs += _draw_square(arm)
    print(f"\n{_save_plot(robot, runs, args.plot)}")
    print("Next: `kin_ros sim --view` keeps the arm running, and shows it in a browser.")


def _show_kinematics(arm: Client, q: Array, units: Units) -> None:
    T_base_tool = arm.fk(q)
    pose = pose_fields(T_base_tool, units)
    print("\n1. Forward kinematics (service kin_ros/fk)")
    print(f"   joints {brief(q * units.joint_scale)} ({', '.join(dict.fromkeys(units.joint_units))})")
    print(f"   put the tool at xyz {brief(pose['xyz'])} (m), rpy {brief(pose['rpy'])} ({units.angle})")

    solutions = arm.ik_solutions(T_base_tool, seed=q)
    print(f"\n2. Inverse kinematics of that pose (service kin_ros/ik): {len(solutions)} within the limits")
    rows = [[s.configuration or "-", *joint_cells(s.positions, units)] for s in solutions]
    print(table(rows, "<" + ">" * len(q), indent="   "))
    error = max(np.abs(arm.fk(s.positions) - T_base_tool).max() for s in solutions)
    print(f"   FK of each gives the pose back to within {error:.0e}")


def _draw_square(arm: Client) -> list[Run]:
    square = square_at_home(arm.robot)
    if square is None:
        print("\n4. There is no room for a square at this arm's home")
        return []
    print(f"\n4. A {100 * square.side:g} cm square with blended corners (action kin_ros/move_path)")
    return [_record(arm, "square", arm.move_path, square.waypoints, position_only=square.position_only)]


def _record(arm: Client, name: str, send: Callable[..., Trajectory], target: Any, **keywords: Any) -> Run:
    """Run one move, say how it went, and return it with what was measured on the way."""
    feedback = []
    with progress_bar(f"   {name:6}", lines=False) as show:

        def on_progress(progress: Progress) -> None:
            feedback.append(progress)
            show(progress)

        move = send(target, on_progress=on_progress, **SCALES, **keywords)
    times = np.array([*(progress.fraction for progress in feedback), 1.0]) * move.duration
    measured = np.array([*(progress.joints for progress in feedback), arm.joints])
    planned_end, measured_end = arm.robot.fk(np.array([move.positions[-1], measured[-1]]))[:, :3, 3]
    miss = np.linalg.norm(measured_end - planned_end)
    print(f"   {name:6} {move.duration:.2f} s; the tool arrived {1000 * miss:.3f} mm from its target")
    return name, move, times, measured


def _save_plot(robot: Robot, runs: list[Run], path: Path | None) -> str:
    """Save the plot, and return a sentence about it. One that was not asked for by name may be left out."""
    try:
        require_extra("plot")
        from kin_ros.view.plots import plot_tracking

        plot_tracking(robot, runs).savefig(path or DEFAULT_PLOT)
    except (KinRosError, OSError) as error:
        if path is not None:
            raise
        return f"No plot was saved: {error}"
    return f"Planned against measured motion: {(path or DEFAULT_PLOT).resolve()}"
