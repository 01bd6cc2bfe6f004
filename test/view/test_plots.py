"""The plots show the move and the limits that they were given."""

import io
from dataclasses import replace

import numpy as np
import pytest

import kin_ros
from kin_ros import view

pytest.importorskip("matplotlib")


def test_each_joint_is_plotted_against_its_own_limits_in_its_own_unit():
    robot = kin_ros.Robot.load("scara")
    target = robot.home + 0.05
    move = kin_ros.move_j(robot, robot.home, target, profile="cubic")
    axes = view.plot_trajectory(robot, move, degrees=True).axes
    for index, joint in enumerate(robot.model.joints):
        scale = 1 if joint.prismatic else np.degrees(1)
        position, velocity, acceleration = (
            [line.get_ydata() for line in a.lines] for a in axes[3 * index :][:3]
        )
        assert position[0][[0, -1]] == pytest.approx(np.array([robot.home[index], target[index]]) * scale)
        assert velocity[0].max() == pytest.approx(1.5 * 0.05 / move.duration * scale, rel=1e-3)
        assert [line[0] / scale for line in position[1:]] == pytest.approx([joint.lower, joint.upper])
        assert velocity[2][0] / scale == pytest.approx(joint.max_velocity)
        assert acceleration[2][0] / scale == pytest.approx(joint.max_acceleration)


def test_the_tool_path_and_speed_of_a_line():
    robot = kin_ros.Robot.load("ur5e")
    T = robot.fk(robot.home)
    T[2, 3] -= 0.2
    *_, path, speed = view.plot_trajectory(robot, kin_ros.move_l(robot, robot.home, T, speed=0.05)).axes
    x, _, z = path.lines[-1].get_data_3d()
    assert np.ptp(x) < 1e-4 and z[0] - z[-1] == pytest.approx(0.2)
    assert speed.lines[0].get_ydata().max() == pytest.approx(0.05, rel=0.01)


def test_the_workspace_of_a_planar_arm_is_flat():
    _, side = view.plot_workspace(kin_ros.Robot.load("planar_rr"), count=200).axes
    radius, z = side.lines[0].get_data()
    assert len(z) == 200 and np.ptp(z) < 1e-12 < np.ptp(radius)


def test_odd_names_endless_joints_and_a_move_of_no_length_can_be_drawn():
    model = kin_ros.Robot.load("planar_rr").model
    first = replace(model.joints[0], name=r"$\nope$", lower=-np.inf, upper=np.inf)
    robot = kin_ros.Robot(replace(model, name=r"$\nope$", joints=(first, *model.joints[1:])))
    picture = io.BytesIO()
    view.plot_trajectory(robot, kin_ros.move_j(robot, robot.home, robot.home)).savefig(picture, format="png")
    assert picture.getvalue().startswith(b"\x89PNG")
