"""Move the tool of the running arm along a straight line.

A line that cannot be followed whole is refused before anything moves. Ctrl-C brakes the arm on the line.
"""

from __future__ import annotations

import argparse

from kin_ros.cli import goal, running

EXAMPLES = """\
kin_ros move-l --xyz -0.45 -0.2 0.4 --speed 0.2
kin_ros move-l --xyz 0 0 0.05 --relative tool
kin_ros move-l --deg --xyz 0 0 0 --rpy 0 0 15 --relative base
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    goal.add_target(parser, "the tool keeps its orientation")
    goal.add_linear_options(parser)
    running.add_move_arguments(parser)


def run(args: argparse.Namespace) -> None:
    running.run_move(args, linear=True)
