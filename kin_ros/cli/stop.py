"""Stop the arm, whoever moves it; a move of kin_ros brakes along its path. This is not an emergency stop."""

from __future__ import annotations

import argparse

from kin_ros.cli import running

EXAMPLES = """\
kin_ros stop
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    running.add_connection(parser)


def run(args: argparse.Namespace) -> None:
    with running.connect(args) as arm:
        how = arm.stop()
    print(f"{how[:1].upper()}{how[1:]}. The arm is at rest.")
