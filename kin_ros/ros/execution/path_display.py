"""Showing planned tool paths, in RViz for one."""

from __future__ import annotations

import numpy as np
from nav_msgs.msg import Path
from rclpy.node import Node

from kin_ros.motion import Trajectory
from kin_ros.robot import Robot
from kin_ros.ros.common.messages import pose_message
from kin_ros.ros.common.runtime import LATCHED

_POSES_A_SECOND = 25
_FEWEST_POSES, _MOST_POSES = 10, 1000


class PathDisplay:
    """Publishes ``kin_ros/planned_path``."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._robot = robot
        self._publisher = node.create_publisher(Path, "kin_ros/planned_path", LATCHED)

    def show(self, trajectory: Trajectory | None) -> None:
        """Publish the tool's path, or with None clear it. It has no stamp, so it never goes out of date."""
        path = Path()
        path.header.frame_id = frame = self._robot.model.base_frame
        if trajectory is not None:
            count = int(np.clip(trajectory.duration * _POSES_A_SECOND, _FEWEST_POSES, _MOST_POSES))
            joints = trajectory.sample(np.linspace(0.0, trajectory.duration, count))[0]
            path.poses = [pose_message(T, frame) for T in self._robot.fk(joints)]
        self._publisher.publish(path)
