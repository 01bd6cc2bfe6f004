"""Brake the running move along its path, whoever started it. This is not an emergency stop."""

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
        arm.stop()
    print("No move is running now.")
