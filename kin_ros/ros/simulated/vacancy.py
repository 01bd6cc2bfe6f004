"""Making sure that a simulator does not start beside a real driver or another simulator."""

from __future__ import annotations

import time
from contextlib import closing

from control_msgs.action import FollowJointTrajectory
from rclpy.node import Node
from sensor_msgs.msg import JointState

from kin_ros.errors import ExecutionError
from kin_ros.ros.common.census import Census
from kin_ros.ros.common.polling import PolledTopic

_TIME_IF_SUSPICIOUS = 2.5


def require_vacant(node: Node, joint_names: list[str], action: str, least_time: float) -> None:
    """Listen for ``least_time`` (s) or more; raise ExecutionError if a node has the joints or the action."""
    with (
        closing(Census(node, FollowJointTrajectory, action)) as census,
        closing(PolledTopic(node, JointState, "joint_states", 64)) as states,
    ):
        occupant = _occupant(node, joint_names, census, states, least_time)
    if occupant:
        raise ExecutionError(
            f"the simulator will not start, since another node already {occupant}; "
            "stop that, or give the simulator another namespace or ROS_DOMAIN_ID",
            status="NOT_READY",
        )


def _occupant(
    node: Node, joint_names: list[str], census: Census, states: PolledTopic, least_time: float
) -> str | None:
    """Go by messages and answers: a gripper may share the topic, and a killed node stays in the graph."""
    began = time.monotonic()
    while True:
        time.sleep(0.05)
        for taken in states.take():
            if shared := [name for name in states.read(taken.data).name if name in joint_names]:
                return f"publishes {shared[0]} on {states.name}"
        servers = census.alive() if census.listed() else 0
        if servers:
            return f"serves {census.action}"
        suspicious = census.listed() or node.count_publishers(states.name)
        patience = max(least_time, _TIME_IF_SUSPICIOUS) if suspicious else least_time
        if servers == 0 and time.monotonic() - began > patience:
            return None
