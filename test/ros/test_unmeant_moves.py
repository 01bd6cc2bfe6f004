"""Over ROS too, input that reads two ways moves nothing unnoticed."""

import numpy as np
import pytest
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.msg import MoveOptions, Status, ToolLimits, Waypoint
from kin_ros_interfaces.srv import SolveIK
from motion_checks import shifted
from ros_moves import assert_status, measured, move_j
from ros_rig import ALONE, PATIENCE, H, Peer, new_namespace, stamped, wait_for

from kin_ros import InvalidInputError, Joints, KinRosWarning
from kin_ros.ros import Client, Simulation
from kin_ros.spatial import pose_to_ur

pytestmark = pytest.mark.ros

NAMESPACE = new_namespace()
NEAR = [-0.45, -0.1333, 0.4879]


@pytest.fixture(scope="module")
def peer():
    with Simulation(namespace=NAMESPACE, parameters=ALONE), Peer(NAMESPACE) as peer:
        yield peer


def test_a_quaternion_whose_w_was_left_out_is_refused(peer):
    pose = stamped(NEAR, (0, 1, 0, 1))
    for reply in (
        peer.send(MoveJ, "kin_ros/move_j", pose=pose).result,
        peer.send(MoveL, "kin_ros/move_l", pose=pose).result,
        peer.send(MovePath, "kin_ros/move_path", waypoints=[Waypoint(pose=pose)]).result,
        peer.call(SolveIK, "kin_ros/ik", pose=pose),
    ):
        assert_status(reply, "INVALID_INPUT", "ROS sets w to 1")
    assert measured(peer).tolist() == H.tolist()


def test_the_result_tells_of_a_scaled_quaternion_and_of_a_speed_in_millimetres(peer):
    goal = {"pose": stamped(NEAR, (1, 1, 0, 0)), "tool_limits": ToolLimits(speed=100.0)}
    result = peer.send(MoveL, "kin_ros/move_l", options=MoveOptions(plan_only=True), **goal).result
    assert_status(result, "OK", "was scaled to 1", "if you mean mm/s, give 0.1")


def test_the_client_takes_no_pendants_pose_for_joints(peer):
    with Client(NAMESPACE, timeout=PATIENCE) as arm:
        pendant = pose_to_ur(shifted(arm.robot.fk(H), (0.05, 0, 0)))
        for move in (arm.move_j, arm.move_l, lambda target: arm.move_path([target])):
            with pytest.raises(InvalidInputError, match=r"Joints.*pose_from_ur"):
                move(pendant)
        assert arm.joints.tolist() == H.tolist()
        start = [2.1003, -2.2545, 1.9091, -1.2243, -1.5727, 0.649]
        pendant = pose_to_ur(arm.robot.fk(start))
        with pytest.raises(InvalidInputError, match="ambiguous"):
            arm.move_j(pendant, start=start, plan_only=True)
        move = arm.move_j(Joints(pendant), start=pendant + 0.01, plan_only=True)
        assert move.positions[-1] == pytest.approx(pendant)
        with pytest.warns(KinRosWarning, match="mm/s"):
            move = arm.move_l(shifted(arm.robot.fk(H), (0.05, 0, 0)), speed=100, plan_only=True)
        assert sum("mm/s" in note for note in move.notes) == 1

        start = np.array([*H[:5], np.radians(315)])
        target = shifted(arm.robot.fk(start), (0, 0.1, 0), (0, 0, np.radians(-115)))
        assert "unwinds by 257°" in arm.move_j(target, start=start, plan_only=True).notes[0]


@pytest.mark.filterwarnings("ignore::kin_ros.KinRosWarning")
@pytest.mark.parametrize("hardware", [False, True])
def test_limits_that_read_two_ways_move_no_hardware(tmp_path, hardware):
    (tmp_path / "arm.yaml").write_text("extends: ur5e\njoints: {wrist_3_joint: {max_velocity: 20}}\n")
    namespace, rules = new_namespace(), {**ALONE, "hardware": hardware, "simulator_only": False}
    rules["wait_timeout"] = 0.2
    with Simulation(tmp_path / "arm.yaml", namespace=namespace, parameters=rules), Peer(namespace) as peer:
        if hardware:
            wait_for(lambda: "1146 deg/s" in move_j(peer, H + 0.01).result.status.message)
            assert measured(peer).tolist() == H.tolist()
        else:
            wait_for(lambda: move_j(peer, H + 0.01).result.status.code == Status.OK)
