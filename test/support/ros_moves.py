"""Short forms of the goals and measurements that most ROS tests need."""

import time

import numpy as np
from kin_ros_interfaces.action import MoveJ
from kin_ros_interfaces.msg import MoveOptions, Status
from kin_ros_interfaces.srv import SolveFK
from ros_rig import PATIENT, UR_JOINTS, H, wait_for
from sensor_msgs.msg import JointState

CONTROLLER = "joint_trajectory_controller/follow_joint_trajectory"


def move_j(peer, q, **options):
    return peer.send(MoveJ, "kin_ros/move_j", positions=[*map(float, q)], options=MoveOptions(**options))


def seconds(time):
    return time.sec + time.nanosec * 1e-9


def duration(result):
    return seconds(result.trajectory.points[-1].time_from_start)


def fk(peer, q=(), **fields):
    return peer.call(SolveFK, "kin_ros/fk", positions=[*map(float, q)], **fields)


def by_name(message, names=UR_JOINTS, field="position"):
    values = dict(zip(message.name, getattr(message, field)))
    return np.array([values[name] for name in names])


def measured(peer, names=UR_JOINTS):
    with peer.listening(JointState, "joint_states") as states:
        return by_name(wait_for(lambda: states)[-1], names)


def assert_stands(peer, seconds=0.3):
    """Check that the arm stays where it is, and return where."""
    with peer.listening(JointState, "joint_states") as states:
        wait_for(lambda: states)
        time.sleep(seconds)
        count = len(states)
        wait_for(lambda: len(states) > count)
    positions = np.array([by_name(state) for state in states])
    assert np.ptp(positions, axis=0).max() == 0.0
    return positions[-1]


def assert_status(reply, name, *words):
    assert reply.status.code == getattr(Status, name), reply.status
    for word in words:
        assert word in reply.status.message


def as_new(peer):
    """Undo what an earlier test did to the arm and to the server's timeouts, and return ``peer``."""
    put(peer, H)
    assert peer.set("trajectory_server", **PATIENT) == []
    return peer


def put(peer, q):
    """Clear the simulator's faults, and put its arm at ``q``."""
    assert peer.set("sim_controller", fault="", speed_scaling=1.0, positions=[*map(float, q)]) == []
    with peer.listening(JointState, "joint_states") as states:
        wait_for(lambda: sum(np.array_equal(by_name(state), q) for state in states) >= 2)
