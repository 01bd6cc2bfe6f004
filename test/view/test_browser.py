"""The browser view in a real, headless Chromium."""

import command_line
import numpy as np
import pytest

import kin_ros

pytest.importorskip("viser")
pytest.importorskip("playwright")

import browser_page

pytestmark = pytest.mark.skipif(
    browser_page.find_chromium() is None, reason="no Chromium on PATH; on Debian: apt install chromium"
)

POSITION = "x y z (m)"
X_HANDLE = (255, 32, 96)
ODD_NAMES = """\
format: 1
name: <i>arm</i>
convention: standard
joints:
  - {name: <b>turn/1</b>, a: 0.3, limits: [-1, 1]}
  - {name: lift, type: prismatic, limits: [0, 0.5]}
"""


@pytest.fixture(scope="module")
def browser():
    with browser_page.chromium() as browser:
        yield browser


@pytest.mark.ros
def test_a_target_is_set_and_the_simulated_arm_arrives(browser, monkeypatch):
    from kin_ros.ros import Client

    environment = command_line.private_domain()
    monkeypatch.setenv("ROS_DOMAIN_ID", environment["ROS_DOMAIN_ID"])
    with (
        command_line.serving("sim", "--view", "--port", 0, env=environment) as simulator,
        Client(timeout=60) as arm,
        browser_page.ViewerPage(browser, simulator.url) as viewer,
    ):
        viewer.wait_for("Simulator")
        viewer.type(POSITION, -2)
        viewer.wait_for("out of reach")
        assert viewer.button("moveJ").is_disabled()

        viewer.type(POSITION, -0.45, -0.2, 0.4)
        viewer.wait_for("moveL takes")
        assert arm.joints == pytest.approx(arm.robot.home)
        viewer.button("moveL").click()
        viewer.wait_for("moveL arrived")
        viewer.wait_for("Tool at -0.450, -0.200, 0.400 m")
        T = kin_ros.Robot.load("ur5e").fk(arm.robot.home)
        T[:3, 3] = [-0.45, -0.2, 0.4]
        assert arm.joints == pytest.approx(arm.robot.ik(T), abs=1e-4)

        viewer.type("Joints (% of limit)", 5)
        viewer.type("wrist_3 (°)", 350)
        viewer.button("moveJ").click()
        viewer.wait_for("moveJ is running")
        viewer.button("Stop").click()
        viewer.wait_for("moveJ stopped")
        assert np.degrees(arm.joints[5]) < 340
        assert (viewer.outside, viewer.errors) == ([], [])


@pytest.mark.ros
def test_the_page_starts_from_the_servers_speeds_and_says_when_a_stop_has_failed(browser, monkeypatch):
    from kin_ros.ros import Simulation

    environment = command_line.private_domain()
    monkeypatch.setenv("ROS_DOMAIN_ID", environment["ROS_DOMAIN_ID"])
    speeds = {"velocity_scale": 0.05, "tool_speed": 0.02}
    with (
        Simulation(parameters={**speeds, "discovery_time": 0.5, "joint_state_timeout": 10}) as simulation,
        command_line.serving("view", "--namespace", "/", "--port", 0, env=environment) as server,
        browser_page.ViewerPage(browser, server.url) as viewer,
    ):
        viewer.wait_for("Simulator")
        assert viewer.fields("Joints (% of limit)").first.input_value() == "5"
        assert viewer.fields("moveL (m/s)").first.input_value() == "0.02"
        viewer.type(POSITION, -0.492, -0.433, 0.488)
        viewer.wait_for("moveL takes 15.0")
        viewer.button("moveL").click()
        viewer.wait_for("Tool at -0.492, -0.14")
        simulation.set_parameters(fault="unstoppable")
        viewer.button("Stop").click()
        viewer.wait_for("may not have stopped")


def test_without_ros_it_poses_and_moves_any_robot_and_names_stay_text(browser, tmp_path):
    (tmp_path / "arm.yaml").write_text(ODD_NAMES)
    with (
        command_line.serving("view", "--offline", "--robot", tmp_path / "arm.yaml", "--port", 0) as server,
        browser_page.ViewerPage(browser, server.url, width=1100, sharpness=0.4) as viewer,
    ):
        viewer.drag(X_HANDLE, 20, -40)
        viewer.wait_for("out of reach")
        assert float(viewer.fields(POSITION).nth(2).input_value()) > 0.01
        viewer.type("lift (m)", 0.1)
        viewer.wait_for("Tool at 0.300, 0.000, 0.100 m")
        viewer.type(POSITION, 0, 0.3)
        viewer.wait_for("<b>turn/1</b> would be at")
        viewer.wait_for("<i>arm</i>")
        viewer.button("Home").click()
        viewer.button("moveJ").click()
        viewer.wait_for("moveJ arrived")
        viewer.wait_for("Tool at 0.300, 0.000, 0.000 m")
        assert (viewer.outside, viewer.errors) == ([], [])


def test_a_short_move_that_would_become_a_swing_needs_a_branch_to_be_picked(browser, tmp_path):
    limited = "extends: ur5e\nunits: {angle: deg}\njoints: {shoulder_pan_joint: {limits: [-200, 1]}}\n"
    (tmp_path / "arm.yaml").write_text(limited)
    with (
        command_line.serving("view", "--offline", "--robot", tmp_path / "arm.yaml", "--port", 0) as server,
        browser_page.ViewerPage(browser, server.url) as viewer,
    ):
        viewer.type(POSITION, -0.492, -0.18)
        viewer.wait_for("would become a swing")
        assert viewer.button("moveJ").is_disabled()
        viewer.type(POSITION, -0.492, -0.43)
        viewer.wait_for("moveJ takes")
