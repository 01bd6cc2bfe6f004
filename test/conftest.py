"""Keeps the run's ROS traffic to itself, and gets ROS ready if a selected test needs it."""

import os

import pytest

from kin_ros.ros.environment import ensure_ros, keep_traffic_local

# Tests send motion goals, so they stay on this computer whatever the shell says.
for variable in (
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
):
    os.environ.pop(variable, None)
keep_traffic_local(own_domain=True)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("ros"):
        ensure_ros()
