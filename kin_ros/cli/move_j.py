"""Move the running arm to joint values or a pose. All joints start and stop together.

Ctrl-C brakes the arm along its path.
"""

from __future__ import annotations

import argparse

from kin_ros.cli import goal, running

EXAMPLES = """\
kin_ros move-j --deg 20 -90 90 -90 -90 0
kin_ros move-j --deg --xyz -0.45 -0.2 0.4 --rpy 180 0 90 --velocity-scale 0.5
kin_ros move-j --home --profile cubic
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    goal.add_target(parser, "the orientation is free")
    goal.add_joint_options(parser)
    running.add_move_arguments(parser)


def run(args: argparse.Namespace) -> None:
    running.run_move(args, linear=False)
