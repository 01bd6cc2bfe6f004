"""The simulator as anybody's trajectory controller, over DDS."""

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from ros_moves import CONTROLLER, assert_stands, measured, put
from ros_rig import UR_JOINTS, H, Peer, new_namespace, nodes, turned, wait_for
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from kin_ros import InvalidInputError
from kin_ros.ros import Simulation
from kin_ros.ros.sim_controller import SimController

pytestmark = pytest.mark.ros


@pytest.fixture(scope="module")
def simulated():
    namespace = new_namespace()
    with nodes(namespace, SimController), Peer(namespace) as peer:
        yield peer


@pytest.fixture
def peer(simulated):
    put(simulated, H)
    return simulated


def follow(peer, q, seconds, names=UR_JOINTS, **fields):
    time = Duration(sec=int(seconds), nanosec=round(seconds % 1 * 1e9))
    point = JointTrajectoryPoint(positions=[*map(float, q)], time_from_start=time)
    trajectory = JointTrajectory(joint_names=names, points=[point])
    return peer.send(FollowJointTrajectory, CONTROLLER, trajectory=trajectory, **fields)


def test_it_takes_joints_in_any_order_and_rejects_bad_goals(peer):
    assert not follow(peer, H[:5], 0.1, UR_JOINTS[:5]).accepted
    assert not follow(peer, H * np.nan, 0.1).accepted
    assert not peer.send(FollowJointTrajectory, CONTROLLER).accepted
    target = H + np.arange(6) / 100
    assert follow(peer, target[::-1], 0.1, UR_JOINTS[::-1]).result.error_code == 0
    assert measured(peer).tolist() == target.tolist()


def test_a_new_goal_replaces_the_old_and_a_cancel_holds_the_arm(peer):
    old = follow(peer, turned(H, 0, 1.0), 20)
    new = follow(peer, turned(H, 1, -1.0), 20)
    assert (old.state, old.result.error_code) == (GoalStatus.STATUS_ABORTED, -1)
    wait_for(lambda: new.feedback)
    assert "follows a trajectory" in peer.set("sim_controller", positions=H.tolist())[0]
    new.cancel()
    assert new.state == GoalStatus.STATUS_CANCELED
    assert H[1] - 1.0 < assert_stands(peer, 0.1)[1] < H[1]


def test_a_goals_tolerances_override_the_defaults(peer):
    peer.set("sim_controller", fault="blocked")
    near, tight = turned(H, 0, 0.05), [JointTolerance(name=UR_JOINTS[0], position=0.001)]
    assert follow(peer, near, 0.1).result.error_code == 0
    assert follow(peer, near, 10, path_tolerance=tight).result.error_code == -4
    late = follow(peer, near, 0.1, goal_tolerance=tight, goal_time_tolerance=Duration(nanosec=1))
    assert late.result.error_code == -5


def test_a_simulation_checks_its_parameters():
    with pytest.raises(InvalidInputError, match="did you mean 'speed_scaling'"):
        Simulation(parameters={"speed_scale": 0.5})
    with pytest.raises(InvalidInputError, match="from 0 to 1"):
        Simulation(parameters={"speed_scaling": 50})
