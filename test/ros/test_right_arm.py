"""The server moves only the arm that it has a model of, within its ceilings, and clients follow it."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from kin_ros_interfaces.msg import Status
from motion_checks import Played, shifted
from ros_moves import assert_status, measured, move_j
from ros_rig import ALONE, PATIENCE, H, Peer, new_namespace, nodes, turned, wait_for
from std_msgs.msg import Bool, String

from kin_ros import ExecutionError, Robot, Waypoint
from kin_ros.model import load_model, to_urdf
from kin_ros.ros import Client, Simulation
from kin_ros.ros.common import robot_status
from kin_ros.ros.common.runtime import LATCHED
from kin_ros.ros.sim_controller import SimController
from kin_ros.ros.trajectory_server import TrajectoryServer

pytestmark = pytest.mark.ros

NEAR = turned(H, 0, 0.02)
UR5E = Robot.load("ur5e")


def refusal(peer, words):
    """Wait until a move that goes nowhere is refused with these words."""
    return wait_for(
        lambda: words in (result := move_j(peer, measured(peer)).result).status.message and result
    )


def test_another_arms_description_refuses_every_move():
    namespace = new_namespace()
    with nodes(namespace, SimController, TrajectoryServer, **ALONE), Peer(namespace) as peer:
        assert_status(move_j(peer, H).result, "OK")
        peer.set("trajectory_server", wait_timeout=0.1)
        driver = peer.run(peer.node.create_publisher, String, "robot_description", LATCHED)
        driver.publish(String(data=to_urdf(load_model("ur20"))))
        assert_status(refusal(peer, "another arm's"), "NOT_READY", "'ur20'", "'ur5e'", "mm apart")
        assert_status(move_j(peer, NEAR).result, "NOT_READY")
        assert measured(peer).tolist() == H.tolist()

        peer.set("trajectory_server", wait_timeout=60, check_robot_description=False)
        assert_status(move_j(peer, NEAR).result, "OK")
        peer.set("trajectory_server", check_robot_description=True)
        driver.publish(String(data=to_urdf(UR5E.model)))
        assert_status(move_j(peer, H).result, "OK")

        # A description that has come and gone counts no more, and hides none that stays.
        for stays, passes_by in (("ur5e", "ur10e"), ("ur10e", "ur5e")):
            driver.publish(String(data=to_urdf(load_model(stays))))
            with Peer(namespace) as other, peer.listening(String, "robot_description", LATCHED) as heard:
                visitor = other.run(other.node.create_publisher, String, "robot_description", LATCHED)
                visitor.publish(String(data=to_urdf(load_model(passes_by))))
                wait_for(lambda heard=heard, name=passes_by: any(name in text.data for text in heard))
            wait_for(lambda: peer.node.count_publishers(f"{namespace}/robot_description") == 1)
            peer.set("trajectory_server", wait_timeout=60 if stays == "ur5e" else 0.5)
            assert_status(move_j(peer, H).result, "OK" if stays == "ur5e" else "NOT_READY")


@pytest.mark.skipif(
    robot_status.ROBOT_MODE not in robot_status.status_types(), reason="needs ur_dashboard_msgs"
)
def test_a_ur_before_its_first_play_is_not_ready():
    namespace = new_namespace()
    elsewhere = [
        f"io_and_status_controller/{name}:=unused_{name}" for name in ("robot_mode", "robot_program_running")
    ]
    arguments = ["--ros-args", *(word for rule in elsewhere for word in ("-r", rule))]

    def simulator(**options):
        return SimController(cli_args=arguments, **options)

    with nodes(namespace, simulator, TrajectoryServer, **ALONE), Peer(namespace) as peer:
        assert_status(move_j(peer, NEAR).result, "OK")  # As mock hardware, which says nothing.
        peer.set("trajectory_server", wait_timeout=0.1)
        RobotMode = robot_status.status_types()[robot_status.ROBOT_MODE]
        program = peer.run(peer.node.create_publisher, Bool, robot_status.PROGRAM_RUNNING, LATCHED)
        mode = peer.run(peer.node.create_publisher, RobotMode, robot_status.ROBOT_MODE, LATCHED)
        mode.publish(RobotMode(mode=robot_status.RUNNING))
        assert_status(refusal(peer, "External Control"), "NOT_READY")
        with peer.listening(DiagnosticArray, "/diagnostics") as reports:
            own = f"{namespace}/trajectory_server"
            report = wait_for(lambda: [status for r in reports for status in r.status if status.name == own])
        assert "External Control" in report[-1].message
        program.publish(Bool(data=True))
        wait_for(lambda: move_j(peer, H).result.status.code == Status.OK)


def test_a_client_follows_a_server_that_restarts_with_another_tool():
    namespace = new_namespace()
    with nodes(namespace, SimController, **ALONE):
        with nodes(namespace, TrajectoryServer, **ALONE):
            arm = Client(namespace, timeout=PATIENCE)
            old_pose = arm.pose
        with arm, nodes(namespace, TrajectoryServer, tool=[0.0, 0.0, 0.15], **ALONE):
            with pytest.raises(ExecutionError, match="another model") as error:
                arm.move_l(old_pose)
            assert error.value.status == "NOT_READY"
            assert arm.pose == pytest.approx(shifted(old_pose, [0.0, 0.0, -0.15]))
            assert arm.move_l(arm.pose).duration == 0.0
            assert arm.joints.tolist() == H.tolist()


def test_no_goal_exceeds_the_ceilings_and_each_that_is_slowed_is_told():
    namespace = new_namespace()
    ceilings = {"max_tool_speed": 0.1, "max_velocity_scale": 0.2}
    with (
        Simulation(namespace=namespace, parameters={**ALONE, **ceilings}),
        Client(namespace, timeout=PATIENCE) as arm,
    ):
        T, asked = UR5E.fk(H), {"plan_only": True, "start": H}
        slow_then_fast = [
            Waypoint(shifted(T, [0, 0.02, 0]), speed=0.02),
            Waypoint(shifted(T, [0, 0.2, 0]), speed=2),
        ]
        moves = {
            "tool": arm.move_j(turned(H, 0, 1.0), **asked),
            "line": arm.move_l(shifted(T, [0.0, 0.2, 0.0]), speed=1.0, **asked),
            "timed": arm.move_l(shifted(T, [0.0, 0.2, 0.0]), speed=1.0, duration=1.0, **asked),
            "path": arm.move_path(slow_then_fast, **asked),
            "wrist": arm.move_j(turned(H, 5, 2.0), velocity_scale=1.0, **asked),
        }
        for name, move in moves.items():
            played = Played(UR5E, move, samples=20)
            assert played.tool_rates()["speed"].max() <= 0.1002
            assert np.abs(played.joint_rates()[0]).max() <= 0.2 * np.pi * 1.001
            assert move.slowed
            assert [
                ("max_velocity_scale" if name == "wrist" else "max_tool_speed") in n for n in move.notes
            ] == [True]
        assert moves["path"].duration < 1.0 + 1.8 + 0.3  # The slow part keeps its own speed.

        within = arm.move_l(shifted(T, [0.0, 0.01, 0.0]), speed=0.05)
        assert (within.slowed, within.notes) == (False, ())
        assert arm.speeds == (0.2, 1.0, (0.1, 1.2, 1.0, 4.0), 0.2, 0.1)
