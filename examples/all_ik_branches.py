"""Every way for a UR5e to reach one pose, and how to ask for one of them."""

import numpy as np

import kin_ros
from kin_ros.spatial import pose_from_xyz_rpy

robot = kin_ros.Robot.load("ur5e")
T_base_tool = pose_from_xyz_rpy([-0.4, -0.2, 0.3], [np.pi, 0, 0])  # the tool points down

np.set_printoptions(precision=1, suppress=True, floatmode="fixed")
for solution in robot.ik_solutions(T_base_tool):  # nearest to home first
    print(f"{solution.configuration:20}", np.degrees(solution.positions))

q = robot.ik(T_base_tool, configuration="down")
print(f"\nThe nearest with the elbow down is '{robot.configuration(q)}'.")

try:
    robot.ik(pose_from_xyz_rpy([2, 0, 0.5], [np.pi, 0, 0]))
except kin_ros.UnreachableError as error:
    print(f"Two metres away: {error}")
