"""The browser view's choices and guards, without a browser."""

import threading
import time
from dataclasses import replace
from importlib.util import find_spec
from urllib.parse import urlsplit

import command_line
import numpy as np
import pytest

import kin_ros
from kin_ros.kinematics.collision import CollisionChecker
from kin_ros.spatial import pose_from_xyz_rpy
from kin_ros.view.arms import LibraryArm, RosArm
from kin_ros.view.sticks import stick_figure
from kin_ros.view.target import sort_branches


def branches_of(robot, xyz):
    target = pose_from_xyz_rpy(xyz, [np.pi, 0, 0])
    return sort_branches(robot, CollisionChecker(robot.model), target, robot.home)


def test_every_branch_is_either_usable_or_refused():
    robot = kin_ros.Robot.load("puma560")
    branches = branches_of(robot, [0.5, 0.2, 0.1])
    assert branches.summary == "IK branches: 2 usable, 6 past a joint limit"
    positions = robot.fk(np.array([*branches.usable.values(), *branches.refused]))[:, :3, 3]
    assert positions == pytest.approx(np.tile([0.5, 0.2, 0.1], (8, 1)))


def test_branches_through_the_floor_are_refused_with_the_reason():
    robot = kin_ros.Robot(replace(kin_ros.Robot.load("ur5e").model, floor=0.0))
    branches = branches_of(robot, [-0.4, -0.2, 0.15])
    assert branches.usable and all(" up " in label for label in branches.usable)
    assert "in collision" in branches.summary
    below = branches_of(robot, [-0.4, -0.2, -0.1])
    assert not below.usable and "floor" in below.summary


@pytest.mark.parametrize("name", ["ur5e", "puma560", "arm_ns"])
def test_a_stick_figure_joins_every_link_at_right_angles_to_the_axes(name):
    robot = kin_ros.Robot.load(name)
    q = np.random.default_rng(0).uniform(-1, 1, robot.dof)
    corners, links = stick_figure(robot, q), robot.link_poses(q)
    assert corners[2:-1:2] == pytest.approx(links[:, :3, 3])
    assert corners[-1] == pytest.approx(robot.fk(q)[:3, 3])
    across, along = np.diff(corners[:-1], axis=0).reshape(-1, 2, 3).transpose(1, 0, 2)
    assert np.abs(np.sum(across * links[:, :3, 2], axis=1)).max() < 1e-12
    assert np.abs(np.cross(along, links[:, :3, 2])).max() < 1e-12


def test_a_move_on_the_library_alone_brakes_when_stopped():
    arm = LibraryArm(kin_ros.Robot.load("ur5e"))
    home = arm.robot.home

    def stop_once_moving():
        deadline = time.monotonic() + 60
        while arm.joints()[0] == home[0] and time.monotonic() < deadline:
            time.sleep(0.01)
        arm.stop()

    threading.Thread(target=stop_once_moving).start()
    with pytest.raises(kin_ros.ExecutionError, match="stopped"):
        arm.move("moveJ", home + np.eye(6)[0] * 3, velocity_scale=0.01)
    assert 0 < arm.joints()[0] < 3


@pytest.mark.ros
def test_anything_but_the_simulator_moves_only_when_allowed(monkeypatch):
    from kin_ros.ros import Client
    from kin_ros.ros.simulation import Simulation

    monkeypatch.setenv("ROS_DOMAIN_ID", command_line.private_domain()["ROS_DOMAIN_ID"])
    with Simulation(parameters={"hardware": True, "simulator_only": False}), Client(timeout=60) as client:
        target = client.robot.home + 0.02
        watched = RosArm(client, allow_motion=False)
        assert watched.mode() == "watching" and watched.plan("moveJ", target).duration > 0
        with pytest.raises(kin_ros.ExecutionError, match="--allow-motion"):
            watched.move("moveJ", target)
        assert client.joints == pytest.approx(client.robot.home)
        RosArm(client, allow_motion=True).move("moveJ", target)
        assert client.joints == pytest.approx(target, abs=1e-3)

        if find_spec("viser"):
            for flags, mode in (([], "watching only"), (["--allow-motion"], "the buttons move this arm")):
                with command_line.serving("view", "--port", 0, *flags) as view:
                    assert mode in view.output


def test_the_server_answers_only_pages_of_this_computer():
    viser = pytest.importorskip("viser")
    from websockets.exceptions import ConnectionClosed
    from websockets.sync.client import connect

    from kin_ros.view.server import LocalServer

    def first_message(origin):
        address = f"ws://{urlsplit(server.url).netloc}"
        with connect(
            address, origin=origin, subprotocols=[f"viser-v{viser.__version__}"], proxy=None
        ) as page:
            return page.recv(timeout=60)

    server = LocalServer(0, label="test")
    try:
        assert server.get_host() == "127.0.0.1"
        assert first_message(server.url)
        with pytest.raises(ConnectionClosed, match="only pages of this computer"):
            first_message("https://elsewhere.invalid")  # only a header: the connection is to our own server
    finally:
        server.stop()
