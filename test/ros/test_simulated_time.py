"""``use_sim_time``. The test holds the clock, so braking is measured exactly however busy the machine is."""

import time

import numpy as np
import pytest
import yaml
from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.time import Time
from ros_moves import CONTROLLER, assert_status, fk, move_j, seconds
from ros_rig import ALONE, PATIENT, Peer, new_namespace, repeating, wait_for
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from kin_ros.ros import Simulation
from kin_ros.ros.common.runtime import LATCHED

pytestmark = pytest.mark.ros


class Timekeeper(Peer):
    """Publishes /clock in steps of 10 ms while it is before ``until``, and else stands."""

    def __init__(self, namespace):
        super().__init__(namespace)
        self.now, self.until = 100.0, np.inf
        self._clock = self.run(self.node.create_publisher, Clock, "/clock", 1)

    def tick(self):
        self.now = min(self.now + 0.01, max(self.until, self.now))
        self._clock.publish(Clock(clock=Time(nanoseconds=round(self.now * 1e9)).to_msg()))

    def pause(self, states):
        self.until = self.now + 0.05
        wait_for(lambda: states and seconds(states[-1].header.stamp) == pytest.approx(self.until, abs=1e-6))


@pytest.fixture(scope="module")
def peer(tmp_path_factory):
    joint = {"a": 0.3, "max_velocity": 1, "max_acceleration": 2}
    file = tmp_path_factory.mktemp("robot") / "slow.yaml"
    file.write_text(yaml.safe_dump({"convention": "standard", "joints": [joint, dict(joint)]}))
    namespace = new_namespace()
    with (
        Simulation(file, namespace=namespace, parameters={**ALONE, "use_sim_time": True}),
        Timekeeper(namespace) as peer,
    ):
        assert_status(fk(peer), "NO_JOINT_STATE", "/clock")
        with repeating(peer.tick):
            wait_for(lambda: fk(peer).status.message == "")
            yield peer


def test_e3_a_cancel_brakes_along_the_path_within_the_limit(peer):
    with (
        peer.listening(JointState, "joint_states") as states,
        peer.listening(GoalStatusArray, f"{CONTROLLER}/_action/status", LATCHED) as at_controller,
    ):
        goal = move_j(peer, [30.0, 15.0])
        wait_for(lambda: states and states[-1].velocity[0] == pytest.approx(1.0))
        peer.pause(states)
        paused_at = len(states) - 1
        goals_before = len(wait_for(lambda: at_controller)[-1].status_list)
        goal.cancel()
        wait_for(lambda: at_controller and len(at_controller[-1].status_list) > goals_before)
        peer.until = np.inf
        assert_status(goal.result, "CANCELED")
        assert goal.state == GoalStatus.STATUS_CANCELED
        wait_for(lambda: states[-1].velocity[0] == 0.0)
    times = np.array([seconds(state.header.stamp) for state in states[paused_at:]])
    positions = np.array([state.position for state in states[paused_at:]])
    speeds = np.array([state.velocity[0] for state in states[paused_at:]])
    assert speeds[0] == pytest.approx(1.0)
    assert speeds.min() >= 0.0
    assert np.abs(np.diff(speeds) / np.diff(times)).max() <= 2.0 * 1.01
    # From 1 rad/s an even stop covers 0.25 rad, after up to 0.2 s of waiting for a goal that may be late.
    assert 0.25 + 0.12 <= positions[-1, 0] - positions[0, 0] <= 0.25 + 0.2
    assert positions[:, 1] == pytest.approx(positions[:, 0] / 2, abs=1e-9)
    assert goal.feedback[-1].positions.tolist() == positions[-1].tolist()


def test_a_paused_clock_is_no_fault_and_stamps_follow_it(peer):
    start = move_j(peer, [0.0, 0.0], plan_only=True).result.trajectory.points[0].positions
    with peer.listening(JointState, "joint_states") as states:
        goal = move_j(peer, np.add(start, 0.1), duration=2.0)
        goal.reach(0.01)
        peer.pause(states)
    assert peer.set("trajectory_server", stall_timeout=1, joint_state_timeout=1) == []
    time.sleep(1.3)
    assert not goal.done()
    assert seconds(fk(peer).pose.header.stamp) == pytest.approx(peer.now)
    assert peer.set("trajectory_server", **PATIENT) == []
    peer.until = np.inf
    assert_status(goal.result, "OK")
