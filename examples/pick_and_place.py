"""Pick and place with the running UR5e. Start `kin_ros sim --view` first, and watch."""

import math

from kin_ros.ros import Client
from kin_ros.spatial import pose_from_xyz_rpy

TOOL_DOWN = [math.pi, 0, math.pi / 2]

with Client() as arm:
    for action, x, y in [("pick", -0.45, -0.25), ("place", -0.45, 0.1)]:
        arm.move_j(pose_from_xyz_rpy([x, y, 0.35], TOOL_DOWN))
        arm.move_l(pose_from_xyz_rpy([x, y, 0.25], TOOL_DOWN), speed=0.2)
        print(action, "at", arm.pose[:3, 3].round(3))  # work your gripper here
        arm.move_l(pose_from_xyz_rpy([x, y, 0.35], TOOL_DOWN), speed=0.2)
    arm.move_j(arm.robot.home)
