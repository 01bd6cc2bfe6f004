"""From a DH table to exact IK and a straight line. To look at it: kin_ros view --robot own_robot.yaml"""

from pathlib import Path

import numpy as np

import kin_ros

robot = kin_ros.Robot.load(Path(__file__).with_suffix(".yaml"))
print(f"{robot.name}: {robot.solver}")

T_base_tool = robot.fk(robot.home)
T_base_tool[:3, 3] += [0.05, 0.1, -0.2]
print(f"{len(robot.ik_all(T_base_tool, limits=False))} branches reach the target")

move = kin_ros.move_l(robot, robot.home, T_base_tool, speed=0.1)
q, _, _ = move.sample(move.duration)
print(f"The line takes {move.duration:.2f} s and ends at {np.degrees(q).round(1)} degrees")
