"""Planning: time laws, joint moves, straight lines, blended paths and stops."""

from kin_ros.motion.ambiguity import Joints
from kin_ros.motion.braking import brake
from kin_ros.motion.joint_move import move_j
from kin_ros.motion.time_laws import Cubic, Lspb, Quintic, shortest_time
from kin_ros.motion.tool_moves import move_l, move_path
from kin_ros.motion.trajectory import Trajectory
from kin_ros.motion.warm_up import compile_kernels
from kin_ros.motion.waypoint import Waypoint

__all__ = [
    "Cubic",
    "Joints",
    "Lspb",
    "Quintic",
    "Trajectory",
    "Waypoint",
    "brake",
    "compile_kernels",
    "move_j",
    "move_l",
    "move_path",
    "shortest_time",
]
