"""Run a simulated arm until Ctrl-C: the kinematics and trajectory servers, TF and a controller.

All four nodes share one process. Their traffic stays on this computer unless you have set a
discovery range yourself.
"""

from __future__ import annotations

import argparse
import shlex
from contextlib import ExitStack, suppress

from kin_ros import ros
from kin_ros.cli import options, view
from kin_ros.cli.output import table
from kin_ros.cli.running import simulation
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.ros.settings import realistic_parameters
from kin_ros.ros.signals import StopSignals
from kin_ros.view.extras import require_extra

EXAMPLES = """\
kin_ros sim --view
kin_ros sim --realistic --release humble
kin_ros sim --robot puma560 --namespace left --tf-prefix left_
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--view", action="store_true", help="also serve the browser view")
    parser.add_argument(
        "--realistic", action="store_true", help="give the arm a real one's lag, noise and latency"
    )
    parser.add_argument("--release", choices=tuple(RELEASES), help="act as this distribution's controller")
    view.add_port(parser)
    options.add_namespace(parser)
    options.add_tf_prefix(parser)
    options.add_format(parser, json=False)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    if args.view:
        require_extra("view")
    robot = options.load_robot(args)
    parameters = realistic_parameters() if args.realistic else {}
    if args.release:
        parameters["release"] = args.release
    with suppress(KeyboardInterrupt), StopSignals() as signals, ExitStack() as stack:
        stack.enter_context(
            simulation(args, namespace=args.namespace, tf_prefix=args.tf_prefix, **parameters)
        )
        print(f"A simulated {robot.name} is running.\n{_directions(args.namespace)}")
        if args.view:
            from kin_ros.view.arms import RosArm

            client = stack.enter_context(ros.Client(namespace=args.namespace))
            stack.enter_context(view.serving(RosArm(client, allow_motion=False), args.port))
        print("Press Ctrl-C to end.")
        signals.wait()


def _directions(namespace: str) -> str:
    root = f"/{namespace.strip('/')}/" if namespace.strip("/") else "/"
    option = f" --namespace {shlex.quote(namespace)}" if namespace else ""
    rows = [
        ["services", ", ".join(f"{root}kin_ros/{name}" for name in ("fk", "ik", "stop"))],
        ["actions", ", ".join(f"{root}kin_ros/{name}" for name in ("move_j", "move_l", "move_path"))],
        ["topics", f"{root}joint_states, {root}robot_description, /tf, /tf_static"],
        ["try", f"kin_ros move-l --xyz 0 0.1 0 --relative base{option}"],
    ]
    return table(rows, "<<", indent="  ")
