"""The simulator's side of the UR driver's status topics."""

from __future__ import annotations

from rclpy.node import Node
from std_msgs.msg import Float64

from kin_ros.ros.common import robot_status
from kin_ros.ros.common.runtime import LATCHED


class StatusTopics:
    """Publishes the safety mode, the robot mode, whether the program runs, and the speed scaling."""

    def __init__(self, node: Node) -> None:
        self._scaling = node.create_publisher(Float64, robot_status.SPEED_SCALING, 1)
        self._publishers = {
            topic: node.create_publisher(kind, topic, LATCHED)
            for topic, kind in robot_status.status_types().items()
        }

    def publish(self, fault: str) -> None:
        """Say what a robot would under one of the simulator's faults, or under none."""
        stopped = fault == "protective_stop"
        safety_mode = robot_status.PROTECTIVE_STOP if stopped else robot_status.NORMAL
        values: dict[str, dict[str, int]] = {
            robot_status.SAFETY_MODE: {"mode": safety_mode},
            robot_status.ROBOT_MODE: {"mode": robot_status.RUNNING},
            robot_status.PROGRAM_RUNNING: {"data": not stopped and fault != "program_stopped"},
        }
        for topic, publisher in self._publishers.items():
            publisher.publish(publisher.msg_type(**values[topic]))

    def publish_scaling(self, scaling: float) -> None:
        """Publish a speed scaling from 0 to 1, in percent."""
        self._scaling.publish(Float64(data=100.0 * scaling))
