"""Run the benchmarks and print a Markdown table. Name some groups to run only those."""

from __future__ import annotations

import argparse
import platform
from importlib import import_module, metadata
from pathlib import Path

from benchmarks.timing import HEADINGS
from kin_ros.kinematics.batch import thread_count

GROUPS = ("kinematics", "scaling", "start_up", "planning", "stopping", "nodes")
PACKAGES = ("numpy", "numba", "EAIK", "ik-geo", "ur-analytic-ik", "pin", "ruckig", "toppra", "ros-rclpy")


def describe_machine() -> str:
    """Return the processor and the versions of everything measured."""
    models = [
        line for line in Path("/proc/cpuinfo").read_text().splitlines() if line.startswith("model name")
    ]
    processor = models[0].partition(":")[2].strip() if models else platform.machine()
    versions = ", ".join(f"{package} {metadata.version(package)}" for package in PACKAGES)
    return f"{processor}, {thread_count()} cores; Python {platform.python_version()}, {versions}"


def main() -> None:
    """Print each row as soon as it is measured."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    print(describe_machine(), end="\n\n")
    print("| " + " | ".join(HEADINGS) + " |\n" + "|---" * len(HEADINGS) + "|")
    for group in groups:
        for row in import_module(f"benchmarks.{group}").rows():
            print("| " + " | ".join(row.cells()) + " |", flush=True)


if __name__ == "__main__":
    main()
