"""Finds the shared helpers, keeps the run's ROS traffic to itself, and gets ROS ready when it is needed."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from kin_ros.errors import KinRosError
from kin_ros.ros.environment import ensure_ros, keep_traffic_local

sys.path.insert(0, str(Path(__file__).parent / "support"))  # Humble's pytest has no `pythonpath` setting.

# Tests send motion goals, so they stay on this computer whatever the shell says.
for variable in (
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
):
    os.environ.pop(variable, None)
keep_traffic_local(own_domain=True)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Humble always checks the types of message fields.


def pytest_collectstart(collector):
    # These modules import the message types, so build them first. A failure is reported for each test.
    if collector.nodeid.startswith("test/ros/"):
        with suppress(KinRosError):
            ensure_ros()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("ros"):
        ensure_ros()


# A run started in the background ignores SIGINT, and so would the programs that the tests press Ctrl-C in.
signal.signal(signal.SIGINT, signal.default_int_handler)
