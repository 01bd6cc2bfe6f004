"""Getting a process ready for ROS. Nothing here imports ROS."""

from kin_ros.ros.environment.network import keep_traffic_local
from kin_ros.ros.environment.readiness import ensure_ros

__all__ = ["ensure_ros", "keep_traffic_local"]
