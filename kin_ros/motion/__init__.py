"""Planning: time laws, joint moves, straight lines, blended paths and stops."""

from kin_ros.motion.braking import brake
from kin_ros.motion.joint_move import move_j
from kin_ros.motion.time_laws import Cubic, Lspb, Quintic, shortest_time
from kin_ros.motion.trajectory import Trajectory
from kin_ros.motion.waypoint import Waypoint

__all__ = ["Cubic", "Lspb", "Quintic", "Trajectory", "Waypoint", "brake", "move_j", "shortest_time"]
