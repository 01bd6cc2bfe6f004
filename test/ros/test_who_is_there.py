"""Starting in any order, and beside other arms: missing peers, rivals and namespaces."""

import time
from contextlib import ExitStack

import numpy as np
import pytest
from control_msgs.action import FollowJointTrajectory
from kin_ros_interfaces.msg import Status
from kin_ros_interfaces.srv import DescribeArm
from rclpy.action import ActionServer, GoalResponse
from rclpy.duration import Duration
from ros_moves import CONTROLLER, as_new, assert_stands, assert_status, measured, move_j
from ros_rig import ALONE, UR_JOINTS, H, Peer, new_namespace, nodes, repeating, turned, wait_for
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from kin_ros import ExecutionError, Robot
from kin_ros.ros import Client, Simulation
from kin_ros.ros.trajectory_server import TrajectoryServer

pytestmark = pytest.mark.ros

NEAR = turned(H, 0, 0.05)


class Driver(Peer):
    """Somebody else's driver, or half of one. Its controller notes each goal, and rejects it."""

    def __init__(self, namespace):
        super().__init__(namespace)
        self.goals, self.age, self.positions = [], 0.0, H
        self.parts = self._stack.enter_context(ExitStack())

    def publish_joints(self, names=UR_JOINTS):
        publisher = self.run(self.node.create_publisher, JointState, "joint_states", 10)

        def publish():
            state = JointState(name=names, position=[*map(float, self.positions[: len(names)])])
            state.header.stamp = (self.node.get_clock().now() - Duration(seconds=self.age)).to_msg()
            publisher.publish(state)

        self.parts.enter_context(repeating(publish))

    def serve_action(self):
        def reject(goal):
            self.goals.append(goal)
            return GoalResponse.REJECT

        server = self.run(
            lambda: ActionServer(self.node, FollowJointTrajectory, CONTROLLER, print, goal_callback=reject)
        )
        self.parts.callback(self.run, server.destroy)


def refused(peer, status, *words):
    """Wait until discovery has come far enough for a move to be refused for this reason."""

    def for_this_reason():
        result = move_j(peer, NEAR).result
        assert result.status.code != Status.OK
        return all(word in result.status.message for word in words) and result

    assert_status(wait_for(for_this_reason), status)


@pytest.fixture(scope="module")
def simulated():
    namespace = new_namespace()
    with Simulation(namespace=namespace, parameters={"simulator_only": False}), Peer(namespace) as peer:
        yield peer


@pytest.fixture
def peer(simulated):
    return as_new(simulated)


def test_e7_a_goal_waits_a_while_and_then_names_what_is_missing():
    namespace = new_namespace()
    with nodes(namespace, TrajectoryServer, wait_timeout=0.3), Driver(namespace) as driver:
        began = time.monotonic()
        assert_status(move_j(driver, NEAR).result, "NO_JOINT_STATE", f"{namespace}/joint_states")
        assert time.monotonic() - began >= 0.3
        assert_status(move_j(driver, NEAR, plan_only=True).result, "NO_JOINT_STATE")
        driver.age = 5.0
        driver.publish_joints()
        refused(driver, "NO_JOINT_STATE", f"{namespace}/joint_states", "stamped 5.")
        driver.age, driver.positions = 0.0, turned(H, 2, np.nan)
        refused(driver, "NO_JOINT_STATE", "elbow_joint", "nan")
        driver.positions = H
        refused(driver, "CONTROLLER_FAILED", f"no controller serves {namespace}/{CONTROLLER}")

        # A controller that comes during the wait gets the goal, at the speed for hardware.
        driver.set("trajectory_server", wait_timeout=60)
        goal = move_j(driver, turned(H, 0, 3.0))
        driver.serve_action()
        assert_status(goal.result, "CONTROLLER_FAILED", "rejected")
        (probe,) = driver.goals
        assert [point.positions.tolist() for point in probe.trajectory.points] == [H.tolist()] * 2
        planned = goal.result.trajectory.points
        assert planned[0].positions.tolist() == H.tolist()
        assert max(point.velocities[0] for point in planned) == pytest.approx(np.pi / 4)
        assert not driver.call(DescribeArm, "kin_ros/describe").simulated


def test_a_server_for_the_simulator_commands_no_driver():
    namespace = new_namespace()
    with (
        nodes(namespace, TrajectoryServer, wait_timeout=0.1, simulator_only=True),
        Driver(namespace) as driver,
    ):
        driver.publish_joints()
        driver.serve_action()
        refused(driver, "NOT_READY", "simulator_only")
        assert not driver.goals


@pytest.mark.parametrize(
    ("part", "words"), [(Driver.publish_joints, "publishes shoulder_pan"), (Driver.serve_action, "serves")]
)
def test_a_simulator_does_not_start_beside_a_driver(part, words):
    namespace = new_namespace()
    with Driver(namespace) as driver:
        part(driver)
        with pytest.raises(ExecutionError, match=f"will not start.*{words}"), Simulation(namespace=namespace):
            pass
        assert not driver.node.count_publishers(f"{namespace}/kin_ros/move_j/_action/status")


def test_a_gripper_may_share_the_joint_states(peer):
    with Driver(peer.namespace) as gripper:
        gripper.publish_joints(["finger_joint"])
        wait_for(lambda: peer.node.count_publishers(f"{peer.namespace}/joint_states") == 2)
        assert_status(move_j(peer, NEAR).result, "OK")


@pytest.mark.parametrize(
    ("part", "words"),
    [(Driver.publish_joints, "two nodes publish"), (Driver.serve_action, "two nodes serve")],
)
def test_nothing_moves_while_a_driver_runs_beside_the_simulator(peer, part, words):
    def move_is_refused():
        return words in move_j(peer, H).result.status.message

    assert peer.set("trajectory_server", wait_timeout=0.6) == []
    with Driver(peer.namespace) as driver:
        part(driver)
        wait_for(move_is_refused)
        assert_status(move_j(peer, NEAR).result, "NOT_READY", words)
        assert not driver.goals
    assert assert_stands(peer, 0.1).tolist() == H.tolist()
    wait_for(lambda: move_j(peer, H).result.status.code == Status.OK)


def test_a_driver_that_comes_in_mid_move_ends_it_and_gets_no_braking_trajectory(peer):
    goal = move_j(peer, turned(H, 0, 3.0), duration=60.0)
    goal.reach(0.001)
    with Driver(peer.namespace) as driver:
        driver.serve_action()
        assert_status(goal.result, "CONTROLLER_FAILED", "another node began to serve")
        assert not driver.goals
    assert assert_stands(peer, 0.1)[0] < 3.0


def test_a_client_sends_no_move_that_two_servers_would_get(peer):
    with Client(peer.namespace) as arm, nodes(peer.namespace, TrajectoryServer):
        wait_for(lambda: not arm.simulated)
        with pytest.raises(ExecutionError, match="a goal would go to both"):
            arm.move_j(NEAR)
    assert measured(peer).tolist() == H.tolist()


def test_two_arms_run_at_once_under_namespaces():
    arms = {"left_": Robot.load("ur5e"), "right_": Robot.load("puma560")}
    with ExitStack() as stack:
        peers = {}
        for prefix, robot in arms.items():
            namespace = new_namespace()
            stack.enter_context(
                Simulation(robot.name, namespace=namespace, tf_prefix=prefix, parameters=ALONE)
            )
            peers[prefix] = stack.enter_context(Peer(namespace))
        left, right = (move_j(peers[prefix], arms[prefix].home + 0.3, duration=20.0) for prefix in arms)
        with peers["left_"].listening(TFMessage, "/tf") as tf:
            links = {prefix + joint.link for prefix in arms for joint in arms[prefix].model.joints}
            wait_for(lambda: links <= {edge.child_frame_id for message in tf for edge in message.transforms})
        left.reach(0.01)
        right.reach(0.01)
        left.cancel()
        assert_status(left.result, "CANCELED")
        right.reach(right.feedback[-1].progress + 0.005)
        assert_status(move_j(peers["left_"], arms["left_"].home).result, "OK")
        right.cancel()
        assert_status(right.result, "CANCELED")
        assert right.result.trajectory.joint_names == ["right_" + name for name in arms["right_"].joint_names]
