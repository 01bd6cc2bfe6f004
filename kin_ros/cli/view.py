"""See the arm in a browser: drag a target, look at its IK branches and paths, and move there.

It shows the arm that is running in ROS. Where there is none, or no ROS, it shows --robot on the
library alone. The page is served on 127.0.0.1 only.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from kin_ros import jit, ros
from kin_ros.cli import options
from kin_ros.cli.parser import UsageError
from kin_ros.cli.running import require_same_robot
from kin_ros.errors import KinRosError
from kin_ros.ros.signals import StopSignals
from kin_ros.view.extras import require_extra

if TYPE_CHECKING:
    from kin_ros.view.arms import Arm

EXAMPLES = """\
kin_ros view
kin_ros view --offline --robot scara
"""

SEARCH_TIME = 3.0


def add_port(parser: argparse.ArgumentParser) -> None:
    """Add ``--port``."""
    parser.add_argument(
        "--port",
        type=_port,
        default=8080,
        metavar="N",
        help="of the page; the next is taken if it is busy (8080)",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--offline", action="store_true", help="use the library alone, and look for no arm")
    parser.add_argument(
        "--allow-motion", action="store_true", help="let the page move an arm that is not our simulator"
    )
    add_port(parser)
    options.add_namespace(parser)
    options.add_format(parser, json=False)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    if args.offline and (args.allow_motion or args.namespace):
        raise UsageError("--offline looks for no arm, so it takes neither --allow-motion nor --namespace")
    require_extra("view")
    jit.disable()
    with suppress(KeyboardInterrupt), StopSignals() as signals, ExitStack() as stack:
        stack.enter_context(serving(_find_arm(args, stack), args.port))
        print("Press Ctrl-C to end.")
        signals.wait()


@contextmanager
def serving(arm: Arm, port: int) -> Iterator[None]:
    """Serve the view of ``arm``, and print its address."""
    from kin_ros.view.panel import MODES
    from kin_ros.view.viewer import Viewer

    with Viewer(arm, port=port) as viewer:
        print(f"Open {viewer.url} to see the {arm.robot.name}. {MODES[arm.mode()]}.")
        yield


def _find_arm(args: argparse.Namespace, stack: ExitStack) -> Arm:
    from kin_ros.view.arms import LibraryArm, RosArm

    robot = options.load_robot(args)
    if args.offline:
        return LibraryArm(robot)
    try:
        client = stack.enter_context(ros.Client(namespace=args.namespace, timeout=SEARCH_TIME))
        arm = RosArm(client, allow_motion=args.allow_motion)
    except KinRosError as error:
        if args.allow_motion or args.namespace:  # the user means a running arm
            raise
        print(f"Using the library alone: {error}")
        return LibraryArm(robot)
    if args.robot is not None:
        require_same_robot(args.robot, arm.robot, way_out="; add --offline to see it anyway")
    if args.tool is not None or args.calibration is not None:
        raise UsageError("the running arm has its own tool and calibration; add --offline to see others")
    return arm


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
