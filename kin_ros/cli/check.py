"""Check a robot file, and show what was read: the DH table, the limits, the IK solver and the reach.

The table is shown in the file's own units, so that it can be compared with its source.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros import jit, view
from kin_ros.cli import options
from kin_ros.cli.output import brief, print_json, table
from kin_ros.cli.parser import UsageError
from kin_ros.kinematics.collision import CollisionChecker
from kin_ros.model import shipped_robots
from kin_ros.model.files.numbers import from_si
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from kin_ros import Robot

EXAMPLES = """\
kin_ros check puma560
kin_ros check config/ur5e.yaml --plot workspace.png
kin_ros check --list
"""

SAMPLES = 5000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [NAME|PATH] [options]"
    parser.add_argument("file", nargs="?", metavar="NAME|PATH", help="the robot; the same as --robot")
    parser.add_argument("--list", action="store_true", help="list the shipped robots instead")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="plot the workspace: .png, .svg or .pdf")
    options.add_format(parser)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    jit.disable()
    if args.list:
        if args.json:
            print_json({"robots": shipped_robots()})
        else:
            print("\n".join(shipped_robots()))
        return
    if args.file is not None:
        if args.robot is not None:
            raise UsageError(f"name one robot, not both {args.file} and {args.robot}")
        args.robot = args.file
    if args.plot:
        options.check_output(args.plot)
    robot = options.load_robot(args)
    if args.plot:
        view.plot_workspace(robot).savefig(args.plot)
    if args.json:
        print_json(_document(robot, Units(robot, degrees=args.deg)))
        return
    print(_report(robot, args.deg))
    if args.plot:
        print(f"Wrote {args.plot}")


def _joints(robot: Robot, length_scale: float, angle_scale: float) -> list[dict[str, Any]]:
    """Return each joint's entries under the robot file's keys."""
    assert robot.model.dh is not None  # every robot file has a table
    entries = []
    for joint, row, home in zip(robot.model.joints, robot.model.dh.rows, robot.home, strict=True):
        scale = length_scale if joint.prismatic else angle_scale
        entries.append(
            {
                "name": joint.name,
                "type": "prismatic" if joint.prismatic else "revolute",
                "a": row.a * length_scale,
                "alpha": row.alpha * angle_scale,
                "d": row.d * length_scale,
                "theta": row.theta * angle_scale,
                "limits": [joint.lower * scale, joint.upper * scale],
                "max_velocity": joint.max_velocity * scale,
                "max_acceleration": joint.max_acceleration * scale,
                "home": home * scale,
            }
        )
    return entries


def _reach(robot: Robot) -> dict[str, float]:
    """Return how far the tool gets from the base's z axis, and its lowest and highest z, from a sample."""
    points = robot.sample_workspace(SAMPLES)
    return {
        "radius": np.hypot(points[:, 0], points[:, 1]).max(),
        "z_min": points[:, 2].min(),
        "z_max": points[:, 2].max(),
    }


def _warnings(robot: Robot) -> list[str]:
    warnings = []
    if not robot.model.states_motion_limits:
        warnings.append(
            "some speed or acceleration limits are defaults; hardware needs the file to state all"
        )
    contact = CollisionChecker(robot.model).first_contact(robot.home[None])
    if contact is not None:
        warnings.append(f"at home, {contact}")
    return warnings


def _document(robot: Robot, units: Units) -> dict[str, Any]:
    return {
        "robot": robot.name,
        "convention": robot.model.dh and robot.model.dh.convention,
        "angle_unit": units.angle,
        "joints": _joints(robot, 1.0, units.angle_scale),
        "calibrated": robot.model.calibration_hash is not None,
        "solver": robot.solver,
        "max_solutions": robot.max_solutions,
        "reach": _reach(robot),
        "warnings": _warnings(robot),
    }


def _report(robot: Robot, degrees: bool) -> str:
    model, dh = robot.model, robot.model.dh
    assert dh is not None
    units = Units(robot, degrees=degrees or dh.angle_unit == "deg")
    rows = [["joint", "type", "a", "alpha", "d", "theta", "lower", "upper", "speed", "accel.", "home"]]
    for entry in _joints(robot, from_si(1.0, dh.length_unit), units.angle_scale):
        name, kind, *numbers = entry.values()
        cells = (brief([value], 5) if np.isfinite(value) else "none" for value in np.hstack(numbers))
        rows.append([name, kind, *cells])
    reach = _reach(robot)
    guard = [f"{len(model.capsules)} capsules", f"{len(model.boxes)} keep-out boxes"]
    guard.append("no floor" if model.floor is None else f"a floor at z = {model.floor:g} m")
    facts = [
        ["solver", f"{robot.solver}; up to {robot.max_solutions} solutions"],
        [
            "reach",
            f"about {reach['radius']:.2f} m from the z axis; z from {reach['z_min']:.2f} to "
            f"{reach['z_max']:.2f} m",
        ],
        ["home", f"{model.tool_frame} at {brief(robot.fk(robot.home)[:3, 3])} m in {model.base_frame}"],
        ["guard", ", ".join(guard)],
    ]
    if model.calibration_hash is not None:
        facts.append(["calibration", f"applied on top of this table {model.calibration_hash}"])
    facts += [["warning", warning] for warning in _warnings(robot)]
    title = f"{robot.name} is valid: {robot.dof} joints, {dh.convention} DH"
    title += f", in {dh.length_unit} and {units.angle}"
    return "\n\n".join([title, table(rows, "<<" + ">" * 9, indent="  "), table(facts, "<<", indent="  ")])
