"""Print the robot's URDF. It is made of primitive shapes, so it needs no mesh files."""

from __future__ import annotations

import argparse

from kin_ros import jit
from kin_ros.cli import options
from kin_ros.model import to_urdf

EXAMPLES = """\
kin_ros urdf --robot puma560 > puma560.urdf
kin_ros urdf --tf-prefix left_ --tool 0 0 0.15
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_tf_prefix(parser)
    options.add_format(parser, json=False)
    options.add_robot(parser)


def run(args: argparse.Namespace) -> None:
    jit.disable()
    urdf = to_urdf(options.load_robot(args).model, prefix=args.tf_prefix).rstrip("\n")
    # XML that names no encoding is UTF-8, whatever the locale's is. ASCII is right in all of them.
    print(urdf.encode("ascii", "xmlcharrefreplace").decode("ascii"))
